#include "sidecar/capabilities/email_codes/rules.h"

#include <algorithm>
#include <array>
#include <utility>

#include "sidecar/accounts/organizations.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/base/encryption.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/capabilities/email_codes/limits.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/emails.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/international.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/proof.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"

namespace redirect_guard {
namespace {

/// Anyone can get an inbox at these, so one proves nothing.
constexpr auto public_mail_domains = std::to_array<std::string_view>(
    {"126.com",   "163.com",        "aol.com",        "fastmail.com", "gmail.com",  "gmx.com",
     "gmx.de",    "gmx.net",        "googlemail.com", "hotmail.com",  "icloud.com", "live.com",
     "mail.com",  "mail.ru",        "me.com",         "msn.com",      "naver.com",  "outlook.com",
     "proton.me", "protonmail.com", "qq.com",         "web.de",       "yahoo.com",  "yandex.com",
     "yandex.ru", "zoho.com"});

std::string new_code() {
    // The last digits of 64 random bits are as good as even.
    const std::string number = std::string(email_code_digits, '0') +
                               std::to_string(std::stoull(random_hexadecimal(8), nullptr, 16));
    return number.substr(number.size() - email_code_digits);
}

std::string digest_of_code(const Services& services, const EmailChallenge& challenge,
                           std::string_view code) {
    return keyed_digest(services.secret, challenge.id.text() + ':' + std::string(code));
}

bool is_right(const Services& services, const EmailChallenge& challenge, std::string_view code) {
    return same_digest(sha256(digest_of_code(services, challenge, code)),
                       sha256(challenge.code_digest));
}

EmailChallengeReport report_on(const Transaction& transaction, const EmailChallenge& challenge,
                               Time now) {
    using enum EmailChallengeStatus;
    if (!challenge.domain) {
        return {challenge,
                challenge.tries_left > 0 && now < challenge.expires_at ? pending : expired};
    }
    const auto domain = find_domain(transaction, challenge.organization, *challenge.domain);
    return {challenge, domain && domain->status != DomainStatus::downgraded ? verified : expired};
}

void require_enabled(const Services& services) {
    if (!services.policy.allow_email_codes) {
        throw Failure("email_codes_disabled", "Email codes are turned off.",
                      "Use a DNS challenge, or ask the operator to set allow_email_codes.");
    }
    if (!services.sends_email) {
        throw Failure("no_mail_server", "There is no mail server to send a code.",
                      "Use a DNS challenge, or ask the operator to set email.smtp.");
    }
}

void require_telling_inbox(const DomainName& name, const std::string& address) {
    if (std::ranges::count(public_mail_domains, name.text()) != 0) {
        throw Failure("public_mail_domain", "Anyone can have an address at " + name.text() + ".",
                      "Enter the organization's own domain.", {{"field", "apex_domain"}});
    }
    // Some mail servers relay to the host that a local part names beside `%` or `!`.
    if (!address.ends_with('@' + name.text()) || address.find_first_of("%!") != std::string::npos) {
        throw Failure("address_not_at_domain",
                      "The address must be a plain one at " + name.text() + ".",
                      "Use an address such as admin@" + name.text() + ".",
                      {{"field", "affiliation_email_address"}});
    }
}

/// Gives the organization's earlier email proof of the name, if one was displaced.
std::optional<Domain> require_free_name(const Transaction& transaction,
                                        const OrganizationId& organization,
                                        const DomainName& name) {
    std::optional<Domain> own = find_domain(transaction, organization, name);
    if (own &&
        (own->status != DomainStatus::downgraded || own->verified_via != VerifiedVia::email)) {
        throw Failure("already_claimed",
                      "The organization has a claim on " + name.text() + " already.",
                      "A DNS challenge restores or strengthens it.");
    }
    if (find_holder(transaction, name)) {
        throw Failure({ErrorCode::domain_held, "held_by_another_organization"},
                      "Another organization holds " + name.text() + ".",
                      "An email code cannot take a domain over. Use a DNS challenge.");
    }
    return own;
}

void require_below_rate(const SentCodes& sent, Time now) {
    const auto free_at = [](const std::vector<Time>& times, std::size_t limit) -> Time {
        return times.size() < limit ? Time() : times.at(limit - 1) + code_rate_window;
    };
    const Time allowed = std::max({free_at(sent.for_claim, max_codes_per_claim),
                                   free_at(sent.for_domain, max_codes_per_domain),
                                   free_at(sent.for_organization, max_codes_per_organization)});
    if (allowed > now) {
        Failure failure("code_rate",
                        "Too many codes have been sent for this domain or organization.",
                        "Try again later, or use a DNS challenge.");
        failure.retry_after = std::chrono::ceil<std::chrono::seconds>(allowed - now);
        throw std::move(failure);
    }
}

void send_code(WriteTransaction& transaction, const Services& services,
               const Organization& organization, EmailChallenge& challenge) {
    const std::string code = new_code();
    const std::string& name = challenge.name.text();
    challenge.code_digest = digest_of_code(services, challenge, code);
    const std::string body =
        "Your code to verify " + name + " is:\n\n" + code + "\n\nIt lasts for " +
        std::to_string(email_code_lifetime.count()) +
        " minutes. With it, this organization can enroll people who sign up with an address at " +
        name + ":\n\n    " + organization.name + "\n" +
        console_link(services.policy, "Its owners enter the code here",
                     "email-codes/" + challenge.id.text()) +
        "\nIf you did not ask for it, give the code to no one.\n";
    email_address(transaction, services, challenge.address,
                  {"Your code to verify " + name, encrypt(services.secret, body)});
    insert_sent_code(transaction, challenge, services.now());
}

void record(WriteTransaction& transaction, const Context& context, std::string_view action,
            const EmailChallenge& challenge) {
    record_event(
        transaction, context, challenge.organization, action, challenge.id.text(),
        {{"apex_domain", challenge.name}, {"affiliation_email_address", challenge.address}});
}

EmailChallenge require_challenge(const Transaction& transaction, const Context& context,
                                 const EmailChallengeId& id) {
    if (auto challenge = find_email_challenge(transaction, context.caller.organization, id)) {
        return *challenge;
    }
    throw Failure("unknown_challenge", "The organization has no email challenge with this ID.",
                  "Start an email challenge, and use its challenge_id.");
}

EmailChallenge require_answerable(const Transaction& transaction, const Context& context,
                                  const EmailChallengeId& id) {
    EmailChallenge challenge = require_challenge(transaction, context, id);
    if (challenge.domain) {
        throw Failure("challenge_used", "This challenge has been answered already.",
                      "GET /v1/auth/orgs/domains shows the domain.");
    }
    if (report_on(transaction, challenge, context.services.now()).status !=
        EmailChallengeStatus::pending) {
        const char* hint = "Start the challenge again, for a new code.";
        throw challenge.tries_left > 0
            ? Failure("challenge_expired", "This code has expired.", hint)
            : Failure("too_many_tries", "This code has no tries left.", hint);
    }
    return challenge;
}

[[noreturn]] void use_up_try(WriteTransaction& transaction, const Context& context,
                             EmailChallenge challenge) {
    --challenge.tries_left;
    save_email_challenge(transaction, challenge);
    record(transaction, context, "challenge.failed", challenge);
    transaction.commit();
    throw Failure("wrong_code", "This is not the code that was sent.",
                  "Use the code in the latest email. Tries left: " +
                      std::to_string(challenge.tries_left) + ".");
}

}  // namespace

EmailChallengeReport start_email_challenge(const Context& context, std::string_view entry,
                                           const std::optional<std::string>& address,
                                           SettingValues settings) {
    const Services& services = context.services;
    require_enabled(services);
    const DomainName name = name_to_claim(services, entry, ClaimScope::domain);
    const std::string inbox = with_punycode_host(address.value_or("admin@" + name.text()));
    require_telling_inbox(name, inbox);

    WriteTransaction transaction = services.store.write();
    const Time now = services.now();
    const Organization organization = require_organization(transaction, context.caller);
    require_free_name(transaction, organization.id, name);
    require_room_for_challenge(transaction, organization.id, name, now);
    const auto earlier = find_email_challenge(transaction, organization.id, name);
    if (earlier && !earlier->domain) {
        settings.insert(earlier->settings.begin(), earlier->settings.end());
    }
    EmailChallenge challenge{.id = earlier && !earlier->domain
                                       ? earlier->id
                                       : EmailChallengeId(new_identifier(email_challenge_prefix)),
                             .organization = organization.id,
                             .name = name,
                             .address = inbox,
                             .tries_left = max_tries_per_code,
                             .expires_at = now + email_code_lifetime,
                             .settings = std::move(settings)};
    require_below_rate(select_sent_codes(transaction, challenge, now - code_rate_window), now);
    prune_email_codes(transaction, now);
    send_code(transaction, services, organization, challenge);
    save_email_challenge(transaction, challenge);
    record(transaction, context, "challenge.created", challenge);
    transaction.commit();
    return {challenge, EmailChallengeStatus::pending};
}

Domain answer_email_challenge(const Context& context, const EmailChallengeId& id,
                              std::string_view code) {
    const Services& services = context.services;
    require_enabled(services);
    const DomainName name = require_answerable(services.store.read(), context, id).name;
    const std::optional<bool> resolving = look_for_address(services.resolver, name);

    // The code is compared only as the one writer, so guesses sent at once are each counted.
    WriteTransaction transaction = services.store.write();
    EmailChallenge challenge = require_answerable(transaction, context, id);
    const auto earlier = require_free_name(transaction, challenge.organization, name);
    if (!is_right(services, challenge, code)) {
        use_up_try(transaction, context, challenge);
    }
    Domain domain{.id = earlier ? earlier->id : new_domain_id(),
                  .organization = challenge.organization,
                  .name = name,
                  .status = DomainStatus::email_only,
                  .verified_via = VerifiedVia::email,
                  .verified_at = services.now(),
                  .patterns_required = earlier && earlier->patterns_required,
                  .resolving = resolving};
    save_domain(transaction, domain);
    apply_settings(transaction, services.extensions, domain.id, challenge.settings);
    challenge.domain = domain.id;
    save_email_challenge(transaction, challenge);
    record_change(transaction, context, domain,
                  earlier ? DomainCause::verified_again : DomainCause::verified);
    transaction.commit();
    return domain;
}

EmailChallengeReport read_email_challenge(const Context& context, const EmailChallengeId& id) {
    const Transaction transaction = context.services.store.read();
    return report_on(transaction, require_challenge(transaction, context, id),
                     context.services.now());
}

Page<EmailChallengeReport> list_email_challenges(const Context& context, const PageRequest& page) {
    const Transaction transaction = context.services.store.read();
    auto unfinished = select_email_challenges(transaction, context.caller.organization, page);
    Page<EmailChallengeReport> reports{{}, std::move(unfinished.next)};
    for (const EmailChallenge& challenge : unfinished.records) {
        reports.records.push_back(report_on(transaction, challenge, context.services.now()));
    }
    return reports;
}

void cancel_email_challenge(const Context& context, const EmailChallengeId& id) {
    WriteTransaction transaction = context.services.store.write();
    const EmailChallenge challenge = require_challenge(transaction, context, id);
    delete_email_challenge(transaction, id);
    record(transaction, context, "challenge.deleted", challenge);
    transaction.commit();
}

}  // namespace redirect_guard
