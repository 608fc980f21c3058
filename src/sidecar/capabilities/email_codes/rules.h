#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/capabilities/email_codes/queries.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

inline constexpr std::string_view email_challenge_prefix = "eml_";

enum class EmailChallengeStatus : std::uint8_t { pending, verified, expired };

struct EmailChallengeReport {
    EmailChallenge challenge;
    EmailChallengeStatus status;
};

/// Mails a new code, in place of any earlier one. `address` is in lower case; the default is
/// admin@. A setting that is left out stays as it was given with the earlier code.
EmailChallengeReport start_email_challenge(const Context& context, std::string_view entry,
                                           const std::optional<std::string>& address,
                                           SettingValues settings);

/// Unlike any other failure, a wrong code leaves a trace: it uses up a try.
Domain answer_email_challenge(const Context& context, const EmailChallengeId& id,
                              std::string_view code);

[[nodiscard]] EmailChallengeReport read_email_challenge(const Context& context,
                                                        const EmailChallengeId& id);
[[nodiscard]] Page<EmailChallengeReport> list_email_challenges(const Context& context,
                                                               const PageRequest& page);
void cancel_email_challenge(const Context& context, const EmailChallengeId& id);

}  // namespace redirect_guard
