#include "sidecar/routes/claims.h"

namespace redirect_guard {
namespace {

using namespace schema;

std::string_view name_of(ChallengeStatus status) {
    if (status == ChallengeStatus::pending) {
        return "pending";
    }
    return status == ChallengeStatus::verified ? "verified" : "expired";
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

Json render_rival(const std::optional<Organization>& rival) {
    return rival ? Json::object({{"organization_name", rival->name}}) : Json(nullptr);
}

Schema rival_schema() {
    return nullable(object({{"organization_name", text()}}));
}

Json render_challenge(const ChallengeReport& report) {
    return Json::object({{"challenge_id", report.challenge.id},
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
                         {"dns", report.proof ? render_proof(*report.proof) : Json(nullptr)}});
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

Json render_grant(const Grant& grant) {
    return Json::object({{"domain_id", grant.domain.id},
                         {"apex_domain", grant.domain.name},
                         {"takeover_from", render_rival(grant.taken_from)}});
}

Schema grant_schema() {
    return named("Grant", object({{"domain_id", text()},
                                  {"apex_domain", text()},
                                  {"takeover_from", rival_schema()}}));
}

}  // namespace redirect_guard
