#include "sidecar/capabilities/branding/routes.h"
#include "sidecar/capabilities/email_codes/routes.h"
#include "sidecar/routes/resources.h"

namespace redirect_guard {
namespace {

constexpr std::pair<std::string_view, Routes (*)()> resources[]{
    {"Operation", health_routes},
    {"Organizations", organization_routes},
    {"Members", member_routes},
    {"Keys", key_routes},
    {"Profile", profile_routes},
    {"Email codes", email_code_routes},
    {"Challenges", challenge_routes},
    {"Domains", domain_routes},
    {"Branding", branding_routes},
    {"Redirects", pattern_routes},
    {"Redirects", redirect_check_routes},
    {"Enrollment", enrollment_routes},
    {"Invitations", invitation_routes},
    {"Membership requests", membership_request_routes},
    {"SSO routing", sso_routes},
    {"Console sessions", session_routes},
    {"Console links", console_link_routes},
    {"Events", event_routes},
    {"Webhooks", webhook_routes},
};

Routes join_resources() {
    Routes all;
    for (const auto& [name, routes_of] : resources) {
        for (Route& route : routes_of()) {
            route.resource = name;
            all.push_back(std::move(route));
        }
    }
    return all;
}

}  // namespace

std::span<const Route> routes() {
    static const Routes table = join_resources();
    return table;
}

}  // namespace redirect_guard
