// The input's lines are a pattern, a URL, a path regex and a subdomain regex.

#include <string>

#include "../unit/edge/sample.h"
#include "fuzzing.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

bool admits(const Pattern& only, std::string_view url) {
    static Judge judge;
    TableBuilder builder(1);
    if (const std::string host = provable_host(only); host.empty()) {
        builder.add_organization({OrganizationId("org"), {only}});
    } else {
        DomainEntry entry = domain(host, {only});
        entry.patterns_required = true;
        builder.add_domain(entry);
    }
    const std::string bytes = std::move(builder).finish(1);
    const Result<Table> table = Table::load(bytes);
    require(static_cast<bool>(table), "the loader takes what the builder makes");
    return !is_refusal(judge.verdict({*table, {}}, "org", url));
}

void check_spelling(const Pattern& parsed) {
    std::string normal = to_string(parsed);
    const Result<Pattern> again = parse_any_pattern(normal, parsed.match);
    require(again && *again == parsed, "the normal spelling is the same pattern");

    if (parsed.wildcard) {
        normal[normal.find('*')] = 'x';
    }
    if (parsed.any_port) {
        normal[normal.find('*')] = '1';
    }
    require(admits(parsed, normal), "a pattern admits its own spelling");
}

void check_admitted(const Pattern& parsed, std::string_view text) {
    Address address;
    require(parse_address(text, address) == Reason::none, "an admitted URL is well formed");
    const std::string_view whole = address.url.host;
    const std::string_view host = parsed.wildcard ? whole.substr(whole.find('.') + 1) : whole;
    require(address.scheme == parsed.scheme && host == parsed.host &&
                (parsed.any_port || address.url.port == parsed.port),
            "scheme, host and port match exactly");
}

}  // namespace

void fuzz(std::string_view input) {
    const std::string_view text = take_line(input);
    if (const Result<Pattern> literal = parse_any_pattern(text, Match::literal)) {
        require(admits(*literal, text) && !admits(*literal, std::string(text) + '/'),
                "a literal admits its own text alone");
    }
    const Result<Pattern> parsed = parse_any_pattern(text, Match::prefix);
    if (!parsed) {
        require(!parsed.problem().message.empty(), "a refusal says why");
        return;
    }
    check_spelling(*parsed);

    const std::string_view url = take_line(input);
    const Pattern exact = *parse_any_pattern(text, Match::exact);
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
