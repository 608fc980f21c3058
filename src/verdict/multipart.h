#pragma once

#include <cstddef>
#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// Django takes no longer one. RFC 2046 allows 70.
inline constexpr std::size_t max_boundary_bytes = 200;
/// PHP cuts a line of 5,120 bytes in two, and reads the rest as another header.
inline constexpr std::size_t max_part_header_bytes = 4096;

/// One value of a multipart form. The texts point into the body.
struct Part {
    std::string_view name;
    std::string_view content;
    bool is_file = false;
    bool is_json = false;
    /// It declares a charset in which bytes above 0x7F are other characters than in UTF-8.
    bool is_latin = false;
};

/// Reads `multipart/form-data` (RFC 7578), as far as all backends read it alike.
class MultipartReader {
public:
    MultipartReader(std::string_view content_type, std::string_view body);

    /// False after the last part, or once there is a refusal.
    [[nodiscard]] bool next(Part& part);

    [[nodiscard]] Reason refusal() const { return refusal_; }
    /// Whether a part named `_charset_` has declared Latin-1 for all the others.
    [[nodiscard]] bool is_latin() const { return latin_; }

private:
    Reason read_part(Part& part);

    std::string_view boundary_;
    /// What follows the latest delimiter.
    std::string_view rest_;
    Reason refusal_ = Reason::none;
    bool latin_ = false;
};

}  // namespace redirect_guard
