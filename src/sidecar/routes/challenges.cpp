#include "sidecar/domains/challenges.h"

#include <tuple>

#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/challenges.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

using namespace schema;
using enum ErrorCode;

Result<ChallengeId> parse_challenge_id(std::string_view text) {
    if (!could_be_identifier(text)) {
        return bad_input("invalid_character", "It must be the ID that the challenge was given.");
    }
    return ChallengeId(std::string(text));
}

Result<ClaimScope> parse_scope(std::string_view text) {
    if (text != "domain" && text != "host") {
        return bad_input("unknown_scope", "It must be domain or host.");
    }
    return text == "host" ? ClaimScope::host : ClaimScope::domain;
}

ClaimScope scope_in(const Body& body) {
    return body.optional_parsed("scope", parse_scope).value_or(ClaimScope::domain);
}

/// Only its name: one organization has no business with another's ID.
Json render_rival(const std::optional<Organization>& rival) {
    return rival ? Json::object({{"organization_name", rival->name}}) : Json(nullptr);
}

Schema rival_schema() {
    return nullable(object({{"organization_name", text()}}));
}

Json render_preview(const std::optional<ClaimPreview>& claim, const Json& error) {
    return Json::object({{"valid", claim.has_value()},
                         {"apex_domain", claim ? Json(claim->name) : nullptr},
                         {"conflict", claim ? render_rival(claim->conflict) : nullptr},
                         {"domain_id", claim ? Json(claim->held) : nullptr},
                         {"error", error}});
}

Schema preview_schema() {
    return object({{"valid", flag()},
                   {"apex_domain", nullable(text())},
                   {"conflict", rival_schema()},
                   {"domain_id", nullable(text())},
                   {"error", nullable(error_schema(
                                 {kind_of(apex_invalid).name, kind_of(feature_disabled).name}))}});
}

Response post_challenge(const Call& call) {
    const Body body(call);
    const ClaimScope scope = scope_in(body);
    return created(
        render_challenge(start_challenge(call.context, body.text("apex_domain"), scope,
                                         domain_settings_in(body, call.context.services))));
}

Response post_challenge_regeneration(const Call& call) {
    const Body no_fields(call);
    return created(render_challenge(regenerate_challenge(call.context, call.id<ChallengeId>())));
}

Response post_claim_preview(const Call& call) {
    const Body body(call);
    const ClaimScope scope = scope_in(body);
    const std::string entry = body.text("apex_domain");
    std::ignore = domain_settings_in(body, call.context.services);
    try {
        return ok(render_preview(preview_claim(call.context, entry, scope), nullptr));
    } catch (const Failure& failure) {
        return ok(render_preview(std::nullopt, render_error(failure)));
    }
}

Response post_verification(const Call& call) {
    const Body body(call);
    const ChallengeId id = body.parsed("challenge_id", parse_challenge_id);
    const bool acknowledged = body.optional_flag("acknowledge_takeover").value_or(false);
    return ok(render_acquisition(verify_challenge(call.context, id, acknowledged)));
}

Response get_challenges(const Call& call) {
    const auto page = list_challenges(call.context, requested_page(call.request));
    return ok(render_page("challenges", page, render_challenge));
}

std::string_view name_of(ChallengeStatus status) {
    if (status == ChallengeStatus::pending) {
        return "pending";
    }
    return status == ChallengeStatus::verified ? "verified" : "expired";
}

/// Null for a DNS challenge.
const ChallengeKind* kind_named(Capabilities capabilities, const Call& call) {
    for (const Capability& capability : capabilities) {
        if (capability.challenges &&
            call.path.at("id").starts_with(capability.challenges->id_prefix)) {
            return &*capability.challenges;
        }
    }
    return nullptr;
}

Response get_challenge(Capabilities capabilities, const Call& call) {
    if (const ChallengeKind* kind = kind_named(capabilities, call)) {
        return ok(kind->read(call));
    }
    return ok(render_challenge(poll_challenge(call.context, call.id<ChallengeId>())));
}

Response delete_any_challenge(Capabilities capabilities, const Call& call) {
    const auto id = call.id<ChallengeId>();
    if (const ChallengeKind* kind = kind_named(capabilities, call)) {
        kind->cancel(call);
    } else {
        cancel_challenge(call.context, id);
    }
    return ok(Json::object({{"id", id}, {"deleted", true}, {"status", "deleted"}}));
}

Schema any_challenge_schema(Capabilities capabilities) {
    Schema any = challenge_schema(capabilities);
    std::vector<Json> kinds(1, any.json);
    for (const Capability& capability : capabilities) {
        if (capability.challenges) {
            const Schema& kind = capability.challenges->schema;
            kinds.push_back(kind.json);
            any.components.insert(kind.components.begin(), kind.components.end());
        }
    }
    any.json = Json::object({{"anyOf", kinds}});
    return any;
}

}  // namespace

