// The input is searched as a query, as a form, as a path, and as a field's value.

#include "redirect_guard/ascii.h"
#include "searching.h"

namespace redirect_guard {
namespace {

std::string decoded(std::string_view text) {
    std::string bytes;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '%' && at + 2 < text.size() && ascii::hex_value(text[at + 1]) >= 0 &&
            ascii::hex_value(text[at + 2]) >= 0) {
            bytes += static_cast<char>(16 * ascii::hex_value(text[at + 1]) +
                                       ascii::hex_value(text[at + 2]));
            at += 2;
        } else {
            bytes += text[at] == '+' ? ' ' : text[at];
        }
    }
    return bytes;
}

std::string encoded(std::string_view bytes) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string text;
    for (const unsigned char byte : bytes) {
        text += {'%', digits[byte / 16], digits[byte % 16]};
    }
    return text;
}

/// Reads the form as the URL Standard does.
void check_nothing_is_missed(std::string_view form, const std::optional<Urls>& found) {
    while (found && !form.empty()) {
        const std::string_view pair = form.substr(0, form.find('&'));
        form.remove_prefix(std::min(form.size(), pair.size() + 1));
        const std::size_t equals = pair.find('=');
        const std::string name = decoded(pair.substr(0, equals));
        if (equals != pair.npos && (name == "next_url" || name == "uris" || name == "uris[]")) {
            require_judged(decoded(pair.substr(equals + 1)), *found);
        }
    }
}

}  // namespace

void fuzz(std::string_view input) {
    check_nothing_is_missed(input, search({input, "", ""}));
    check_nothing_is_missed(input, search({"", "application/x-www-form-urlencoded", input}));
    check_nothing_is_missed(input, search({"", "", "", false, input}));
    // A value that begins within a character is refused at once, as the verdict would refuse it.
    if (!input.empty() && input.size() <= max_url_bytes && (input.front() & 0xC0) != 0x80) {
        const std::string query = "x=1&next_url=" + encoded(input);
        require(search({query, "", ""}) == Urls{std::string(input)},
                "a value that is encoded whole is found whole");
    }
}

}  // namespace redirect_guard
