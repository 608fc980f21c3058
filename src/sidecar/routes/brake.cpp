#include "sidecar/domains/brake.h"

#include "sidecar/api/envelope.h"
#include "sidecar/routes/table.h"

namespace redirect_guard {
namespace {

Response get_brake(const Call& call) {
    const Services& services = call.context.services;
    const auto brake = find_held_brake(services.store.read(), services.policy.recheck_brake);
    return ok(Json::object(
        {{"held_since", brake ? Json(brake->since) : nullptr},
         {"organizations_missing", brake ? Json(brake->survey.missing) : nullptr},
         {"organizations_rechecked", brake ? Json(brake->survey.rechecked) : nullptr}}));
}

}  // namespace

Routes brake_routes() {
    using namespace schema;
    return {Route("GET", "/v1/brake", Access::operator_only,
                  "Whether the brake on downgrades holds", get_brake)
                .answers(object({{"held_since", nullable(time())},
                                 {"organizations_missing", nullable(integer())},
                                 {"organizations_rechecked", nullable(integer())}}))};
}

}  // namespace redirect_guard
