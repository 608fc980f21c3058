#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/api/paging.h"
#include "sidecar/capabilities/email_codes/routes.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/events.h"
#include "sidecar/domains/holdings.h"
#include "sidecar/domains/rechecks.h"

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
    return Json::object({{"outcome", to_string(proof.outcome)},
                         {"found", proof.found},
                         {"reason", found ? Json(nullptr) : Json(proof.reason)},
                         {"hint", found ? Json(nullptr) : Json(proof.hint)}});
}

/// Only its name: one organization has no business with another's ID.
Json render_rival(const std::optional<Organization>& rival) {
    return rival ? Json::object({{"organization_name", rival->name}}) : Json(nullptr);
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

Json render_domain(const Call& call, const Domain& domain) {
    return Json::object(describe_domain(call.context.services.store.read(), domain));
}

Json render_grant(const Grant& grant) {
    return Json::object({{"domain_id", grant.domain.id},
                         {"apex_domain", grant.domain.name},
                         {"takeover_from", render_rival(grant.taken_from)}});
}

Result<ChallengeId> parse_challenge_id(std::string_view text) {
    if (!could_be_identifier(text)) {
        return Problem{"invalid_character", "It must be the ID that the challenge was given."};
    }
    return ChallengeId(std::string(text));
}

Result<ClaimScope> parse_scope(std::string_view text) {
    if (text != "domain" && text != "host") {
        return Problem{"unknown_scope", "It must be domain or host."};
    }
    return text == "host" ? ClaimScope::host : ClaimScope::domain;
}

ClaimScope scope_in(const Body& body) {
    return body.optional_parsed("scope", parse_scope).value_or(ClaimScope::domain);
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
        throw invalid_filter("status",
                             {"unknown_status", "It must be active, downgraded or pending."});
    }
    return filter;
}

Json render_preview(const std::optional<ClaimPreview>& claim, const Json& error) {
    return Json::object({{"valid", claim.has_value()},
                         {"apex_domain", claim ? Json(claim->name) : nullptr},
                         {"conflict", claim ? render_rival(claim->conflict) : nullptr},
                         {"domain_id", claim ? Json(claim->held) : nullptr},
                         {"error", error}});
}

}  // namespace

Response post_challenge(const Call& call) {
    const Body body(call);
    const ClaimScope scope = scope_in(body);
    return created(
        render_challenge(start_challenge(call.context, body.text("apex_domain"), scope)));
}

Response post_claim_preview(const Call& call) {
    const Body body(call);
    const ClaimScope scope = scope_in(body);
    const std::string entry = body.text("apex_domain");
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
    return ok(render_grant(verify_challenge(call.context, id, acknowledged)));
}

Response get_challenges(const Call& call) {
    const auto page = list_challenges(call.context, requested_page(call.request));
    return ok(render_page("challenges", page, render_challenge));
}

Response get_challenge(const Call& call) {
    if (names_email_challenge(call)) {
        return get_email_challenge(call);
    }
    return ok(render_challenge(poll_challenge(call.context, call.id<ChallengeId>())));
}

Response delete_challenge(const Call& call) {
    const auto id = call.id<ChallengeId>();
    if (names_email_challenge(call)) {
        cancel_email_challenge(call.context, call.id<EmailChallengeId>());
    } else {
        cancel_challenge(call.context, id);
    }
    return ok(Json::object({{"id", id}, {"deleted", true}, {"status", "deleted"}}));
}

Response get_domains(const Call& call) {
    const Claims claims =
        list_claims(call.context, requested_page(call.request), requested_claims(call.request));
    const Transaction transaction = call.context.services.store.read();
    const auto render = [&](const Domain& domain) {
        return Json::object(describe_domain(transaction, domain));
    };
    return ok(Json::object({{"domains", Json::array(claims.domains, render)},
                            {"challenges", Json::array(claims.challenges, render_challenge)},
                            {"next_cursor", render_cursor(claims.next)}}));
}

Response get_domain(const Call& call) {
    return ok(render_domain(call, redirect_guard::get_domain(call.context, call.id<DomainId>())));
}

Response patch_domain(const Call& call) {
    const Body body(call);
    const DomainSettings settings{body.optional_flag("patterns_required"),
                                  body.optional_parsed("enrollment_mode", parse_enrollment_mode)};
    return ok(render_domain(call, change_domain(call.context, call.id<DomainId>(), settings)));
}

Response post_domain_check(const Call& call) {
    const Body no_fields(call);
    const Recheck checked = check_domain_now(call.context, call.id<DomainId>());
    Json::Members fields = describe_domain(call.context.services.store.read(), checked.domain);
    fields.emplace_back("dns", checked.proof ? render_proof(*checked.proof) : Json(nullptr));
    const ProofRecord record = record_of(call.context.services, checked.domain);
    fields.emplace_back("record_name", checked.proof ? Json(record.name) : Json(nullptr));
    fields.emplace_back("record_host", checked.proof ? Json(record.host) : Json(nullptr));
    fields.emplace_back("record_value", checked.proof ? Json(record.value) : Json(nullptr));
    return ok(Json::object(fields));
}

Response post_regeneration(const Call& call) {
    const Body no_fields(call);
    return created(render_challenge(regenerate_challenge(call.context, call.id<DomainId>())));
}

Response post_takeover_reversal(const Call& call) {
    const Body no_fields(call);
    return ok(render_grant(reverse_takeover(call.context, call.id<DomainId>())));
}

Response delete_domain(const Call& call) {
    return deleted(remove_domain(call.context, call.id<DomainId>()).id);
}

}  // namespace redirect_guard::handlers
