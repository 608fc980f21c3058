#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/api/resources.h"
#include "sidecar/capabilities/email_codes/routes.h"
#include "sidecar/capabilities/enrollment/mode.h"

namespace redirect_guard {
namespace {

using namespace schema;
using enum ErrorCode;

Schema look_up_schema() {
    return named("LookUp", object({{"outcome", choice({"found", "missing", "unknown"})},
                                   {"found", list(text())},
                                   {"reason", nullable(text())},
                                   {"hint", nullable(text())}}));
}

Schema rival_schema() {
    return nullable(object({{"organization_name", text()}}));
}

Schema grant_schema() {
    return named("Grant", object({{"domain_id", text()},
                                  {"apex_domain", text()},
                                  {"takeover_from", rival_schema()}}));
}

Schema challenge_schema() {
    return named("Challenge", object({{"challenge_id", text()},
                                      {"status", choice({"pending", "verified", "expired"})},
                                      {"apex_domain", text()},
                                      {"scope", choice({"domain", "host"})},
                                      {"record_type", choice({"TXT"})},
                                      {"record_name", text()},
                                      {"record_host", text()},
                                      {"record_value", text()},
                                      {"expires_at", time()},
                                      {"conflict", rival_schema()},
                                      {"domain_id", nullable(text())},
                                      {"dns", nullable(look_up_schema())}}));
}

Schema mode_schema() {
    return named("EnrollmentMode",
                 choice({enrollment_mode_names.begin(), enrollment_mode_names.end()}));
}

Schema any_challenge_schema() {
    Schema either = challenge_schema();
    Schema by_email = email_challenge_schema();
    either.json = Json::object({{"anyOf", std::vector{either.json, by_email.json}}});
    either.components.merge(by_email.components);
    return either;
}

Fields domain_fields() {
    return {{"id", text()},
            {"apex_domain", text()},
            {"status", choice({"active", "downgraded"})},
            {"verified_at", time()},
            {"verified_via", choice({"dns", "operator", "email"})},
            {"last_checked_at", nullable(time())},
            {"next_check_at", nullable(time())},
            {"consecutive_misses", integer()},
            {"downgraded_at", nullable(time())},
            {"downgrade_reason", nullable(text())},
            {"patterns_required", flag()},
            {"total_patterns", integer()},
            {"enrollment_mode", mode_schema()},
            {"total_pending_invitations", integer()},
            {"total_pending_suggestions", integer()},
            {"connection_ids", list(text())},
            {"scope", choice({"domain", "host"})},
            {"base_domain", text()},
            {"tld", text()},
            {"sld", text()},
            {"trd", nullable(text())},
            {"resolving", nullable(flag())}};
}

Schema domain_schema() {
    return named("Domain", object(domain_fields()));
}

Schema checked_domain_schema() {
    Fields fields = domain_fields();
    fields.emplace_back("dns", nullable(look_up_schema()));
    for (const char* name : {"record_name", "record_host", "record_value"}) {
        fields.emplace_back(name, nullable(text()));
    }
    return object(fields);
}

Schema preview_schema() {
    return object({{"valid", flag()},
                   {"apex_domain", nullable(text())},
                   {"conflict", rival_schema()},
                   {"domain_id", nullable(text())},
                   {"error", nullable(error_schema({http_error(apex_invalid).code,
                                                    http_error(feature_disabled).code}))}});
}

}  // namespace

Routes challenge_routes() {
    const Fields entry{{"apex_domain", text()}, {"scope", omissible(choice({"domain", "host"}))}};
    return {
        Route("POST", "/v1/auth/orgs/domain-checks", Access::owner,
              "Preview what an entry would claim", handlers::post_claim_preview)
            .takes(entry)
            .answers(preview_schema()),
        Route("POST", "/v1/auth/orgs/domains/challenges/dns", Access::owner,
              "Start a DNS challenge", handlers::post_challenge)
            .takes(entry)
            .creates(challenge_schema())
            .fails_with({apex_invalid, feature_disabled, limit_reached}),
        Route("POST", "/v1/auth/orgs/domains/challenges/dns/verify", Access::owner,
              "Verify a DNS challenge", handlers::post_verification)
            .takes({{"challenge_id", text()}, {"acknowledge_takeover", omissible(flag())}})
            .answers(grant_schema())
            .fails_with({challenge_not_found, challenge_expired, apex_takeover_required,
                         dns_not_propagated, dns_lookup_failed})
            .rate_limited(),
        Route("GET", "/v1/auth/orgs/domains/challenges", Access::reader,
              "List unfinished challenges", handlers::get_challenges)
            .lists(page("challenges", challenge_schema())),
        Route("GET", "/v1/auth/orgs/domains/challenges/{id}", Access::reader, "Poll a challenge",
              handlers::get_challenge)
            .answers(any_challenge_schema())
            .fails_with({challenge_not_found})
            .rate_limited(),
        Route("DELETE", "/v1/auth/orgs/domains/challenges/{id}", Access::owner,
              "Cancel a challenge", handlers::delete_challenge)
            .answers(object({{"id", text()}, {"deleted", flag()}, {"status", choice({"deleted"})}}))
            .fails_with({challenge_not_found}),
    };
}

Routes domain_routes() {
    return {
        Route("GET", "/v1/auth/orgs/domains", Access::reader,
              "List domains and unfinished challenges", handlers::get_domains)
            .filtered_by(
                {{"search", text()}, {"status", choice({"active", "downgraded", "pending"})}})
            .lists(object({{"domains", list(domain_schema())},
                           {"challenges", list(challenge_schema())},
                           {"next_cursor", nullable(text())}})),
        Route("GET", "/v1/auth/orgs/domains/{id}", Access::reader, "Read a domain",
              handlers::get_domain)
            .answers(domain_schema())
            .fails_with({domain_not_found}),
        Route("DELETE", "/v1/auth/orgs/domains/{id}", Access::owner,
              "Remove a domain and its patterns", handlers::delete_domain)
            .answers(deletion())
            .fails_with({domain_not_found}),
        Route("PATCH", "/v1/auth/orgs/domains/{id}", Access::owner, "Change a domain's settings",
              handlers::patch_domain)
            .takes({{"patterns_required", omissible(flag())},
                    {"enrollment_mode", omissible(mode_schema())}})
            .answers(domain_schema())
            .fails_with({domain_not_found}),
        Route("POST", "/v1/auth/orgs/domains/{id}/verify", Access::owner, "Check a domain now",
              handlers::post_domain_check)
            .takes({})
            .answers(checked_domain_schema())
            .fails_with({domain_not_found})
            .rate_limited(),
        Route("POST", "/v1/auth/orgs/domains/{id}/regenerate", Access::owner,
              "Start a challenge with a new token", handlers::post_regeneration)
            .takes({})
            .creates(challenge_schema())
            .fails_with({domain_not_found, limit_reached}),
        Route("POST", "/v1/orgs/{org}/domains/{id}/reverse-takeover", Access::operator_only,
              "Give back a domain that was taken over", handlers::post_takeover_reversal)
            .takes({})
            .answers(grant_schema())
            .fails_with({domain_not_found, domain_not_taken_over})
            .rate_limited(),
    };
}

}  // namespace redirect_guard
