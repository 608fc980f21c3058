#include "sidecar/feedback/refusals.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Json render_fix(const Diagnosis& diagnosis) {
    return Json::object(
        {{"action", fix_action_names.at(static_cast<std::size_t>(diagnosis.action))},
         {"domain", diagnosis.domain},
         {"domain_id", diagnosis.domain_id},
         {"challenge_id", diagnosis.challenge_id},
         {"pattern", diagnosis.pattern},
         {"message", diagnosis.message}});
}

Json render_diagnosed(const DiagnosedRefusal& diagnosed) {
    const auto& [refusal, diagnosis] = diagnosed;
    return Json::object(
        {{"id", refusal.id},
         {"organization_id", refusal.organization},
         {"host", refusal.host},
         {"path", refusal.path},
         {"field", refusal.field},
         {"reason", refusal.reason},
         {"count", refusal.count},
         {"first_seen_at", refusal.first_at},
         {"last_seen_at", refusal.last_at},
         {"enforced", refusal.enforced},
         {"cause", refusal_cause_names.at(static_cast<std::size_t>(diagnosis.cause))},
         {"fix", render_fix(diagnosis)}});
}

Response answer_refusals(const Call& call, const std::optional<OrganizationId>& organization) {
    return ok(render_page(
        "refusals",
        list_refusals(call.context.services, organization, requested_page(call.request)),
        render_diagnosed));
}

Response get_own_refusals(const Call& call) {
    return answer_refusals(call, call.context.caller.organization);
}

Response get_all_refusals(const Call& call) {
    const std::string id = call.request.parameter("organization_id").value_or("");
    if (!could_be_identifier(id)) {
        throw invalid_filter("organization_id",
                             bad_input("invalid_character", "It must be an organization's ID."));
    }
    return answer_refusals(call, id.empty() ? std::nullopt : std::optional(OrganizationId(id)));
}

Response delete_own_refusal(const Call& call) {
    const auto id = call.id<RefusalId>();
    dismiss_refusal(call.context, id);
    return deleted(id);
}

Schema refusal_schema() {
    using namespace schema;
    const Schema fix =
        object({{"action", choice({fix_action_names.begin(), fix_action_names.end()})},
                {"domain", nullable(text())},
                {"domain_id", nullable(text())},
                {"challenge_id", nullable(text())},
                {"pattern", nullable(text())},
                {"message", text()}});
    return named(
        "Refusal",
        object({{"id", text()},
                {"organization_id", text()},
                {"host", text()},
                {"path", text()},
                {"field", text()},
                {"reason", text()},
                {"count", integer()},
                {"first_seen_at", time()},
                {"last_seen_at", time()},
                {"enforced", flag()},
                {"cause", choice({refusal_cause_names.begin(), refusal_cause_names.end()})},
                {"fix", fix}}));
}

}  // namespace

Routes refusal_routes() {
    using namespace schema;
    const Schema refusals = page("refusals", refusal_schema());
    return {
        Route("GET", "/v1/auth/orgs/refusals", Access::reader,
              "List what the edges refused, with the cause and the fix", get_own_refusals)
            .lists(refusals)
            .rate_limited(RateLimit::redirect_checks),
        Route("DELETE", "/v1/auth/orgs/refusals/{id}", Access::owner, "Dismiss a refusal",
              delete_own_refusal)
            .answers(deletion())
            .fails_with({ErrorCode::refusal_not_found}),
        Route("GET", "/v1/refusals", Access::operator_only, "List every organization's refusals",
              get_all_refusals)
            .lists(refusals)
            .filtered_by({{"organization_id", text()}}),
    };
}

}  // namespace redirect_guard
