#pragma once

#include <string>
#include <string_view>

namespace redirect_guard {

/// Whether a lower-case ASCII name has a label in Punycode.
[[nodiscard]] bool is_international(std::string_view name);

/// Whether each such label is one that IDNA 2008 could have made.
[[nodiscard]] bool is_sound_punycode(std::string_view name);

/// The address with its host in Punycode. A host stays as it is unless it has that one reading:
/// mail systems differ on where `ß` or a full-width letter leads.
[[nodiscard]] std::string with_punycode_host(std::string_view address);

}  // namespace redirect_guard
