// The input's first line is the parameters of a multipart Content-Type, and the rest is the body.

#include "searching.h"

namespace redirect_guard {
namespace {

constexpr auto npos = std::string_view::npos;

/// What follows the last `key`, up to a quote or a separator.
std::string_view last_value(std::string_view text, std::string_view key) {
    const auto at = text.rfind(key);
    if (at == npos) {
        return {};
    }
    text.remove_prefix(at + key.size());
    text.remove_prefix(text.starts_with('"') ? 1 : 0);
    return text.substr(0, text.find_first_of("\";, \t\r\n"));
}

/// Reads as a careless parser would: it splits at the delimiter anywhere, takes any line end, and
/// finds a name by its last mention.
void check_nothing_is_missed(std::string_view body, const std::string& delimiter,
                             const Urls& found) {
    while (!body.empty()) {
        std::string_view part = body.substr(0, body.find(delimiter));
        body.remove_prefix(std::min(body.size(), part.size() + delimiter.size()));
        take_line(part);
        std::string_view name;
        for (std::string_view line = take_line(part); line.size() > 1; line = take_line(part)) {
            if (line.find("Content-Disposition:") != npos) {
                name = line.find(" name=\"next_url\"") != npos ? "next_url" : name;
            }
        }
        part.remove_suffix(part.ends_with("\r\n") ? 2 : 0);
        if (name == "next_url") {
            require_judged(part, found);
        }
    }
}

}  // namespace

void fuzz(std::string_view input) {
    const std::string type = "multipart/form-data;" + std::string(take_line(input));
    const auto found = search({"", type, input});
    const std::string_view boundary = last_value(type, "boundary=");
    if (found && !boundary.empty()) {
        check_nothing_is_missed(input, "--" + std::string(boundary), *found);
    }
}

}  // namespace redirect_guard
