#include "verdict/multipart.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>

#include "verdict/media_type.h"
#include "verdict/npos.h"

namespace redirect_guard {
namespace {

constexpr std::string_view line_end = "\r\n";
constexpr std::string_view dashes = "--";

bool take(std::string_view& text, std::string_view start) {
    const bool found = text.starts_with(start);
    text.remove_prefix(found ? start.size() : 0);
    return found;
}

/// Rack takes the last `boundary=` of the header, wherever it stands, and cuts a boundary at a
/// comma. PHP looks for the word in lower case first.
bool is_plain_boundary(const Parameter& parameter) {
    const std::string_view value = parameter.value;
    return value.size() <= max_boundary_bytes && !contains_folded(value, "boundary=") &&
           (parameter.name == "boundary" || value.find("boundary") == npos) &&
           std::all_of(value.begin(), value.end(), [](char c) {
               return ascii::is_letter(c) || ascii::is_digit(c) ||
                      std::string_view("'()+_-./:=?*").find(c) != npos;
           });
}

/// Empty unless the header names one plain boundary, and at most a charset beside it.
std::string_view boundary_of(std::string_view content_type) {
    std::string_view parameters = content_type.substr(type_of(content_type).size());
    std::optional<Parameter> boundary;
    while (const auto parameter = take_parameter(parameters)) {
        if (ascii::equals_folded(parameter->name, "boundary") && !boundary) {
            boundary = parameter;
        } else if (!ascii::equals_folded(parameter->name, "charset") ||
                   contains_folded(parameter->value, "boundary")) {
            return {};
        }
    }
    const bool whole = parameters.empty() || parameters == ";";
    return whole && boundary && is_plain_boundary(*boundary) ? boundary->value : "";
}

/// Django splits at the delimiter even in the middle of a line.
std::size_t find_delimiter(std::string_view text, std::string_view boundary) {
    std::array<char, dashes.size() + max_boundary_bytes> delimiter{'-', '-'};
    const std::size_t size = dashes.size() + boundary.copy(&delimiter[dashes.size()], npos);
    const auto* found =
        static_cast<const char*>(memmem(text.data(), text.size(), delimiter.data(), size));
    return found != nullptr ? static_cast<std::size_t>(found - text.data()) : npos;
}

/// Rack and others find a name with a regex, even inside a file's name.
bool mentions_a_name(std::string_view value) {
    constexpr std::string_view word = "name";
    for (auto at = ascii::find_folded(value, word); at != npos;
         at = ascii::find_folded(value, word)) {
        value.remove_prefix(at + word.size());
        const auto next = value.find_first_not_of(" \t*0123456789");
        if (next != npos && value[next] == '=') {
            return true;
        }
    }
    return false;
}

/// Parsers differ over backslashes, single quotes, a `;` within quotes, and `=?utf-8?Q?...?=`.
bool is_plain_name(const Parameter& name) {
    return !name.value.empty() && name.value.find_first_of("\\;=\t") == npos &&
           (name.quoted || name.value.find('\'') == npos);
}

bool read_disposition(std::string_view header, Part& part) {
    constexpr std::array<std::string_view, 6> others{
        "filename", "filename*", "size", "creation-date", "modification-date", "read-date"};
    std::string_view parameters = header.substr(type_of(header).size());
    while (const auto parameter = take_parameter(parameters)) {
        const auto is = [&](std::string_view name) {
            return ascii::equals_folded(parameter->name, name);
        };
        const bool named = !part.name.empty();
        if (is("name") && !named && is_plain_name(*parameter)) {
            part.name = parameter->value;
        } else if (std::none_of(others.begin(), others.end(), is) ||
                   mentions_a_name(parameter->value) ||
                   // Before the name, a doubt about where quotes end is a doubt about the name.
                   (!named &&
                    parameter->value.find_first_of(parameter->quoted ? "\\" : "'") != npos)) {
            return false;
        }
        part.is_file = part.is_file || is("filename") || is("filename*");
    }
    return ascii::equals_folded(type_of(header), "form-data") && parameters.empty() &&
           !part.name.empty();
}

/// Rack seeks a name only up to a colon, and then calls the part after its `Content-ID`, its file
/// name or its type. Jersey writes a time before a file's name, so that passes if Rack is sure to
/// see a file: `filename` comes first, and no quote of another header can swallow it.
bool could_be_renamed(std::string_view headers, const Part& part) {
    const auto start = ascii::find_folded(headers, "content-disposition:");
    const auto name = static_cast<std::size_t>(part.name.data() - headers.data());
    std::string_view before_name = headers.substr(start, name - start);
    before_name.remove_prefix(before_name.find(';'));
    if (before_name.find(':') == npos) {
        return false;
    }
    const auto first = take_parameter(before_name);
    return !first || first->name != "filename" || headers.find('"') < start;
}

/// What a part's headers say of its content.
struct Declared {
    Charset charset = Charset::utf8;
    bool nested = false;
    bool encoded = false;
};

Reason read_header(std::string_view line, Part& part, Declared& declared) {
    const std::string_view name = line.substr(0, line.find(':'));
    const auto is_control = [](unsigned char c) { return c < ' ' && c != '\t'; };
    if (!is_token(name) || name.size() == line.size() ||
        std::any_of(line.begin(), line.end(), is_control)) {
        return Reason::multipart_header;
    }
    std::string_view value = line.substr(name.size() + 1);
    value.remove_prefix(std::min(value.find_first_not_of(" \t"), value.size()));
    const auto is = [name](std::string_view lower) { return ascii::equals_folded(name, lower); };
    if (is("content-disposition") && part.name.empty()) {
        return read_disposition(value, part) ? Reason::none : Reason::multipart_name;
    }
    // Rack finds these words anywhere among the headers. aiohttp goes by the length.
    if (contains_folded(line, "content-disposition") ||
        (is("content-length") && value != std::to_string(part.content.size()))) {
        return Reason::multipart_header;
    }
    const auto says = [value](std::string_view lower) {
        return ascii::equals_folded(value, lower);
    };
    declared.encoded = declared.encoded || (contains_folded(name, "-encoding") && !says("binary") &&
                                            !says("8bit") && !says("7bit"));
    declared.nested = declared.nested || contains_folded(value, "multipart/");
    declared.charset = std::max(declared.charset, charset_of(value));
    part.is_json = part.is_json || (is("content-type") && is_json_type(type_of(value)));
    return Reason::none;
}

/// Each line of `headers` has its line end.
Reason read_headers(std::string_view headers, Part& part) {
    Declared declared;
    for (std::string_view rest = headers; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find(line_end));
        rest.remove_prefix(line.size() + line_end.size());
        if (const Reason refusal = read_header(line, part, declared); refusal != Reason::none) {
            return refusal;
        }
    }
    // RFC 7578, section 4.6.
    if (part.name == "_charset_") {
        declared.charset = std::max(declared.charset, charset_named(part.content));
    }
    part.is_latin = declared.charset == Charset::latin;
    if (part.name.empty()) {
        return Reason::multipart_header;
    }
    if (could_be_renamed(headers, part)) {
        return Reason::multipart_name;
    }
    if (declared.encoded) {
        return Reason::multipart_encoding;
    }
    // A file's content is not searched, so it may be anything.
    if (part.is_file && !part.is_json && part.name != "_charset_") {
        return Reason::none;
    }
    if (declared.charset > Charset::latin) {
        return Reason::unsupported_charset;
    }
    return declared.nested ? Reason::multipart_body : Reason::none;
}

}  // namespace

