#include "sidecar/domains/patterns.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/pattern_rules.h"
#include "sidecar/routes/patterns.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Response post_pattern(const Call& call) {
    return created(render_pattern(register_pattern(call.context, pattern_in(Body(call)))));
}

Json render_vetting(const PatternText& text, const std::optional<VettedPattern>& vetted,
                    const Json& error) {
    return Json::object(
        {{"valid", vetted.has_value()},
         {"pattern", vetted ? Json(to_string(vetted->pattern)) : nullptr},
         {"match", vetted ? Json(to_string(vetted->pattern.match)) : nullptr},
         {"warnings", vetted ? pattern_warnings(text) : std::vector<std::string>()},
         {"domain_id", vetted ? Json(vetted->domain.id) : nullptr},
         {"pattern_id", vetted && vetted->known ? Json(vetted->known->id) : nullptr},
         {"error", error}});
}

Response post_pattern_preview(const Call& call) {
    const PatternText text = pattern_in(Body(call));
    try {
        return ok(render_vetting(text, preview_pattern(call.context, text), nullptr));
    } catch (const Failure& failure) {
        return ok(render_vetting(text, std::nullopt, render_error(failure)));
    }
}

std::optional<DomainId> requested_domain(const Request& request) {
    const std::optional<std::string> id = request.parameter("domain_id");
    if (id && (id->empty() || !could_be_identifier(*id))) {
        throw invalid_filter("domain_id",
                             bad_input("invalid_character", "It must be a domain's ID."));
    }
    return id ? std::optional(DomainId(*id)) : std::nullopt;
}

Response get_patterns(const Call& call) {
    const auto page =
        list_patterns(call.context, requested_page(call.request), requested_domain(call.request));
    return ok(render_page("redirect_uris", page, render_pattern));
}

Response delete_pattern(const Call& call) {
    return deleted(remove_pattern(call.context, call.id<PatternId>()).id);
}

Schema vetting_schema() {
    using namespace schema;
    const Schema error = error_schema(
        {kind_of(ErrorCode::invalid_pattern).name, kind_of(ErrorCode::domain_not_found).name});
    return object({{"valid", flag()},
                   {"pattern", nullable(text())},
                   {"match", nullable(match_schema())},
                   {"warnings", list(text())},
                   {"domain_id", nullable(text())},
                   {"pattern_id", nullable(text())},
                   {"error", nullable(error)}});
}

}  // namespace

Json null_if_empty(std::string_view text) {
    return text.empty() ? Json(nullptr) : Json(text);
}

PatternText pattern_in(const Body& body) {
    return {.pattern = body.text("pattern"),
            .match = body.optional_parsed("match", parse_match).value_or(Match::prefix),
            .subdomain_regex = body.optional_text("subdomain_regex").value_or(""),
            .path_regex = body.optional_text("path_regex").value_or("")};
}

Schema match_schema() {
    return schema::choice({"prefix", "exact", "literal"});
}

schema::Fields pattern_request_fields() {
    using namespace schema;
    return {{"pattern", text()},
            {"match", omissible(match_schema())},
            {"subdomain_regex", omissible(text())},
            {"path_regex", omissible(text())}};
}

Json::Members pattern_members(const PatternText& text) {
    return {{"pattern", text.pattern},
            {"match", to_string(text.match)},
            {"subdomain_regex", null_if_empty(text.subdomain_regex)},
            {"path_regex", null_if_empty(text.path_regex)}};
}

schema::Fields pattern_fields() {
    using namespace schema;
    return {{"pattern", text()},
            {"match", match_schema()},
            {"subdomain_regex", nullable(text())},
            {"path_regex", nullable(text())}};
}

Json render_pattern(const RegisteredPattern& registered) {
    Json::Members members{{"id", registered.id}, {"domain_id", registered.domain}};
    append(members, pattern_members(registered.text));
    members.emplace_back("warnings", pattern_warnings(registered.text));
    members.emplace_back("created_at", registered.created_at);
    return Json::object(members);
}

Schema pattern_schema() {
    using namespace schema;
    Fields fields{{"id", text()}, {"domain_id", text()}};
    append(fields, pattern_fields());
    append(fields, {{"warnings", list(text())}, {"created_at", time()}});
    return named("Pattern", object(fields));
}

Routes pattern_routes() {
    using namespace schema;
    using enum ErrorCode;
    const Fields pattern = pattern_request_fields();
    return {
        Route("POST", "/v1/auth/orgs/redirect-uris", Access::owner, "Register a pattern",
              post_pattern)
            .takes(pattern)
            .creates(pattern_schema())
            .fails_with({invalid_pattern, domain_not_found, limit_reached}),
        Route("GET", "/v1/auth/orgs/redirect-uris", Access::reader, "List patterns", get_patterns)
            .filtered_by({{"domain_id", text()}})
            .lists(page("redirect_uris", pattern_schema())),
        Route("DELETE", "/v1/auth/orgs/redirect-uris/{id}", Access::owner, "Delete a pattern",
              delete_pattern)
            .answers(deletion())
            .fails_with({pattern_not_found}),
        Route("POST", "/v1/auth/orgs/pattern-checks", Access::owner, "Preview a pattern",
              post_pattern_preview)
            .takes(pattern)
            .answers(vetting_schema()),
    };
}

}  // namespace redirect_guard
