#pragma once

#include <cstdint>
#include <string_view>

#include "redirect_guard/names.h"
#include "redirect_guard/result.h"
#include "sidecar/operations/suffix_list.h"

namespace redirect_guard {

/// Whether a name may be international. One that is comes back in Punycode.
enum class Idn : std::uint8_t { refused, allowed };

/// Reduces what a person entered, a name or a pasted URL, to its registrable domain. A problem's
/// reason is `empty`, `too_long`, `malformed`, `ip_address`, `idn`, `public_suffix` or
/// `reserved_name`.
[[nodiscard]] Result<DomainName> reduce_to_apex(std::string_view entry, const SuffixList& suffixes,
                                                Idn idn = Idn::refused);

/// Keeps the whole host of what a person entered. It lies under a registrable domain, or is one.
[[nodiscard]] Result<DomainName> reduce_to_host(std::string_view entry, const SuffixList& suffixes,
                                                Idn idn = Idn::refused);

/// For domains that no one proves: refuses, as `not_registrable`, a name that would be widened.
[[nodiscard]] Result<DomainName> require_apex(std::string_view entry, const SuffixList& suffixes,
                                              Idn idn = Idn::refused);
/// Likewise, refuses a URL, whose port or path would be dropped.
[[nodiscard]] Result<DomainName> require_host(std::string_view entry, const SuffixList& suffixes,
                                              Idn idn = Idn::refused);

}  // namespace redirect_guard
