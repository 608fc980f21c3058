// The input's lines are a pattern, a URL, a path regex and a subdomain regex.

#include <string>

#include "../unit/edge/sample.h"
#include "fuzzing.h"

namespace redirect_guard {
namespace {

bool admits(const Pattern& only, std::string_view url) {
    static Judge judge;
    const std::string bytes = table_of({domain(only.host, {only})});
    const Result<Table> table = Table::load(bytes);
    require(static_cast<bool>(table), "the loader takes what the builder makes");
    return !is_refusal(judge.verdict({*table, {}}, "org", url));
}

void check_spelling(Pattern parsed) {
    std::string normal = to_string(parsed);
    const Result<Pattern> again = parse_pattern(normal);
    require(again && *again == parsed, "the normal spelling is the same pattern");

    if (parsed.wildcard) {
        normal[normal.find('*')] = 'x';
    }
    parsed.match = Match::exact;
    require(admits(parsed, normal), "a pattern admits its own spelling");
}

void check_admitted(const Pattern& parsed, std::string_view text) {
    Url url;
    require(parse_url(text, Loopback::off, url) == Reason::none, "an admitted URL is well formed");
    const std::string_view host =
        parsed.wildcard ? url.host.substr(url.host.find('.') + 1) : url.host;
    require(host == parsed.host && url.port == parsed.port, "host and port match exactly");
}

}  // namespace

void fuzz(std::string_view input) {
    const Result<Pattern> parsed = parse_pattern(take_line(input));
    if (!parsed) {
        require(!parsed.problem().message.empty(), "a refusal says why");
        return;
    }
    check_spelling(*parsed);

    const std::string_view url = take_line(input);
    Pattern exact = *parsed;
    exact.match = Match::exact;
    Pattern narrowed = *parsed;
    narrowed.path_regex = take_line(input);
    narrowed.subdomain_regex = take_line(input);
    const bool admitted_by_narrower =
        admits(exact, url) || (!check_regexes(narrowed) && admits(narrowed, url));
    if (admits(*parsed, url)) {
        check_admitted(*parsed, url);
    } else {
        require(!admitted_by_narrower, "an exact match and regexes only narrow");
    }
}

}  // namespace redirect_guard