Json render_proof(const Proof& proof) {
    const bool found = proof.outcome == ProofOutcome::found;
    return Json::object({{"outcome", to_string(proof.outcome)},
                         {"found", proof.found},
                         {"reason", found ? Json(nullptr) : Json(proof.reason)},
                         {"hint", found ? Json(nullptr) : Json(proof.hint)}});
}

Schema look_up_schema() {
    return named("LookUp", object({{"outcome", choice({"found", "missing", "unknown"})},
                                   {"found", list(text())},
                                   {"reason", nullable(text())},
                                   {"hint", nullable(text())}}));
}

Json render_challenge(const ChallengeReport& report) {
    Json::Members fields{{"challenge_id", report.challenge.id},
                         {"status", name_of(report.status)},
                         {"apex_domain", report.challenge.name},
                         {"scope", report.record.zone == report.record.domain ? "domain" : "host"},
                         {"record_type", "TXT"},
                         {"record_name", report.record.name},
                         {"record_host", report.record.host},
                         {"record_value", report.record.value},
                         {"expires_at", report.challenge.expires_at},
                         {"conflict", render_rival(report.conflict)},
                         {"domain_id", report.challenge.domain},
                         {"dns", report.proof ? render_proof(*report.proof) : Json(nullptr)}};
    append(fields, report.settings);
    return Json::object(fields);
}

Schema challenge_schema(Capabilities capabilities) {
    const Fields fields{
        {"challenge_id", text()},         {"status", choice({"pending", "verified", "expired"})},
        {"apex_domain", text()},          {"scope", choice({"domain", "host"})},
        {"record_type", choice({"TXT"})}, {"record_name", text()},
        {"record_host", text()},          {"record_value", text()},
        {"expires_at", time()},           {"conflict", rival_schema()},
        {"domain_id", nullable(text())},  {"dns", nullable(look_up_schema())}};
    return named("Challenge", object(with_domain_settings(fields, capabilities)));
}

Json render_acquisition(const Acquisition& acquisition) {
    return Json::object({{"domain_id", acquisition.domain.id},
                         {"apex_domain", acquisition.domain.name},
                         {"takeover_from", render_rival(acquisition.taken_from)}});
}

Schema acquisition_schema() {
    return named("Grant", object({{"domain_id", text()},
                                  {"apex_domain", text()},
                                  {"takeover_from", rival_schema()}}));
}

Routes challenge_routes(Capabilities capabilities) {
    const Fields entry = with_domain_settings(
        {{"apex_domain", text()}, {"scope", omissible(choice({"domain", "host"}))}}, capabilities);
    const Schema challenge = challenge_schema(capabilities);
    return {
        Route("POST", "/v1/auth/orgs/domain-checks", Access::owner,
              "Preview what an entry would claim", post_claim_preview)
            .takes(entry)
            .answers(preview_schema()),
        Route("POST", "/v1/auth/orgs/domains/challenges/dns", Access::owner,
              "Start a DNS challenge", post_challenge)
            .takes(entry)
            .creates(challenge)
            .fails_with({apex_invalid, feature_disabled, limit_reached}),
        Route("POST", "/v1/auth/orgs/domains/challenges/dns/verify", Access::owner,
              "Verify a DNS challenge", post_verification)
            .takes({{"challenge_id", text()}, {"acknowledge_takeover", omissible(flag())}})
            .answers(acquisition_schema())
            .fails_with({challenge_not_found, challenge_expired, apex_takeover_required,
                         dns_not_propagated, dns_lookup_failed})
            .rate_limited(),
        Route("POST", "/v1/auth/orgs/domains/challenges/{id}/regenerate", Access::owner,
              "Replace an unfinished DNS challenge", post_challenge_regeneration)
            .takes({})
            .creates(challenge)
            .fails_with({challenge_not_found, apex_invalid, feature_disabled, limit_reached}),
        Route("GET", "/v1/auth/orgs/domains/challenges", Access::reader,
              "List unfinished challenges", get_challenges)
            .lists(page("challenges", challenge)),
        Route("GET", "/v1/auth/orgs/domains/challenges/{id}", Access::reader, "Poll a challenge",
              std::bind_front(get_challenge, capabilities))
            .answers(any_challenge_schema(capabilities))
            .fails_with({challenge_not_found})
            .rate_limited(),
        Route("DELETE", "/v1/auth/orgs/domains/challenges/{id}", Access::owner,
              "Cancel a challenge", std::bind_front(delete_any_challenge, capabilities))
            .answers(object({{"id", text()}, {"deleted", flag()}, {"status", choice({"deleted"})}}))
            .fails_with({challenge_not_found}),
    };
}

}  // namespace redirect_guard
