#include "sidecar/rollout/rollout.h"

#include <optional>
#include <string>

#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/rollout/limits.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

template <typename Value>
std::optional<Value> rollout_filter(const Call& call, const std::string& name,
                                    Result<Value> (*parse)(std::string_view)) {
    const std::optional<std::string> text = call.request.parameter(name);
    if (!text) {
        return std::nullopt;
    }
    const Result<Value> value = parse(*text);
    if (!value) {
        throw invalid_filter(name, value.problem());
    }
    return *value;
}

Window requested_window(const Call& call) {
    return rollout_filter(call, "days", parse_window).value_or(Window{default_window_days});
}

Json render_doubt(const Doubt& doubt) {
    return Json::object(
        {{"reason", doubt.reason}, {"message", doubt.message}, {"until", doubt.until}});
}

Json render_last_batch(const Batch& batch) {
    return Json::object({{"id", batch.id},
                         {"organizations", batch.organizations},
                         {"created_at", time_of_identifier(batch.id.text())}});
}

Json render_charted_hour(const ChartedHour& hour) {
    return Json::object({{"hour", hour.traffic.start},
                         {"allowed", hour.traffic.allowed},
                         {"refused", hour.traffic.refused},
                         {"not_judged", hour.traffic.not_judged},
                         {"refused_unattributed", hour.traffic.refused_unattributed},
                         {"unknown", hour.unknown}});
}

Json render_assessment(const Assessment& assessment) {
    return Json::object({{"id", assessment.id},
                         {"name", assessment.name},
                         {"state", name_of(readiness_of(assessment.finding))},
                         {"why", obstacle_of(assessment.finding)},
                         {"message", assessment.message},
                         {"allowed", assessment.allowed},
                         {"refused", assessment.refused},
                         {"last_allowed_at", assessment.last_allowed_at},
                         {"last_refused_at", assessment.last_refused_at}});
}

Json render_batch_change(const std::optional<Batch>& batch) {
    return Json::object({{"batch_id", batch ? Json(batch->id) : nullptr},
                         {"organizations", batch ? batch->organizations : 0}});
}

Response get_rollout(const Call& call) {
    const Services& services = call.context.services;
    const Window window = requested_window(call);
    const auto [counts, doubt, batch, hours] =
        survey_rollout(services.store, window, services.now());
    return ok(Json::object({{"days", Json::encoded(window.text())},
                            {"counts", Json::object({{"ready", counts.ready},
                                                     {"not_ready", counts.not_ready},
                                                     {"silent", counts.silent},
                                                     {"enforced", counts.enforced}})},
                            {"unknown", doubt ? render_doubt(*doubt) : nullptr},
                            {"last_batch", batch ? render_last_batch(*batch) : nullptr},
                            {"hours", Json::array(hours, render_charted_hour)}}));
}

Response get_rollout_organizations(const Call& call) {
    const Services& services = call.context.services;
    const auto page = list_assessments(services.store, requested_window(call), services.now(),
                                       rollout_filter(call, "state", parse_readiness),
                                       requested_page(call.request));
    return ok(render_page("organizations", page, render_assessment));
}

Response post_enforce(const Call& call) {
    const Result<Window> window =
        window_of_days(Body(call).optional_number("days").value_or(default_window_days));
    if (!window) {
        throw invalid_field("days", window.problem());
    }
    const auto& [services, caller] = call.context;
    return ok(render_batch_change(
        enforce_ready(services.store, caller.actor, *window, services.now).batch));
}

Response post_revert(const Call& call) {
    const auto id = Body(call).optional_id<BatchId>("batch_id");
    return ok(render_batch_change(revert_batch(call.context.services.store, call.context, id)));
}

Schema rollout_schema() {
    using namespace schema;
    const Schema counts = object({{"ready", integer()},
                                  {"not_ready", integer()},
                                  {"silent", integer()},
                                  {"enforced", integer()}});
    const Schema doubt =
        object({{"reason", choice({"no_feedback", "too_new", "feedback_lost", "edge_silent"})},
                {"message", text()},
                {"until", nullable(time())}});
    const Schema batch =
        object({{"id", text()}, {"organizations", integer()}, {"created_at", time()}});
    const Schema hour = object({{"hour", time()},
                                {"allowed", integer()},
                                {"refused", integer()},
                                {"not_judged", integer()},
                                {"refused_unattributed", integer()},
                                {"unknown", flag()}});
    return named("Rollout", object({{"days", number()},
                                    {"counts", counts},
                                    {"unknown", nullable(doubt)},
                                    {"last_batch", nullable(batch)},
                                    {"hours", list(hour)}}));
}

Schema assessment_schema(const Schema& state) {
    using namespace schema;
    return named("Readiness",
                 object({{"id", text()},
                         {"name", text()},
                         {"state", state},
                         {"why", nullable(choice({"refused", "not_judged", "unknown"}))},
                         {"message", text()},
                         {"allowed", integer()},
                         {"refused", integer()},
                         {"last_allowed_at", nullable(time())},
                         {"last_refused_at", nullable(time())}}));
}

}  // namespace

Routes rollout_routes() {
    using namespace schema;
    const Schema state = choice({readiness_names.begin(), readiness_names.end()});
    const Schema change = named(
        "RolloutChange", object({{"batch_id", nullable(text())}, {"organizations", integer()}}));
    return {
        Route("GET", "/v1/rollout", Access::operator_only,
              "Count who is ready to be enforced, and each hour's requests", get_rollout)
            .filtered_by({{"days", number()}})
            .answers(rollout_schema())
            .fails_with({ErrorCode::invalid_parameter}),
        Route("GET", "/v1/rollout/organizations", Access::operator_only,
              "List the organizations in report, with their readiness", get_rollout_organizations)
            .filtered_by({{"days", number()}, {"state", state}})
            .lists(page("organizations", assessment_schema(state))),
        Route("POST", "/v1/rollout/enforce", Access::operator_only,
              "Enforce every organization that is ready", post_enforce)
            .takes({{"days", omissible(number())}})
            .answers(change),
        Route("POST", "/v1/rollout/revert", Access::operator_only,
              "Put a batch of organizations back in report", post_revert)
            .takes({{"batch_id", omissible(text())}})
            .answers(change)
            .fails_with({ErrorCode::batch_not_found}),
    };
}

}  // namespace redirect_guard
