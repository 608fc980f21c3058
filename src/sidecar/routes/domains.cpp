#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/description.h"
#include "sidecar/domains/labels.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/domains/rechecks.h"
#include "sidecar/routes/challenges.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

using namespace schema;
using enum ErrorCode;

Json::Members fields_of(const Call& call, const Domain& domain) {
    const Services& services = call.context.services;
    return with_record(describe_domain(services.store.read(), services.extensions, domain), domain,
                       services.policy.label, call.context.caller.role);
}

Fields domain_fields(Capabilities capabilities) {
    Fields fields{{"id", text()},
                  {"apex_domain", text()},
                  {"status", choice({"active", "downgraded"})},
                  {"verified_at", time()},
                  {"verified_via", choice({"dns", "operator", "email"})},
                  {"last_checked_at", nullable(time())},
                  {"next_check_at", nullable(time())},
                  {"consecutive_misses", integer()},
                  {"downgraded_at", nullable(time())},
                  {"downgrade_reason", nullable(text())},
                  {"failed_check", nullable(choice({"missing", "unknown"}))},
                  {"patterns_required", flag()},
                  {"created_at", time()},
                  {"updated_at", time()},
                  {"total_patterns", integer()},
                  {"total_app_patterns", integer()}};
    for (const Capability& capability : capabilities) {
        append(fields, capability.domain_fields);
    }
    append(fields, {{"scope", choice({"domain", "host"})},
                    {"base_domain", text()},
                    {"tld", text()},
                    {"sld", text()},
                    {"trd", nullable(text())},
                    {"resolving", nullable(flag())},
                    {"record_name", nullable(text())},
                    {"record_host", nullable(text())},
                    {"record_value", nullable(text())}});
    return fields;
}

Schema checked_domain_schema(Fields fields) {
    fields.emplace_back("dns", nullable(look_up_schema()));
    return object(fields);
}

ClaimFilter requested_claims(const Request& request) {
    const std::optional<std::string> status = request.parameter("status");
    ClaimFilter filter{{.search = requested_search(request)}, status == "pending"};
    for (const DomainStatus known : {DomainStatus::active, DomainStatus::downgraded}) {
        if (status == to_string(known)) {
            filter.domains.status = known;
        }
    }
    if (status && !filter.only_challenges && !filter.domains.status) {
        throw invalid_filter(
            "status", bad_input("unknown_status", "It must be active, downgraded or pending."));
    }
    return filter;
}

Response get_domains(const Call& call) {
    const Claims claims =
        list_claims(call.context, requested_page(call.request), requested_claims(call.request));
    std::vector<Json> domains;
    domains.reserve(claims.domains.size());
    for (std::size_t index = 0; index < claims.domains.size(); ++index) {
        domains.push_back(Json::object(
            with_record(claims.descriptions[index], claims.domains[index],
                        call.context.services.policy.label, call.context.caller.role)));
    }
    return ok(Json::object({{"domains", domains},
                            {"challenges", Json::array(claims.challenges, render_challenge)},
                            {"next_cursor", render_cursor(claims.next)}}));
}

Response get_one_domain(const Call& call) {
    return ok(Json::object(fields_of(call, get_domain(call.context, call.id<DomainId>()))));
}

Response patch_domain(const Call& call) {
    const Body body(call);
    const DomainSettings settings{body.optional_flag("patterns_required"),
                                  domain_settings_in(body, call.context.services)};
    return ok(
        Json::object(fields_of(call, change_domain(call.context, call.id<DomainId>(), settings))));
}

Response post_domain_check(const Call& call) {
    const Body no_fields(call);
    const Recheck checked = check_domain_now(call.context, call.id<DomainId>());
    Json::Members fields = fields_of(call, checked.domain);
    fields.emplace_back("dns", checked.proof ? render_proof(*checked.proof) : Json(nullptr));
    return ok(Json::object(fields));
}

Response post_regeneration(const Call& call) {
    const Body no_fields(call);
    return created(render_challenge(regenerate_challenge(call.context, call.id<DomainId>())));
}

Response post_takeover_reversal(const Call& call) {
    const Body no_fields(call);
    return ok(render_acquisition(reverse_takeover(call.context, call.id<DomainId>())));
}

Response delete_domain(const Call& call) {
    return deleted(remove_domain(call.context, call.id<DomainId>()).id);
}

}  // namespace

Routes domain_routes(Capabilities capabilities) {
    const Fields fields = domain_fields(capabilities);
    const Schema domain = named("Domain", object(fields));
    const Fields settings =
        with_domain_settings({{"patterns_required", omissible(flag())}}, capabilities);
    return {
        Route("GET", "/v1/auth/orgs/domains", Access::reader,
              "List domains and unfinished challenges", get_domains)
            .filtered_by(
                {{"search", text()}, {"status", choice({"active", "downgraded", "pending"})}})
            .lists(object({{"domains", list(domain)},
                           {"challenges", list(challenge_schema(capabilities))},
                           {"next_cursor", nullable(text())}})),
        Route("GET", "/v1/auth/orgs/domains/{id}", Access::reader, "Read a domain", get_one_domain)
            .answers(domain)
            .fails_with({domain_not_found}),
        Route("DELETE", "/v1/auth/orgs/domains/{id}", Access::owner,
              "Remove a domain and its patterns", delete_domain)
            .answers(deletion())
            .fails_with({domain_not_found}),
        Route("PATCH", "/v1/auth/orgs/domains/{id}", Access::owner, "Change a domain's settings",
              patch_domain)
            .takes(settings)
            .answers(domain)
            .fails_with({domain_not_found}),
        Route("POST", "/v1/auth/orgs/domains/{id}/verify", Access::owner, "Check a domain now",
              post_domain_check)
            .takes({})
            .answers(checked_domain_schema(fields))
            .fails_with({domain_not_found})
            .rate_limited(),
        Route("POST", "/v1/auth/orgs/domains/{id}/regenerate", Access::owner,
              "Start a challenge with a new token", post_regeneration)
            .takes({})
            .creates(challenge_schema(capabilities))
            .fails_with({domain_not_found, limit_reached}),
        Route("POST", "/v1/orgs/{org}/domains/{id}/reverse-takeover", Access::operator_only,
              "Give back a domain that was taken over", post_takeover_reversal)
            .takes({})
            .answers(acquisition_schema())
            .fails_with({domain_not_found, domain_not_taken_over})
            .rate_limited(),
    };
}

}  // namespace redirect_guard
