#include "sidecar/capabilities/sso/routes.h"

#include "redirect_guard/url.h"
#include "sidecar/accounts/input.h"
#include "sidecar/api/body.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/paging.h"
#include "sidecar/capabilities/sso/connections.h"
#include "sidecar/capabilities/sso/limits.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {
namespace {

Result<std::string> parse_connection_name(std::string_view text) {
    text = without_outer_spaces(text);
    if (auto problem = check_line(text, "A connection's name", max_connection_name_bytes)) {
        return *problem;
    }
    return std::string(text);
}

Result<DomainName> parse_domain_name(std::string_view text) {
    HostBuffer buffer;
    std::string_view host;
    if (parse_host(without_outer_spaces(text), buffer, host) != Reason::none) {
        return bad_input("malformed", "Write bare domain names, such as example.com.");
    }
    return DomainName(std::string(host));
}

constexpr std::string_view strategy = "enterprise_sso";
constexpr std::string_view no_connection = "enterprise_sso_no_connection";
constexpr std::string_view multiple_connections = "enterprise_sso_multiple_connections";

Json render(const ConnectionReport& report) {
    const SsoConnection& connection = report.connection;
    const auto& role = connection.default_role;
    return Json::object({{"id", connection.id},
                         {"name", connection.name},
                         {"domains", report.domains},
                         {"default_role", role ? Json(to_string(*role)) : Json(nullptr)},
                         {"enabled", connection.enabled},
                         {"created_at", connection.created_at}});
}

Json render_candidate(const SsoConnection& connection) {
    return Json::object({{"id", connection.id}, {"name", connection.name}});
}

Json render_route(const std::vector<SsoConnection>& candidates) {
    const bool none = candidates.empty();
    const bool one = candidates.size() == 1;
    return Json::object(
        {{"code", one ? Json(nullptr) : Json(none ? no_connection : multiple_connections)},
         {"enterprise_connection_id", one ? Json(candidates.front().id) : Json(nullptr)},
         {"supported_strategies", none ? std::vector<std::string_view>() : std::vector{strategy}},
         {"organization_id", none ? Json(nullptr) : Json(candidates.front().organization)},
         {"candidates", Json::array(candidates, render_candidate)}});
}

std::optional<std::set<DomainName>> domains_in(const Body& body) {
    const auto entries = body.optional_texts("domains", max_domains_per_connection);
    if (!entries) {
        return std::nullopt;
    }
    std::set<DomainName> names;
    for (const std::string& entry : *entries) {
        const Result<DomainName> name = parse_domain_name(entry);
        if (!name) {
            throw invalid_field("domains", name.problem());
        }
        names.insert(*name);
    }
    return names;
}

ConnectionSettings settings_in(const Body& body) {
    ConnectionSettings settings{.name = body.optional_parsed("name", parse_connection_name),
                                .domains = domains_in(body),
                                .default_role = std::nullopt,
                                .enabled = body.optional_flag("enabled")};
    if (body.has("default_role")) {
        settings.default_role.emplace(body.optional_parsed("default_role", parse_joining_role));
    }
    return settings;
}

Response post_connection(const Call& call) {
    const Body body(call);
    ConnectionSettings settings = settings_in(body);
    settings.name = body.parsed("name", parse_connection_name);
    return created(render(create_connection(call.context, settings)));
}

Response get_connections(const Call& call) {
    const auto page = list_connections(call.context, requested_page(call.request));
    return ok(render_page("connections", page, render));
}

Response get_connection(const Call& call) {
    return ok(render(read_connection(call.context, call.id<SsoConnectionId>())));
}

Response patch_connection(const Call& call) {
    const ConnectionSettings settings = settings_in(Body(call));
    return ok(render(change_connection(call.context, call.id<SsoConnectionId>(), settings)));
}

Response delete_connection(const Call& call) {
    return deleted(remove_connection(call.context, call.id<SsoConnectionId>()).id);
}

Response post_sign_in_route(const Call& call) {
    const Body body(call);
    const std::string identifier = body.text("identifier");
    const auto chosen = body.optional_id<SsoConnectionId>("connection_id");
    return ok(render_route(route_sign_in(call.context.services, identifier, chosen)));
}

Schema route_schema() {
    using namespace schema;
    return named("SignInRoute",
                 object({{"code", nullable(choice({no_connection, multiple_connections}))},
                         {"enterprise_connection_id", nullable(text())},
                         {"supported_strategies", list(choice({strategy}))},
                         {"organization_id", nullable(text())},
                         {"candidates", list(object({{"id", text()}, {"name", text()}}))}}));
}

Routes sso_routes() {
    using namespace schema;
    using enum ErrorCode;
    const Schema role = choice({"admin", "member"});
    const Schema connection = named("Connection", object({{"id", text()},
                                                          {"name", text()},
                                                          {"domains", list(text())},
                                                          {"default_role", nullable(role)},
                                                          {"enabled", flag()},
                                                          {"created_at", time()}}));
    const auto settings = [&](const Schema& name) {
        return Fields{{"name", name},
                      {"domains", omissible(list(text()))},
                      {"default_role", omissible(role)},
                      {"enabled", omissible(flag())}};
    };
    return {
        Route("POST", "/v1/auth/orgs/connections", Access::owner, "Add an SSO connection",
              post_connection)
            .takes(settings(text()))
            .creates(connection)
            .fails_with({domain_not_found, limit_reached}),
        Route("GET", "/v1/auth/orgs/connections", Access::reader, "List SSO connections",
              get_connections)
            .lists(page("connections", connection)),
        Route("GET", "/v1/auth/orgs/connections/{id}", Access::reader, "Read an SSO connection",
              get_connection)
            .answers(connection)
            .fails_with({connection_not_found}),
        Route("PATCH", "/v1/auth/orgs/connections/{id}", Access::owner, "Change an SSO connection",
              patch_connection)
            .takes(settings(omissible(text())))
            .answers(connection)
            .fails_with({connection_not_found, domain_not_found}),
        Route("DELETE", "/v1/auth/orgs/connections/{id}", Access::owner, "Remove an SSO connection",
              delete_connection)
            .answers(deletion())
            .fails_with({connection_not_found}),
        Route("POST", "/v1/sign-in-routes", Access::operator_only,
              "Find the connection for a sign-in", post_sign_in_route)
            .takes({{"identifier", text()}, {"connection_id", omissible(text())}})
            .answers(route_schema()),
    };
}

}  // namespace

Capability sso_capability() {
    return {.resources = {{"SSO routing", sso_routes()}},
            .domains = {.describe = add_connections, .role_through = role_through},
            .domain_fields = {{"connection_ids", schema::list(schema::text())}}};
}

}  // namespace redirect_guard
