#pragma once

#include <string>
#include <string_view>

#include "sidecar/operations/context.h"
#include "sidecar/store/domains.h"

namespace redirect_guard {

/// Plain text, in UTF-8. Any text is safe in either part.
struct Email {
    std::string subject;
    std::string body;
};

/// A paragraph that leads to a page of the console, such as `domains/ID`. It is empty if the
/// console's public address is not known.
[[nodiscard]] std::string console_link(const Policy& policy, std::string_view invitation,
                                       std::string_view page);

/// Queues it, to leave once the transaction commits. Without a mail server it does nothing.
void email_address(WriteTransaction& transaction, const Services& services,
                   std::string_view address, const Email& email);

/// What a domain's owners are told of.
enum class DomainNotice : std::uint8_t {
    /// A recheck has missed the record for the first time.
    record_missing,
    downgraded,
    /// The record is back, and so is the domain.
    restored,
    /// Another organization has proved the domain.
    taken_over,
    /// The same, where this one had only an email proof.
    displaced,
    /// The operator has undone a takeover: for the organization that gets the domain back...
    takeover_reversed,
    /// ...and for the one that loses it.
    takeover_revoked,
};

/// Emails the owners of the domain's organization.
void notify_owners(WriteTransaction& transaction, const Services& services, const Domain& domain,
                   DomainNotice notice);

}  // namespace redirect_guard
