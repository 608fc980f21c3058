#include "verdict/media_type.h"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "verdict/npos.h"

namespace redirect_guard {
namespace {

std::string_view after(std::string_view text, std::string_view characters) {
    return text.substr(std::min(text.find_first_not_of(characters), text.size()));
}

/// The length of a quoted string, quotes included; or 0 if it never ends.
std::size_t quoted_size(std::string_view text) {
    for (std::size_t at = 1; at < text.size(); at += text[at] == '\\' ? 2 : 1) {
        if (text[at] == '"') {
            return at + 1;
        }
    }
    return 0;
}

}  // namespace

bool is_token(std::string_view text) {
    return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) {
        return ascii::is_letter(c) || ascii::is_digit(c) ||
               std::string_view("!#$%&'*+-.^_`|~").find(c) != npos;
    });
}

bool is_json_type(std::string_view type) {
    constexpr std::string_view suffix = "+json";
    return ascii::equals_folded(type, json_type_name) ||
           (type.size() > suffix.size() &&
            ascii::equals_folded(type.substr(type.size() - suffix.size()), suffix));
}

std::optional<Parameter> take_parameter(std::string_view& parameters) {
    std::string_view text = after(parameters, " \t");
    const auto equals = text.find('=');
    if (!text.starts_with(';') || equals == npos) {
        return std::nullopt;
    }
    const std::string_view name = after(text.substr(1, equals - 1), " \t");
    text.remove_prefix(equals + 1);
    const bool quoted = text.starts_with('"');
    const std::string_view value =
        text.substr(0, quoted ? quoted_size(text) : text.find_first_of("; \t"));
    if (!is_token(name) || (quoted ? value.empty() : !is_token(value))) {
        return std::nullopt;
    }
    parameters = text.substr(value.size());
    return Parameter{name, quoted ? value.substr(1, value.size() - 2) : value, quoted};
}

Charset charset_named(std::string_view name) {
    const auto among = [name](std::initializer_list<std::string_view> names, auto fits) {
        return std::any_of(names.begin(), names.end(),
                           [&](std::string_view known) { return fits(name, known); });
    };
    if (among({"", "utf-8", "utf8"}, ascii::equals_folded)) {
        return Charset::utf8;
    }
    // file(1) gives `binary` as the charset of all that is not text.
    if (among({"us-ascii", "ascii", "iso-8859-1", "latin1", "windows-1252", "binary"},
              ascii::equals_folded)) {
        return Charset::latin;
    }
    // Careless clients write these, and no backend decodes anything else by them.
    if (among({"'utf-8'", "null", "none", "undefined"}, ascii::equals_folded)) {
        return Charset::legacy;
    }
    // Only a plain name: RFC 2231 would let another follow it, as in `gbk''utf-7`.
    if (name.find_first_of("'%\\") != npos) {
        return Charset::other;
    }
    if (among({"iso-8859-", "iso8859", "latin", "windows-125", "windows-874", "windows-31j",
               "cp125", "koi8-", "shift_jis", "sjis", "euc-", "gb", "big5", "tis-620", "utf_8"},
              ascii::starts_with_folded)) {
        return Charset::legacy;
    }
    return among({"utf-16", "utf-32"}, ascii::starts_with_folded) ? Charset::wide : Charset::other;
}

Charset charset_of(std::string_view header) {
    constexpr std::string_view key = "charset";
    Charset worst = Charset::utf8;
    if (header == json_type_name || header == form_type_name) {
        return worst;
    }
    for (auto at = ascii::find_folded(header, key); at != npos;
         at = ascii::find_folded(header, key)) {
        header = after(header.substr(at + key.size()), "= \t\"");
        const std::string_view name = header.substr(0, header.find_first_of(";, \t\""));
        // Python skips punctuation in a name, so that `",utf-7"` and `";utf-7"` are UTF-7.
        const std::string_view rest = after(header.substr(name.size()), " \t\"");
        const bool whole =
            rest.empty() || (!name.empty() && (rest.front() == ';' || rest.front() == ','));
        worst = std::max(worst, whole ? charset_named(name) : Charset::other);
    }
    return worst;
}

}  // namespace redirect_guard
