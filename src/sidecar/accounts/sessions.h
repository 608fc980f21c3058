#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "sidecar/operations/context.h"
#include "sidecar/store/sessions.h"

namespace redirect_guard {

struct Session {
    ConsoleCredential credential;
    /// What the browser's cookie holds.
    std::string secret;
    /// As the member is now. Nothing for the operator.
    std::optional<Member> member;
};

struct IssuedLink {
    ConsoleCredential credential;
    /// It cannot be had again.
    std::string url;
};

/// The console's sessions, and the links that start them. Their digests are keyed with the
/// operator's token, so a new token ends all that the old one could have let in.
class Sessions {
public:
    /// Hears of a member who has shown a good token or link, before anything is written. It may
    /// throw a `Failure`, to refuse the sign-in.
    using SignInCheck = std::function<void(const MemberId&)>;

    Sessions(
        const Services& services, const Digest& operator_token,
        SignInCheck check_sign_in = [](const MemberId&) {})
        : services_(services),
          operator_token_(operator_token),
          check_sign_in_(std::move(check_sign_in)) {}

    [[nodiscard]] Session start_with_token(std::string_view token) const;
    /// Uses the link up.
    [[nodiscard]] Session start_with_link(std::string_view secret) const;
    /// Nothing once it has ended.
    [[nodiscard]] std::optional<Session> find(std::string_view secret) const;
    void end(const Session& session) const;
    [[nodiscard]] std::string csrf_token(const Session& session) const;

    [[nodiscard]] IssuedLink create_link(const Caller& caller, const MemberId& member) const;
    [[nodiscard]] Page<ConsoleCredential> list_links(const Caller& caller, const MemberId& member,
                                                     const PageRequest& page) const;
    void remove_link(const Caller& caller, const MemberId& member, const CredentialId& id) const;

private:
    [[nodiscard]] ConsoleCredential issue(WriteTransaction& transaction, CredentialKind kind,
                                          std::string_view secret,
                                          const std::optional<MemberId>& member) const;
    [[nodiscard]] Session start(WriteTransaction& transaction, const std::optional<Member>& member,
                                const std::optional<CredentialId>& link) const;
    [[nodiscard]] std::optional<ConsoleCredential> look_up(const Transaction& transaction,
                                                           CredentialKind kind,
                                                           std::string_view secret) const;

    const Services& services_;
    Digest operator_token_;
    SignInCheck check_sign_in_;
};

}  // namespace redirect_guard
