#include "sidecar/routes/table.h"
#include <memory>
#include "sidecar/api/envelope.h"
#include "sidecar/api/openapi.h"

namespace redirect_guard {
namespace {

Route description_route(const std::shared_ptr<const std::string>& document) {
    return Route("GET", "/openapi.json", Access::anyone, "This document",
                 [document](const Call& /*call*/) { return Response{.body = *document}; })
        .serves(json_type, schema::any_object());
}

}  // namespace

Routes all_routes(Capabilities capabilities, const PublisherStatus& publisher_status) {
    // It describes its own route too, and so is written last.
    const auto document = std::make_shared<std::string>();
    std::vector<Resource> resources{
        {"Operation", health_routes(publisher_status)},
        {"Operation", brake_routes()},
        {"Operation", {description_route(document)}},
        {"Organizations", organization_routes()},
        {"Roll-out", rollout_routes()},
        {"Members", member_routes()},
        {"Keys", key_routes()},
        {"Profile", profile_routes(capabilities)},
        {"Challenges", challenge_routes(capabilities)},
        {"Domains", domain_routes(capabilities)},
        {"Domains", holder_routes()},
        {"Redirects", pattern_routes()},
        {"Redirects", redirect_check_routes()},
        {"Grants", grant_routes()},
        {"Feedback", refusal_routes()},
        {"Feedback", edge_routes()},
        {"Console sessions", session_routes()},
        {"Console links", console_link_routes()},
        {"Events", event_routes()},
        {"Webhooks", webhook_routes()},
    };
    for (const Capability& capability : capabilities) {
        resources.insert(resources.end(), capability.resources.begin(), capability.resources.end());
    }

    Routes all;
    for (Resource& resource : resources) {
        for (Route& route : resource.routes) {
            route.resource = resource.name;
            all.push_back(std::move(route));
        }
    }
    *document = describe_api(all);
    return all;
}

}  // namespace redirect_guard
