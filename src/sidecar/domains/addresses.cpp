#include "sidecar/domains/addresses.h"

#include <string>

#include "redirect_guard/url.h"
#include "sidecar/domains/international.h"

namespace redirect_guard {
namespace {

/// An address may have `/` or `#` after its `@`, or letters that only resemble a domain's.
bool is_plain_host(std::string_view text) {
    HostBuffer buffer;
    std::string_view host;
    return parse_host(text, buffer, host) == Reason::none && host == text;
}

std::optional<Domain> find_domain_of_ascii(const Transaction& transaction,
                                           const SuffixList& suffixes, std::string_view address) {
    const std::string_view host = address.substr(address.find('@') + 1);
    const std::optional<DomainName> apex =
        is_plain_host(host) ? suffixes.registrable_domain(host) : std::nullopt;
    if (!apex) {
        return std::nullopt;
    }
    for (std::string_view name = host;; name.remove_prefix(name.find('.') + 1)) {
        if (auto domain = find_active_domain(transaction, DomainName(std::string(name)))) {
            return domain;
        }
        if (name.size() <= apex->text().size()) {
            return find_holder(transaction, DomainName(std::string(host)));
        }
    }
}

}  // namespace

std::optional<Domain> find_domain_of_address(const Transaction& transaction,
                                             const SuffixList& suffixes, std::string_view address) {
    const std::string converted = with_punycode_host(address);
    auto domain = find_domain_of_ascii(transaction, suffixes, converted);
    // Only a domain that is international itself answers to other letters than ASCII's.
    return converted == address || (domain && is_international(domain->name.text())) ? domain
                                                                                     : std::nullopt;
}

}  // namespace redirect_guard
