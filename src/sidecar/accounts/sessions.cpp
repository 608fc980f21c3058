#include "sidecar/accounts/sessions.h"

#include "sidecar/accounts/limits.h"
#include "sidecar/accounts/members.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/base/encryption.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

void record_credential(WriteTransaction& transaction, const Context& context,
                       std::string_view action, const CredentialId& credential,
                       const Json::Members& details) {
    record_event(transaction, context, context.caller.organization, action, credential.text(),
                 details);
}

Json::Members details_of(const Member& member) {
    return {{"member_id", member.id}, {"email", member.email}};
}

}  // namespace

Session Sessions::start_with_token(std::string_view token) const {
    if (same_digest(sha256(token), operator_token_)) {
        WriteTransaction transaction = services_.store.write();
        return start(transaction, std::nullopt, std::nullopt);
    }
    // First without the write lock, which a stranger must not be able to hold.
    const Member holder = require_token_holder(services_.store.read(), token);
    check_sign_in_(holder.id);
    WriteTransaction transaction = services_.store.write();
    return start(transaction, require_token_holder(transaction, token), std::nullopt);
}

Session Sessions::start_with_link(std::string_view secret) const {
    const auto shown = look_up(services_.store.read(), CredentialKind::link, secret);
    if (shown && shown->member) {
        check_sign_in_(*shown->member);
        WriteTransaction transaction = services_.store.write();
        const std::optional<ConsoleCredential> link =
            look_up(transaction, CredentialKind::link, secret);
        const auto member =
            link && link->member ? find_member(transaction, *link->member) : std::nullopt;
        if (link && member) {
            delete_credential(transaction, link->id);
            return start(transaction, member, link->id);
        }
    }
    throw Failure({ErrorCode::unauthorized, "unknown_link"},
                  "This link has been used, or has expired.",
                  "Get a new link from where you got this one, or sign in with a token.");
}

std::optional<Session> Sessions::find(std::string_view secret) const {
    const Transaction transaction = services_.store.read();
    const std::optional<ConsoleCredential> credential =
        look_up(transaction, CredentialKind::session, secret);
    if (!credential) {
        return std::nullopt;
    }
    const auto member =
        credential->member ? find_member(transaction, *credential->member) : std::nullopt;
    // A member's session must never pass for the operator's.
    if (credential->member && !member) {
        return std::nullopt;
    }
    return Session{*credential, std::string(secret), member};
}

void Sessions::end(const Session& session) const {
    WriteTransaction transaction = services_.store.write();
    if (look_up(transaction, CredentialKind::session, session.secret)) {
        delete_credential(transaction, session.credential.id);
        record_credential(transaction, {services_, caller_for(session.member)},
                          "console_session.deleted", session.credential.id, {});
        transaction.commit();
    }
}

std::string Sessions::csrf_token(const Session& session) const {
    return keyed_digest(operator_token_, "csrf\n" + session.secret);
}

IssuedLink Sessions::create_link(const Caller& caller, const MemberId& member) const {
    WriteTransaction transaction = services_.store.write();
    const Member holder = require_member(transaction, caller, member);
    if (count_links(transaction, member, services_.now()) >= max_links_per_member) {
        throw Failure(
            "too_many_links",
            "A member may have at most " + std::to_string(max_links_per_member) + " unused links.",
            "Make a link only when the member asks to open the console.");
    }
    const std::string secret = random_hexadecimal(console_secret_random_bytes);
    const ConsoleCredential link = issue(transaction, CredentialKind::link, secret, member);
    record_credential(transaction, {services_, caller}, "console_link.created", link.id,
                      details_of(holder));
    transaction.commit();
    // Browsers send no fragment, so the secret stays out of every log.
    return {link, services_.policy.console_url + "/console/#/link/" + secret};
}

Page<ConsoleCredential> Sessions::list_links(const Caller& caller, const MemberId& member,
                                             const PageRequest& page) const {
    const Transaction transaction = services_.store.read();
    return select_links(transaction, require_member(transaction, caller, member).id,
                        services_.now(), page);
}

void Sessions::remove_link(const Caller& caller, const MemberId& member,
                           const CredentialId& id) const {
    WriteTransaction transaction = services_.store.write();
    const Member holder = require_member(transaction, caller, member);
    if (!delete_link(transaction, member, id)) {
        throw Failure({ErrorCode::console_link_not_found, "unknown_link"},
                      "The member has no unused link with this ID.",
                      "Use an id from the member's list of console links.");
    }
    record_credential(transaction, {services_, caller}, "console_link.deleted", id,
                      details_of(holder));
    transaction.commit();
}

ConsoleCredential Sessions::issue(WriteTransaction& transaction, CredentialKind kind,
                                  std::string_view secret,
                                  const std::optional<MemberId>& member) const {
    const bool is_link = kind == CredentialKind::link;
    const Policy& policy = services_.policy;
    const Time now = services_.now();
    ConsoleCredential credential{
        .id = CredentialId(new_identifier(is_link ? "lnk_" : "ses_")),
        .kind = kind,
        .digest = keyed_digest(operator_token_, secret),
        .member = member,
        .created_at = now,
        .expires_at = now + (is_link ? policy.link_lifetime : policy.session_lifetime)};
    delete_expired_credentials(transaction, now, max_upkeep_batch);
    insert_credential(transaction, credential);
    return credential;
}

Session Sessions::start(WriteTransaction& transaction, const std::optional<Member>& member,
                        const std::optional<CredentialId>& link) const {
    const auto holder = member ? std::optional(member->id) : std::nullopt;
    delete_oldest_sessions(transaction, holder,
                           (member ? max_sessions_per_member : max_operator_sessions) - 1);
    const std::string secret = random_hexadecimal(console_secret_random_bytes);
    Session session{issue(transaction, CredentialKind::session, secret, holder), secret, member};
    record_credential(transaction, {services_, caller_for(member)}, "console_session.created",
                      session.credential.id, {{"link_id", link}});
    transaction.commit();
    return session;
}

std::optional<ConsoleCredential> Sessions::look_up(const Transaction& transaction,
                                                   CredentialKind kind,
                                                   std::string_view secret) const {
    return find_credential(transaction, kind, keyed_digest(operator_token_, secret),
                           services_.now());
}

}  // namespace redirect_guard
