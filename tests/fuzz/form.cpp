// The input is searched as a query, as a form, as JSON, and as a field's value.

#include <optional>
#include <string>
#include <vector>

#include "fuzzing.h"
#include "redirect_guard/ascii.h"
#include "redirect_guard/fields.h"
#include "redirect_guard/url.h"

namespace redirect_guard {
namespace {

using Urls = std::vector<std::string>;

/// Nothing if the request is refused.
std::optional<Urls> search(const RequestText& request) {
    static const std::vector<Field> fields{*Field::parse("next_url"), *Field::parse("/a/0/b")};
    static FieldFinder finder;
    if (finder.search(fields, request) != Reason::none) {
        return std::nullopt;
    }
    Urls urls;
    for (const std::string_view url : finder.urls()) {
        // The verdict refuses a longer one, whatever the rest of it is.
        urls.emplace_back(url.substr(0, max_url_bytes + 1));
    }
    return urls;
}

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
        if (equals != pair.npos && equals + 1 < pair.size() &&
            decoded(pair.substr(0, equals)) == "next_url") {
            const std::string url = decoded(pair.substr(equals + 1)).substr(0, max_url_bytes + 1);
            require(std::find(found->begin(), found->end(), url) != found->end(),
                    "what a backend reads is judged, or the request is refused");
        }
    }
}

void check_padding_is_not_read(std::string_view body) {
    const std::string padded = std::string(body) + std::string(body_padding_bytes, '"');
    require(search({"", "application/json", body}) ==
                search({"", "application/json", {padded.data(), body.size()}, true}),
            "what follows a body does not count");
}

}  // namespace

void fuzz(std::string_view input) {
    check_nothing_is_missed(input, search({input, "", ""}));
    check_nothing_is_missed(input, search({"", "application/x-www-form-urlencoded", input}));
    check_padding_is_not_read(input);
    // A value that begins within a character is refused at once, as the verdict would refuse it.
    if (!input.empty() && input.size() <= max_url_bytes && (input.front() & 0xC0) != 0x80) {
        const std::string query = "x=1&next_url=" + encoded(input);
        require(search({query, "", ""}) == Urls{std::string(input)},
                "a value that is encoded whole is found whole");
    }
}

}  // namespace redirect_guard
