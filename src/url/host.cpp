#include <idn2.h>

#include <algorithm>
#include <memory>
#include <string>

#include "redirect_guard/ascii.h"
#include "redirect_guard/url.h"

namespace redirect_guard {
namespace {

/// Unicode 15.1 changed the mapping of U+1E9E from "ss" to "ß", so browsers disagree on the host.
constexpr std::string_view capital_sharp_s = "\xE1\xBA\x9E";

constexpr bool is_label_character(char c) {
    return ascii::is_letter(c) || ascii::is_digit(c) || c == '-' || c == '_';
}

/// The URL Standard's "ends in a number": a browser reads such a host as an IPv4 address.
bool is_number(std::string_view label) {
    if (label.starts_with("0x")) {
        return std::all_of(label.begin() + 2, label.end(),
                           [](char c) { return ascii::hex_value(c) >= 0; });
    }
    return std::all_of(label.begin(), label.end(), ascii::is_digit);
}

Reason parse_ascii_host(std::string_view text, HostBuffer& buffer, std::string_view& host) {
    if (text.ends_with('.')) {
        text.remove_suffix(1);
    }
    if (text.size() > max_host_bytes) {
        return Reason::host_too_long;
    }
    std::size_t label_size = 0;
    for (std::size_t index = 0; index < text.size(); ++index) {
        const char c = text[index];
        if (c == '.' ? label_size == 0 : !is_label_character(c) || label_size == max_label_bytes) {
            return Reason::invalid_label;
        }
        label_size = c == '.' ? 0 : label_size + 1;
        buffer[index] = ascii::to_lower(c);
    }
    if (label_size == 0) {
        return Reason::invalid_label;
    }
    host = {buffer.data(), text.size()};
    return is_number(host.substr(host.size() - label_size)) ? Reason::ip_address : Reason::none;
}

Reason parse_international_host(std::string_view text, HostBuffer& buffer, std::string_view& host) {
    if (text.find(capital_sharp_s) != std::string_view::npos ||
        text.find('\0') != std::string_view::npos) {
        return Reason::invalid_idn;
    }
    char* converted = nullptr;
    const int status = idn2_to_ascii_8z(std::string(text).c_str(), &converted,
                                        IDN2_NONTRANSITIONAL | IDN2_NFC_INPUT);
    const std::unique_ptr<char, decltype(&idn2_free)> owner(converted, idn2_free);
    if (status != IDN2_OK) {
        return status == IDN2_TOO_BIG_DOMAIN ? Reason::host_too_long : Reason::invalid_idn;
    }
    return parse_ascii_host(converted, buffer, host);
}

}  // namespace

Reason parse_host(std::string_view text, HostBuffer& buffer, std::string_view& host) {
    if (text.empty()) {
        return Reason::empty_host;
    }
    if (text.starts_with('[')) {
        return Reason::ip_address;
    }
    return ascii::is_ascii(text) ? parse_ascii_host(text, buffer, host)
                                 : parse_international_host(text, buffer, host);
}

}  // namespace redirect_guard
