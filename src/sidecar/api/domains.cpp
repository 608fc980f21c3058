#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/api/paging.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/holdings.h"

namespace redirect_guard::handlers {
namespace {

std::string_view name_of(ChallengeStatus status) {
    if (status == ChallengeStatus::pending) {
        return "pending";
    }
    return status == ChallengeStatus::verified ? "verified" : "expired";
}

Json render_proof(const Proof& proof) {
    const bool found = proof.outcome == ProofOutcome::found;
    const char* otherwise = proof.outcome == ProofOutcome::missing ? "missing" : "unknown";
    return Json::object({{"outcome", found ? "found" : otherwise},
                         {"found", proof.found},
                         {"reason", found ? Json(nullptr) : Json(proof.reason)},
                         {"hint", found ? Json(nullptr) : Json(proof.hint)}});
}

Json render_challenge(const ChallengeReport& report) {
    const Json conflict = report.conflict
                              ? Json::object({{"organization_name", report.conflict->name}})
                              : Json(nullptr);
    return Json::object({{"challenge_id", report.challenge.id},
                         {"status", name_of(report.status)},
                         {"apex_domain", report.challenge.name},
                         {"record_type", "TXT"},
                         {"record_name", report.record.name},
                         {"record_host", report.record.host},
                         {"record_value", report.record.value},
                         {"expires_at", report.challenge.expires_at},
                         {"conflict", conflict},
                         {"domain_id", report.challenge.domain},
                         {"dns", report.proof ? render_proof(*report.proof) : Json(nullptr)}});
}

Json render_domain(const Domain& domain) {
    return Json::object({{"id", domain.id},
                         {"apex_domain", domain.name},
                         {"status", to_string(domain.status)},
                         {"verified_at", domain.verified_at},
                         {"verified_via", to_string(domain.verified_via)},
                         {"last_checked_at", domain.last_checked_at},
                         {"consecutive_misses", domain.consecutive_misses},
                         {"downgraded_at", domain.downgraded_at},
                         {"downgrade_reason", domain.downgrade_reason},
                         {"patterns_required", domain.patterns_required}});
}

Result<ChallengeId> parse_challenge_id(std::string_view text) {
    if (!could_be_identifier(text)) {
        return Problem{"invalid_character", "It must be the ID that the challenge was given."};
    }
    return ChallengeId(std::string(text));
}

}  // namespace

Response post_challenge(const Call& call) {
    const Body body(call.request.body, {"apex_domain"});
    return created(render_challenge(start_challenge(call.context, body.text("apex_domain"))));
}

Response post_verification(const Call& call) {
    const Body body(call.request.body, {"challenge_id", "acknowledge_takeover"});
    const ChallengeId id = body.parsed("challenge_id", parse_challenge_id);
    const bool acknowledged = body.optional_flag("acknowledge_takeover").value_or(false);
    const Domain domain = verify_challenge(call.context, id, acknowledged);
    return ok(Json::object(
        {{"domain_id", domain.id}, {"apex_domain", domain.name}, {"takeover_from", nullptr}}));
}

Response get_challenges(const Call& call) {
    const auto page = list_challenges(call.context, requested_page(call.request));
    return ok(render_page("challenges", page, render_challenge));
}

Response get_challenge(const Call& call) {
    return ok(render_challenge(poll_challenge(call.context, call.id<ChallengeId>())));
}

Response delete_challenge(const Call& call) {
    const ChallengeId id = cancel_challenge(call.context, call.id<ChallengeId>()).id;
    return ok(Json::object({{"id", id}, {"deleted", true}, {"status", "deleted"}}));
}

Response get_domains(const Call& call) {
    const Claims claims = list_claims(call.context, requested_page(call.request));
    return ok(Json::object({{"domains", Json::array(claims.domains, render_domain)},
                            {"challenges", Json::array(claims.challenges, render_challenge)},
                            {"next_cursor", render_cursor(claims.next)}}));
}

Response get_domain(const Call& call) {
    return ok(render_domain(redirect_guard::get_domain(call.context, call.id<DomainId>())));
}

Response delete_domain(const Call& call) {
    return deleted(remove_domain(call.context, call.id<DomainId>()).id);
}

}  // namespace redirect_guard::handlers
