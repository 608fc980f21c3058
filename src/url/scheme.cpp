#include "url/scheme.h"

#include <algorithm>
#include <array>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

/// Each stands for itself and for the names that go on with `-` or `+`, as `microsoft-edge-beta`.
constexpr auto forbidden_families = std::to_array<std::string_view>(
    {// They run code.
     "javascript", "jscript", "vbscript", "livescript", "ecmascript", "applescript", "ms-msdt",
     "ms-appinstaller", "ms-officecmd", "itms-services",
     // They wrap another URL.
     "view-source", "android-app", "googlechrome", "googlechromes", "microsoft-edge", "x-safari",
     "ms-word", "ms-excel", "ms-powerpoint", "ms-access", "ms-visio", "ms-project", "ms-publisher",
     "ms-infopath", "ms-spd", "ms-its", "search-ms", "mhtml", "wyciwyg"});

/// Apps' names begin with some of these words, as `chrome-extension` does.
constexpr auto forbidden_names = std::to_array<std::string_view>(
    {// They run code.
     "data", "mocha", "hcp",
     // They read local data, or the browser's own pages.
     "file", "filesystem", "blob", "about", "content", "res", "resource", "shell", "search", "smb",
     "nfs", "afp", "cid", "chrome", "chrome-untrusted", "chrome-search", "chrome-error",
     "chrome-devtools", "devtools", "edge", "brave", "opera", "vivaldi", "moz-icon",
     // They wrap another URL.
     "intent", "jar", "zip", "its", "mk", "feed", "feeds", "pcast", "webcal", "webcals", "read",
     "firefox", "firefox-focus", "firefox-private", "firefoxurl", "ddgquicklink",
     // A browser finds a host in them however the slashes are written.
     "ftp", "ws", "wss"});

constexpr bool is_scheme_character(char c) {
    return ascii::is_letter(c) || ascii::is_digit(c) || c == '+' || c == '-' || c == '.';
}

}  // namespace

std::string_view leading_scheme(std::string_view text, std::size_t max_name_bytes) {
    const auto size = static_cast<std::size_t>(
        std::find_if_not(text.begin(), text.end(), [](char c) { return is_scheme_character(c); }) -
        text.begin());
    const std::string_view rest = text.substr(size);
    if (!rest.starts_with(':') || !ascii::is_letter(text.front()) || size > max_name_bytes) {
        return {};
    }
    return text.substr(0, size + (rest.starts_with("://") ? 3 : 1));
}

bool is_forbidden_scheme(std::string_view name) {
    const auto is_in_family = [name](std::string_view family) {
        return name.starts_with(family) &&
               (name == family || name[family.size()] == '+' || name[family.size()] == '-');
    };
    // `opera-https` and `git+http` carry a web address, and any web page may claim a `web+` scheme.
    const std::string_view last = name.substr(name.find_last_of("+-") + 1);
    return (last != name && (last == "http" || last == "https")) || name.starts_with("web+") ||
           std::ranges::any_of(forbidden_families, is_in_family) ||
           std::ranges::find(forbidden_names, name) != forbidden_names.end();
}

bool is_never_granted(std::string_view scheme, std::string_view rest) {
    const bool wraps = scheme.ends_with(':') && leading_scheme(rest).ends_with('/');
    return wraps || is_forbidden_scheme(scheme_name(scheme));
}

std::string_view reverse_labels(std::string_view name, HostBuffer& buffer) {
    char* const end = buffer.data() + name.size();
    char* out = end;
    for (auto dot = name.find('.'); dot != std::string_view::npos; dot = name.find('.')) {
        out = std::copy_backward(name.begin(), name.begin() + dot, out);
        *--out = '.';
        name.remove_prefix(dot + 1);
    }
    return {std::copy_backward(name.begin(), name.end(), out), end};
}

}  // namespace redirect_guard
