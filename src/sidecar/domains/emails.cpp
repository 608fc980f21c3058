#include "sidecar/domains/emails.h"

#include "sidecar/domains/labels.h"
#include "sidecar/store/organizations.h"
#include "sidecar/store/outbox.h"

namespace redirect_guard {
namespace {

/// Public in DNS by design, so the token may travel by email.
std::string record_to_publish(const Domain& domain, const Policy& policy) {
    if (!domain.token) {
        return "";
    }
    const ProofRecord record = record_of(policy, domain);
    return "\n    Type:  TXT\n    Name:  " + record.name + "\n    Value: " + record.value + "\n";
}

Email write_notice(DomainNotice notice, const std::string& name, const std::string& record) {
    const std::string refused = "Redirects to " + name + " are now refused.\n\n";
    const std::string allowed = "Redirects to " + name + " are allowed again. ";
    const std::string nothing_to_do = "There is nothing that you need to do.\n";
    switch (notice) {
        case DomainNotice::record_missing:
            return {"Action needed: the DNS record for " + name + " is missing",
                    "We could not find the DNS record that proves your control of " + name +
                        ".\n\nRedirects still work. If the record stays missing, the domain will "
                        "be downgraded and redirects to it will be refused.\n\n"
                        "To keep the domain, publish this record again:\n" +
                        record};
        case DomainNotice::downgraded:
            return {name + " has been downgraded",
                    "Repeated checks could not find the DNS record that proves your control of " +
                        name + ". " + refused +
                        "Publish this record again, and the domain will return by itself with its "
                        "patterns, unless another organization verifies it first:\n" +
                        record};
        case DomainNotice::restored:
            return {name + " is active again",
                    "The DNS record is back. " + allowed + nothing_to_do};
        case DomainNotice::taken_over:
            return {
                name + " was taken over by another organization",
                "Another organization has proved through DNS that it controls " + name + ". " +
                    refused +
                    "If you did not expect this, check who can change the domain's DNS and "
                    "contact support. To win the domain back, verify it with a new challenge.\n"};
        case DomainNotice::displaced:
            return {name + " is now held by another organization",
                    "You verified " + name +
                        " by email. Another organization has given stronger proof, so "
                        "sign-ups at that domain no longer join yours.\n\nIf the domain is yours, "
                        "verify it with a DNS challenge.\n"};
        case DomainNotice::takeover_reversed:
            return {name + " has been returned to you",
                    "The takeover of your domain has been reversed. " + allowed +
                        (record.empty()
                             ? nothing_to_do
                             : "To keep the domain, make sure that this record is published:\n" +
                                   record)};
        case DomainNotice::takeover_revoked:
            break;
    }
    return {"Your takeover of " + name + " was reversed",
            "The domain has been returned to the organization that held it before you. " + refused +
                "If you think that this is a mistake, contact support.\n"};
}

}  // namespace

std::string console_link(const Policy& policy, std::string_view invitation, std::string_view page) {
    if (!policy.links_in_email) {
        return "";
    }
    return '\n' + std::string(invitation) + ":\n\n    " + policy.console_url + "/console/#/" +
           std::string(page) + '\n';
}

void email_address(WriteTransaction& transaction, const Services& services,
                   std::string_view address, const Email& email) {
    if (services.sends_email) {
        queue_message(transaction, {.destination = std::string(email_destination),
                                    .recipient = std::string(address),
                                    .subject = email.subject,
                                    .body = email.body,
                                    .created_at = services.now()});
    }
}

void notify_owners(WriteTransaction& transaction, const Services& services, const Domain& domain,
                   DomainNotice notice) {
    const std::optional<Organization> organization =
        find_organization(transaction, domain.organization);
    if (!services.sends_email || !organization) {
        return;
    }
    Email email =
        write_notice(notice, domain.name.text(), record_to_publish(domain, services.policy));
    email.body += console_link(services.policy, "See the domain in the console",
                               "domains/" + domain.id.text());
    email.body += "\nYou receive this as an owner of " + organization->name + ".\n";
    for (const Member& owner : select_owners(transaction, organization->id)) {
        email_address(transaction, services, owner.email, email);
    }
}

}  // namespace redirect_guard
