#include "sidecar/import/corrections.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "redirect_guard/pattern.h"
#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

constexpr std::size_t absent = std::string::npos;

/// `example.com:8443/cb` has none, though a parser would read `example.com` as one.
bool lacks_scheme(std::string_view text) {
    const std::string_view start = text.substr(0, text.find_first_of("/?#"));
    const std::size_t colon = start.find(':');
    const bool port = colon != absent && colon + 1 < start.size() &&
                      std::ranges::all_of(start.substr(colon + 1), ascii::is_digit);
    return colon == absent ? start.find('.') != absent : port;
}

void add_scheme(Correction& fix) {
    std::string& url = fix.text.pattern;
    if (url.starts_with("//") || lacks_scheme(url)) {
        url.insert(0, url.starts_with("//") ? "https:" : "https://");
        fix.explanation += "It has no scheme, so https is assumed. ";
    }
}

void settle_query(Correction& fix) {
    std::string& url = fix.text.pattern;
    const std::size_t start = url.find_first_of("?#");
    if (start == absent || fix.text.match == Match::literal) {
        return;
    }
    if (url[start] == '?' && url.find_first_of("*#") == absent) {
        fix.text.match = Match::literal;
        fix.explanation += "A query counts only if match is literal. ";
        return;
    }
    url.erase(start);
    fix.text.match = url.ends_with('*') ? Match::prefix : Match::exact;
    fix.explanation += "What follows ? or # is dropped: a pattern admits any query and fragment. ";
}

void close_host(Correction& fix) {
    std::string& url = fix.text.pattern;
    const std::size_t slashes = url.find("://");
    const std::size_t last = url.find_last_not_of('*');
    if (slashes != absent && url.ends_with('*') && url.find('/', slashes + 3) == absent &&
        (ascii::is_letter(url[last]) || ascii::is_digit(url[last]))) {
        url.insert(last + 1, "/");
        fix.explanation += "A * after the host would admit other people's hosts, so it is /* now. ";
    }
}

/// What stands within an array as JSON or PostgreSQL writes it, or else the cell.
std::string without_brackets(std::string_view cell) {
    const bool array = (cell.starts_with('[') && cell.ends_with(']')) ||
                       (cell.starts_with('{') && cell.ends_with('}'));
    if (!array || cell.find(":/") == absent) {
        return std::string(cell);
    }
    std::string items(trim_blanks(cell.substr(1, cell.size() - 2)));
    std::erase(items, '"');
    return items;
}

}  // namespace

std::vector<std::string> split_joined_urls(std::string_view cell) {
    const std::string items = without_brackets(cell);
    const std::string_view text = items;
    if (!check_single_url(text)) {
        return {std::string(text)};
    }
    constexpr std::string_view separators = ",; ";
    std::vector<std::string> urls;
    std::size_t start = 0;
    // A URL ends at the last separator up to which the text still is one URL.
    std::size_t end = std::min(text.find_first_of(separators), text.size());
    while (end < text.size()) {
        const std::size_t next = std::min(text.find_first_of(separators, end + 1), text.size());
        if (check_single_url(text.substr(start, next - start))) {
            urls.emplace_back(trim_blanks(text.substr(start, end - start), separators));
            start = end + 1;
        }
        end = next;
    }
    urls.emplace_back(trim_blanks(text.substr(start), separators));
    std::erase(urls, "");
    return urls;
}

std::optional<Correction> correct_pattern(const PatternText& text) {
    Correction fix{text, ""};
    add_scheme(fix);
    settle_query(fix);
    close_host(fix);
    return fix.explanation.empty() ? std::nullopt : std::optional(fix);
}

}  // namespace redirect_guard
