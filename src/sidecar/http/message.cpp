#include "sidecar/http/message.h"

#include <algorithm>

#include "sidecar/base/urls.h"

namespace redirect_guard {
namespace {

std::string form_decode(std::string_view text) {
    std::string spaced(text);
    std::ranges::replace(spaced, '+', ' ');
    return url_unescape(spaced);
}

/// Removes from `text` its first piece and the separator after it, and returns the piece.
std::string_view take_piece(std::string_view& text, char separator) {
    const std::string_view piece = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(piece.size() + 1, text.size()));
    return piece;
}

}  // namespace

std::optional<std::string_view> Request::header(std::string_view name) const {
    const auto found = std::ranges::find(headers, name, &Headers::value_type::first);
    return found == headers.end() ? std::nullopt : std::optional<std::string_view>(found->second);
}

std::optional<std::string> Request::parameter(std::string_view name) const {
    for (std::string_view rest = query; !rest.empty();) {
        std::string_view pair = take_piece(rest, '&');
        if (form_decode(take_piece(pair, '=')) == name) {
            return form_decode(pair);
        }
    }
    return std::nullopt;
}

std::vector<std::string> Request::segments() const {
    std::vector<std::string> result;
    std::string_view rest = path;
    take_piece(rest, '/');
    while (!rest.empty()) {
        result.push_back(url_unescape(std::string(take_piece(rest, '/'))));
    }
    return result;
}

}  // namespace redirect_guard
