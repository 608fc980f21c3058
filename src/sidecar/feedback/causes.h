#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/verdict.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/challenges.h"
#include "sidecar/store/refusals.h"

namespace redirect_guard {

enum class RefusalCause : std::uint8_t {
    never_added,
    pending,
    downgraded,
    taken_over,
    no_pattern,
    needs_grant,
    bad_request,
    mended,
};
inline constexpr std::array<std::string_view, 8> refusal_cause_names{
    "never_added", "pending",     "downgraded",  "taken_over",
    "no_pattern",  "needs_grant", "bad_request", "mended"};

enum class FixAction : std::uint8_t {
    verify_domain,
    finish_challenge,
    add_pattern,
    ask_operator,
    change_request,
    none,
};
inline constexpr std::array<std::string_view, 6> fix_action_names{
    "verify_domain", "finish_challenge", "add_pattern", "ask_operator", "change_request", "none"};

/// Why a refusal's sample is refused now, and the one step that mends it.
struct Diagnosis {
    RefusalCause cause;
    FixAction action;
    std::string message;
    std::optional<DomainName> domain{};
    std::optional<DomainId> domain_id{};
    std::optional<ChallengeId> challenge_id{};
    /// To register or to be granted, matching by prefix.
    std::optional<std::string> pattern{};
};

/// Nothing unless it is a reason to refuse.
[[nodiscard]] std::optional<Reason> refusal_reason_named(std::string_view name);

/// It reads the records of no other organization.
[[nodiscard]] Diagnosis diagnose(const Transaction& transaction, const Services& services,
                                 Judge& judge, const StoredRefusal& refusal);

}  // namespace redirect_guard
