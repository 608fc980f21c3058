#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "redirect_guard/digest.h"
#include "redirect_guard/names.h"

namespace redirect_guard {

/// The Public Suffix List, private section included. Safe to use from many threads.
class SuffixList {
public:
    virtual ~SuffixList() = default;

    /// `host` is lower-case ASCII with no final dot. Nothing if it is a public suffix itself.
    [[nodiscard]] virtual std::optional<DomainName> registrable_domain(
        std::string_view host) const = 0;

    /// Whether `host` is a suffix of the private section: one under which a hosting provider, and
    /// no registry, gives out names.
    [[nodiscard]] virtual bool is_provider_suffix(std::string_view /*host*/) const { return false; }

    /// What `DomainEntry::boundaries` takes; nearly always empty.
    [[nodiscard]] virtual std::vector<DomainName> boundaries(const DomainName& domain) const = 0;

    /// Changes when the rules do, and with them perhaps some domain's boundaries.
    [[nodiscard]] virtual Digest digest() const = 0;
};

}  // namespace redirect_guard
