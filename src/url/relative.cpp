#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <string>

#include "redirect_guard/ascii.h"
#include "url/parsers.h"
#include "url/path.h"

namespace redirect_guard {
namespace {

struct Folding {
    char32_t first;
    char32_t last;
    char ascii;
};

/// What NFKC or a code page's best fit makes of a character: `℀` is `a/c`. A space also stands for
/// one that a backend may drop: Unicode's White_Space and Default_Ignorable_Code_Point, and
/// surrogates.
constexpr auto foldings = std::to_array<Folding>(
    {{0x80, 0xA0, ' '},       {0xA5, 0xA5, '/'},        {0xAD, 0xAD, ' '},
     {0x34F, 0x34F, ' '},     {0x37E, 0x37E, ';'},      {0x61C, 0x61C, ' '},
     {0x115F, 0x1160, ' '},   {0x1680, 0x1680, ' '},    {0x17B4, 0x17B5, ' '},
     {0x180B, 0x180F, ' '},   {0x2000, 0x200F, ' '},    {0x2024, 0x2026, '.'},
     {0x2028, 0x202F, ' '},   {0x2044, 0x2044, '/'},    {0x205F, 0x206F, ' '},
     {0x20A9, 0x20A9, '/'},   {0x2100, 0x2101, '/'},    {0x2105, 0x2106, '/'},
     {0x2215, 0x2216, '/'},   {0x3000, 0x3000, ' '},    {0x3164, 0x3164, ' '},
     {0xD800, 0xDFFF, ' '},   {0xFE00, 0xFE0F, ' '},    {0xFE13, 0xFE13, ':'},
     {0xFE14, 0xFE14, ';'},   {0xFE30, 0xFE30, '.'},    {0xFE52, 0xFE52, '.'},
     {0xFE54, 0xFE54, ';'},   {0xFE55, 0xFE55, ':'},    {0xFE68, 0xFE68, '/'},
     {0xFE6A, 0xFE6A, '%'},   {0xFEFF, 0xFEFF, ' '},    {0xFFA0, 0xFFA0, ' '},
     {0xFFF0, 0xFFF8, ' '},   {0x1BCA0, 0x1BCA3, ' '},  {0x1D173, 0x1D17A, ' '},
     {0xE0000, 0xE0FFF, ' '}, {0x110000, 0x1FFFFF, ' '}});

/// Any character that shapes no URL becomes this one.
constexpr char plain_character = '~';

char fold_to_ascii(char32_t point) {
    constexpr char32_t full_width_offset = 0xFEE0;
    if (point < 0x80) {
        return static_cast<char>(point);
    }
    if (point >= U'！' && point <= U'～') {
        return static_cast<char>(point - full_width_offset);
    }
    const auto* found = std::ranges::lower_bound(foldings, point, {}, &Folding::last);
    return found != foldings.end() && found->first <= point ? found->ascii : plain_character;
}

/// The bytes at the end of a text that spell one other byte. `size` is 0 if there are none.
struct Respelling {
    std::size_t size = 0;
    char byte = 0;
};

/// `%2F`, or the `%u002F` of ASP.NET and JavaScript's `unescape`.
Respelling final_escape(std::string_view text) {
    for (const std::string_view opening : {"%", "%u"}) {
        const std::size_t digits = 2 * opening.size();
        const std::size_t size = opening.size() + digits;
        unsigned value = 0;
        if (text.size() >= size &&
            ascii::starts_with_folded(text.substr(text.size() - size), opening) &&
            std::from_chars(text.end() - digits, text.end(), value, 16).ptr == text.end()) {
            return {size, digits == 2 ? static_cast<char>(value) : fold_to_ascii(value)};
        }
    }
    return {};
}

/// A UTF-8 sequence. Of the overlong ones, which lax decoders take, only a slash is read.
Respelling final_sequence(std::string_view text) {
    constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
    char32_t point = 0;
    for (std::size_t size = 1; size < least.size() && size <= text.size(); ++size) {
        const auto byte = static_cast<unsigned char>(text[text.size() - size]);
        const auto ones = static_cast<std::size_t>(std::countl_one(byte));
        point |= (byte & (0x7FU >> ones)) << (6 * (size - 1));
        if (ones != 1) {
            const bool read =
                ones == size && (point >= least[size] || point == '/' || point == '\\');
            return read ? Respelling{size, fold_to_ascii(point)} : Respelling{};
        }
    }
    return {};
}

bool is_ill_formed(char c) {
    return (c & 0x80) != 0;
}

/// A backend may trim or drop it. A form's decoder makes a space of `+`.
bool could_vanish(char c) {
    return is_ill_formed(c) || c <= ' ' || c == '\x7F' || c == '+';
}

/// Whether the path, less its first slash, could come to begin with an empty segment. Only the
/// first segment can stand there, until a dot segment lets any later one move up. Not every
/// normaliser stops at `?` or `#`, so this does not either.
bool could_begin_with_slash(std::string_view rest) {
    bool after_dots = false;
    for (bool first = true;; first = false) {
        const auto slash = rest.find_first_of("/\\");
        if (slash == std::string_view::npos) {
            return false;
        }
        // Servlet containers drop what follows a `;` in a segment.
        const std::string_view name = rest.substr(0, rest.find_first_of("/\\;"));
        if ((first || after_dots) && std::ranges::all_of(name, could_vanish)) {
            return true;
        }
        after_dots =
            after_dots ||
            (std::ranges::all_of(name, [](char c) { return c == '.' || could_vanish(c); }) &&
             std::ranges::any_of(name, [](char c) { return c == '.' || is_ill_formed(c); }));
        rest.remove_prefix(slash + 1);
    }
}

/// Whether a line begins as a header does. Decoded into `Location`, it would be one.
bool could_add_header(std::string_view text) {
    for (auto at = text.find_first_of("\r\n"); at != std::string_view::npos;
         at = text.find_first_of("\r\n", at + 1)) {
        const auto* end = std::find_if_not(text.begin() + at + 1, text.end(), [](char c) {
            return ascii::is_letter(c) || ascii::is_digit(c) || c == '-' || c == ' ' || c == '\t';
        });
        if (end != text.end() && *end == ':') {
            return true;
        }
    }
    return false;
}

}  // namespace

std::string_view loosest_reading(std::string_view text, PathBuffer& buffer) {
    char* const start = buffer.room_for(text.size());
    char* end = start;
    for (const char byte : text) {
        for (Respelling next{0, byte};;) {
            end -= next.size;
            *end++ = next.byte;
            next =
                (next.byte & 0x80) != 0 ? final_sequence({start, end}) : final_escape({start, end});
            if (next.size == 0) {
                break;
            }
        }
    }
    return {start, end};
}

Reason check_relative(std::string_view text) {
    const auto is_control = [](char c) { return static_cast<unsigned char>(c) < ' '; };
    const std::string_view path = text.substr(0, text.find_first_of("?#"));
    PathBuffer buffer;
    if (path.find('\\') != std::string_view::npos ||
        std::ranges::any_of(decode_path(path, buffer), is_control)) {
        return Reason::unsafe_relative;
    }
    const std::string_view reading = loosest_reading(text.substr(1), buffer);
    return could_begin_with_slash(reading) || could_add_header(reading) ? Reason::unsafe_relative
                                                                        : Reason::relative;
}

bool could_leave_site(std::string_view reference) {
    PathBuffer buffer;
    std::string reading(loosest_reading(reference, buffer));
    std::erase_if(reading, could_vanish);
    return !leading_scheme(reading).empty() ||
           is_refusal(
               check_relative((reference.starts_with('/') ? "" : "/") + std::string(reference)));
}

}  // namespace redirect_guard
