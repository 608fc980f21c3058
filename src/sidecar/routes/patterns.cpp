#include "sidecar/domains/patterns.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/patterns.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Result<Match> parse_match(std::string_view text) {
    for (const Match match : {Match::prefix, Match::exact}) {
        if (text == to_string(match)) {
            return match;
        }
    }
    return bad_input("unknown_match", "It must be prefix or exact.");
}

PatternText pattern_in(const Call& call) {
    const Body body(call);
    return {.pattern = body.text("pattern"),
            .match = body.optional_parsed("match", parse_match).value_or(Match::prefix),
            .subdomain_regex = body.optional_text("subdomain_regex").value_or(""),
            .path_regex = body.optional_text("path_regex").value_or("")};
}

Response post_pattern(const Call& call) {
    return created(render_pattern(register_pattern(call.context, pattern_in(call))));
}

Json render_vetting(const std::optional<VettedPattern>& vetted, const Json& error) {
    return Json::object(
        {{"valid", vetted.has_value()},
         {"pattern", vetted ? Json(to_string(vetted->pattern)) : nullptr},
         {"domain_id", vetted ? Json(vetted->domain.id) : nullptr},
         {"pattern_id", vetted && vetted->known ? Json(vetted->known->id) : nullptr},
         {"error", error}});
}

Response post_pattern_preview(const Call& call) {
    const PatternText text = pattern_in(call);
    try {
        return ok(render_vetting(preview_pattern(call.context, text), nullptr));
    } catch (const Failure& failure) {
        return ok(render_vetting(std::nullopt, render_error(failure)));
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
                   {"domain_id", nullable(text())},
                   {"pattern_id", nullable(text())},
                   {"error", nullable(error)}});
}

}  // namespace

Json null_if_empty(std::string_view text) {
    return text.empty() ? Json(nullptr) : Json(text);
}

Json render_pattern(const RegisteredPattern& registered) {
    return Json::object({{"id", registered.id},
                         {"domain_id", registered.domain},
                         {"pattern", registered.text.pattern},
                         {"match", to_string(registered.text.match)},
                         {"subdomain_regex", null_if_empty(registered.text.subdomain_regex)},
                         {"path_regex", null_if_empty(registered.text.path_regex)},
                         {"created_at", registered.created_at}});
}

Schema pattern_schema() {
    using namespace schema;
    return named("Pattern", object({{"id", text()},
                                    {"domain_id", text()},
                                    {"pattern", text()},
                                    {"match", choice({"prefix", "exact"})},
                                    {"subdomain_regex", nullable(text())},
                                    {"path_regex", nullable(text())},
                                    {"created_at", time()}}));
}

Routes pattern_routes() {
    using namespace schema;
    using enum ErrorCode;
    const Fields pattern{{"pattern", text()},
                         {"match", omissible(choice({"prefix", "exact"}))},
                         {"subdomain_regex", omissible(text())},
                         {"path_regex", omissible(text())}};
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
