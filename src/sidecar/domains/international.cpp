#include "sidecar/domains/international.h"

#include <idn2.h>

#include <algorithm>
#include <memory>
#include <optional>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

constexpr std::string_view punycode_prefix = "xn--";

std::optional<std::string> convert_name(int (*convert)(const char*, char**, int),
                                        std::string_view name, int flags) {
    char* converted = nullptr;
    const int status = convert(std::string(name).c_str(), &converted, flags);
    const std::unique_ptr<char, decltype(&idn2_free)> owner(converted, idn2_free);
    return status == IDN2_OK ? std::optional<std::string>(converted) : std::nullopt;
}

}  // namespace

bool is_international(std::string_view name) {
    return name.starts_with(punycode_prefix) || name.find(".xn--") != std::string_view::npos;
}

bool is_sound_punycode(std::string_view name) {
    while (!name.empty()) {
        const std::string_view label = name.substr(0, name.find('.'));
        if (label.starts_with(punycode_prefix)) {
            const auto letters = convert_name(idn2_to_unicode_8z8z, label, 0);
            if (!letters ||
                convert_name(idn2_to_ascii_8z, *letters, IDN2_NONTRANSITIONAL) != label) {
                return false;
            }
        }
        name.remove_prefix(std::min(label.size() + 1, name.size()));
    }
    return true;
}

std::string with_punycode_host(std::string_view address) {
    const std::size_t start = address.find('@') + 1;
    const std::string_view host = address.substr(start);
    const auto punycode = ascii::is_ascii(host)
                              ? std::nullopt
                              : convert_name(idn2_to_ascii_8z, host, IDN2_TRANSITIONAL);
    const bool plain = punycode && convert_name(idn2_to_unicode_8z8z, *punycode, 0) == host;
    return plain ? std::string(address.substr(0, start)) + *punycode : std::string(address);
}

}  // namespace redirect_guard
