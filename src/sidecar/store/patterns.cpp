#include "sidecar/store/patterns.h"

#include "sidecar/base/encoding.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/store/counts.h"

namespace redirect_guard {
namespace {

std::string patterns_query(std::string_view clauses) {
    return "SELECT id, domain_id, created_at, pattern, match_kind, subdomain_regex, path_regex "
           "FROM patterns " +
           std::string(clauses);
}

RegisteredPattern read_pattern(const Row& row) {
    return {.id = row.copy<PatternId>(0),
            .domain = row.copy<DomainId>(1),
            .created_at = row.time(2),
            .text = PatternText::read(row, 3)};
}

}  // namespace

std::string_view to_string(Match match) {
    return match == Match::prefix ? "prefix" : match == Match::literal ? "literal" : "exact";
}

std::optional<Pattern> PatternText::parse() const {
    Result<Pattern> parsed = parse_any_pattern(pattern, match);
    if (!parsed) {
        return std::nullopt;
    }
    parsed->subdomain_regex = subdomain_regex;
    parsed->path_regex = path_regex;
    return std::move(*parsed);
}

PatternText PatternText::read(const Row& row, int column) {
    const std::string_view kind = row.text(column + 1);
    return {.pattern = row.copy(column),
            .match = kind == to_string(Match::prefix)    ? Match::prefix
                     : kind == to_string(Match::literal) ? Match::literal
                                                         : Match::exact,
            .subdomain_regex = row.copy(column + 2),
            .path_regex = row.copy(column + 3)};
}

PatternText PatternText::of(const Pattern& pattern) {
    return {to_string(pattern), pattern.match, pattern.subdomain_regex, pattern.path_regex};
}

std::string PatternText::fingerprint() const {
    constexpr std::size_t fingerprint_bytes = 16;
    std::string parts(to_string(match));
    for (const std::string* part : {&pattern, &subdomain_regex, &path_regex}) {
        parts.append(":").append(std::to_string(part->size())).append(":").append(*part);
    }
    return to_hexadecimal(as_text(sha256(parts)).substr(0, fingerprint_bytes));
}

std::optional<RegisteredPattern> find_pattern(const Transaction& transaction,
                                              const OrganizationId& organization,
                                              const PatternId& id) {
    return transaction.one(patterns_query("WHERE organization_id = $1 AND id = $2"),
                           {organization, id}, read_pattern);
}

std::optional<RegisteredPattern> find_pattern(const Transaction& transaction,
                                              const DomainId& domain, const Pattern& pattern) {
    return transaction.one(patterns_query("WHERE domain_id = $1 AND fingerprint = $2"),
                           {domain, PatternText::of(pattern).fingerprint()}, read_pattern);
}

Page<RegisteredPattern> select_patterns(const Transaction& transaction,
                                        const OrganizationId& organization,
                                        const PageRequest& page) {
    auto rows = transaction.all(
        patterns_query("WHERE organization_id = $1 AND id > $2 ORDER BY id LIMIT $3"),
        {organization, page.after, page.rows_to_read()}, read_pattern);
    return page_of(std::move(rows), page, &RegisteredPattern::id);
}

Page<RegisteredPattern> select_patterns(const Transaction& transaction, const DomainId& domain,
                                        const PageRequest& page) {
    auto rows =
        transaction.all(patterns_query("WHERE domain_id = $1 AND id > $2 ORDER BY id LIMIT $3"),
                        {domain, page.after, page.rows_to_read()}, read_pattern);
    return page_of(std::move(rows), page, &RegisteredPattern::id);
}

std::vector<RegisteredPattern> select_patterns_of(const Transaction& transaction,
                                                  const DomainId& domain) {
    return transaction.all(patterns_query("WHERE domain_id = $1"), {domain}, read_pattern);
}

std::size_t count_regex_patterns(const Transaction& transaction, const DomainId& domain) {
    const auto count = transaction.number(
        "SELECT COUNT(*) FROM patterns "
        "WHERE domain_id = $1 AND (subdomain_regex <> '' OR path_regex <> '')",
        {domain});
    return static_cast<std::size_t>(count.value_or(0));
}

std::int64_t count_app_patterns(const Transaction& transaction) {
    return transaction
        .number("SELECT COUNT(*) FROM patterns WHERE " + std::string(is_app_pattern_sql), {})
        .value_or(0);
}

RegisteredPattern insert_pattern(WriteTransaction& transaction, const Domain& domain,
                                 const Pattern& pattern, Time now) {
    RegisteredPattern registered{PatternId(new_identifier("uri_")), domain.id, now,
                                 PatternText::of(pattern)};
    const PatternText& text = registered.text;
    transaction.execute(
        "INSERT INTO patterns (id, organization_id, domain_id, fingerprint, pattern, match_kind, "
        "subdomain_regex, path_regex, created_at) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)",
        {registered.id, domain.organization, domain.id, text.fingerprint(), text.pattern,
         to_string(text.match), text.subdomain_regex, text.path_regex, now});
    add_pattern_to_tallies(transaction, domain);
    transaction.changes().add_domain(domain.name);
    return registered;
}

void delete_pattern(WriteTransaction& transaction, const RegisteredPattern& pattern) {
    transaction.execute("DELETE FROM patterns WHERE id = $1", {pattern.id});
    transaction.connection().run(
        "SELECT name FROM domains WHERE id = $1", {pattern.domain},
        [&](const Row& row) { transaction.changes().add_domain(row.copy<DomainName>(0)); });
}

}  // namespace redirect_guard