MultipartReader::MultipartReader(std::string_view content_type, std::string_view body)
    : boundary_(boundary_of(content_type)), rest_(body) {
    take(rest_, line_end);
    if (boundary_.empty()) {
        refusal_ = Reason::multipart_boundary;
    } else if (!take(rest_, dashes) || !take(rest_, boundary_)) {
        refusal_ = Reason::multipart_body;
    }
}

bool MultipartReader::next(Part& part) {
    if (refusal_ != Reason::none) {
        return false;
    }
    if (rest_.starts_with(dashes)) {
        // PHP and Django read on after the last delimiter.
        if (rest_.find_first_not_of(line_end, dashes.size()) != npos) {
            refusal_ = Reason::multipart_body;
        }
        return false;
    }
    refusal_ = read_part(part);
    return refusal_ == Reason::none;
}

Reason MultipartReader::read_part(Part& part) {
    const auto end = find_delimiter(rest_, boundary_);
    if (end == npos) {
        return Reason::multipart_body;
    }
    std::string_view text = rest_.substr(0, end);
    rest_.remove_prefix(end + dashes.size() + boundary_.size());
    if (!take(text, line_end) || !text.ends_with(line_end)) {
        return Reason::multipart_boundary;
    }
    text.remove_suffix(line_end.size());
    constexpr std::string_view blank_line = "\r\n\r\n";
    const auto headers_end = text.substr(0, max_part_header_bytes).find(blank_line);
    if (headers_end == npos) {
        return Reason::multipart_header;
    }
    part = {.name = {}, .content = text.substr(headers_end + blank_line.size())};
    const Reason refusal = read_headers(text.substr(0, headers_end + line_end.size()), part);
    latin_ = latin_ || (part.is_latin && part.name == "_charset_");
    return refusal;
}

}  // namespace redirect_guard
