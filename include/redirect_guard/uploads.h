#pragma once

#include <span>
#include <string>
#include <string_view>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// A media type, or a family such as `image/*`, whose bodies cannot hold a field.
struct PassType {
    /// Refuses the types in which backends look for fields, and the families that include them.
    static Result<PassType> parse(std::string_view text);

    /// In lower case. A family ends at its slash.
    std::string name;
};

/// Whether a Content-Type is one well-formed type, and among `types`.
[[nodiscard]] bool is_pass_type(std::span<const PassType> types, std::string_view content_type);

/// What a body's first bytes show to a backend that parses JSON whatever the type says.
enum class Opening { other, undecided, json };

/// Looks past blanks, a byte-order mark and comments, in UTF-8, UTF-16 and UTF-32. `undecided`
/// asks for more bytes; a body that has no more is not JSON.
[[nodiscard]] Opening opening_of(std::string_view start);

}  // namespace redirect_guard
