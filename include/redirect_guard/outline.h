#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace redirect_guard {

/// What may be shown of any text that was given as a URL: no query, fragment or user name. Each
/// part is printable ASCII with no blank or `"`, and is empty if it cannot be told.
struct Outline {
    static constexpr std::size_t max_host = 255;
    static constexpr std::size_t max_origin = 320;
    static constexpr std::size_t max_path = 256;

    /// In lower case, and in Punycode if it is a valid name.
    std::string host;
    /// `scheme://host[:port]`, or `scheme:` for a URL with no host.
    std::string origin;
    /// Cut short if it is too long.
    std::string path;
};

/// Reads the text as a browser would, whether or not the rules refuse it.
[[nodiscard]] Outline outline_of(std::string_view text);

/// Percent-encodes blanks, `"` and all that is not printable ASCII, and stops at `max_bytes`.
[[nodiscard]] std::string printable(std::string_view text, std::size_t max_bytes);

/// Whether a refused URL may go through for an organization that is not enforced: it has no control
/// character, and no browser or backend would find in it a scheme that can never be granted.
[[nodiscard]] bool is_waivable(std::string_view text);

}  // namespace redirect_guard
