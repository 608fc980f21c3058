#include "sidecar/api/openapi.h"

#include <algorithm>
#include <cctype>
#include <set>

#include "sidecar/api/cookies.h"
#include "sidecar/api/envelope.h"
#include "sidecar/api/limits.h"
#include "sidecar/api/prefer.h"

namespace redirect_guard {
namespace {

using Components = std::map<std::string_view, Json>;
using CodesByStatus = std::map<unsigned, std::set<std::string_view>>;

template <typename Map>
Json object_of(const Map& map) {
    return Json::object(Json::Members(map.begin(), map.end()));
}

bool acts_for_organization(const Route& route) {
    return route.access != Access::anyone && route.access != Access::operator_only;
}

/// The route's own failures, and those of the checks that come before its handler.
CodesByStatus error_codes(const Route& route) {
    std::vector<ErrorCode> failures = route.failures;
    const auto add_if = [&](bool applies, std::initializer_list<ErrorCode> codes) {
        failures.insert(failures.end(), codes.begin(), applies ? codes.end() : codes.begin());
    };
    using enum ErrorCode;
    add_if(route.access != Access::anyone, {unauthorized, forbidden, database_unavailable});
    add_if(acts_for_organization(route) || route.path.find("{org}") != std::string_view::npos,
           {organization_not_found});
    add_if(acts_for_organization(route) || route.paged, {invalid_parameter});
    add_if(route.request.has_value(), {invalid_request_body});
    add_if(route.rate_limit != RateLimit::none, {rate_limited});

    CodesByStatus codes;
    failures.insert(failures.end(), server_errors.begin(), server_errors.end());
    for (const ErrorCode failure : failures) {
        codes[kind_of(failure).status].insert(kind_of(failure).name);
    }

    return codes;
}

Json content(std::string_view type, const Schema& body, Components& components) {
    components.insert(body.components.begin(), body.components.end());
    return Json::object({{type, Json::object({{"schema", body.json}})}});
}

/// OpenAPI 3.1 gives raw bytes no schema.
Json file_content(std::span<const std::string_view> types) {
    Json::Members members;
    for (const std::string_view type : types) {
        members.emplace_back(type, Json::object({}));
    }
    return Json::object(members);
}

Json success(const Route& route, Components& components) {
    if (!route.served_files.empty()) {
        return Json::object(
            {{"description", "Done"}, {"content", file_content(route.served_files)}});
    }
    const Json body = route.bare_type.empty()
                          ? content(json_type, success_schema(route.response), components)
                          : content(route.bare_type, route.response, components);
    Json::Members members{{"description", "Done"}, {"content", body}};
    if (can_wait_for_edges(route)) {
        members.emplace_back("headers", describe_wait_headers());
    }
    return Json::object(members);
}

Json failure(unsigned status, const std::set<std::string_view>& codes, Components& components) {
    Json::Members members{
        {"description", status < 500 ? "Refused" : "Failed"},
        {"content", content(json_type, failure_schema({codes.begin(), codes.end()}), components)}};
    if (status == kind_of(ErrorCode::rate_limited).status) {
        const Json seconds = Json::object({{"required", true}, {"schema", schema::integer().json}});
        members.emplace_back("headers", Json::object({{"Retry-After", seconds}}));
    }
    return Json::object(members);
}

Json responses(const Route& route, Components& components) {
    std::map<std::string, Json> by_status;
    by_status.emplace(std::to_string(route.status), success(route, components));
    if (!route.served_files.empty()) {
        by_status.emplace("304", Json::object({{"description", "If-None-Match has the ETag"}}));
    }
    for (const auto& [status, codes] : error_codes(route)) {
        by_status.emplace(std::to_string(status), failure(status, codes, components));
    }
    return object_of(by_status);
}

Json parameter(std::string_view name, std::string_view place, const Json& value) {
    return Json::object(
        {{"name", name}, {"in", place}, {"required", place == "path"}, {"schema", value}});
}

std::vector<Json> parameters(const Route& route) {
    const Json text = schema::text().json;
    std::vector<Json> all;
    for (std::string_view rest = route.path; rest.find('{') != std::string_view::npos;) {
        rest.remove_prefix(rest.find('{') + 1);
        all.push_back(parameter(rest.substr(0, rest.find('}')), "path", text));
    }
    if (acts_for_organization(route)) {
        all.push_back(parameter("X-Organization-Id", "header", text));
    }
    if (can_wait_for_edges(route)) {
        all.push_back(describe_prefer_header());
    }
    if (route.takes_csrf_header) {
        all.push_back(parameter("X-CSRF-Token", "header", text));
    }
    for (const auto& [name, filter] : route.filters) {
        all.push_back(parameter(name, "query", filter.json));
    }
    if (!route.served_files.empty()) {
        all.push_back(parameter("If-None-Match", "header", text));
    }
    if (route.paged) {
        all.push_back(parameter("limit", "query",
                                Json::object({{"type", "integer"},
                                              {"minimum", 1},
                                              {"maximum", max_page_size},
                                              {"default", default_page_size}})));
        all.push_back(parameter("cursor", "query", text));
    }
    return all;
}

/// `delete_orgs_org_keys_id`: it changes only if the route does.
std::string operation_id(const Route& route) {
    const std::string_view path = route.path.substr(route.path.starts_with("/v1/") ? 3 : 0);
    std::string id = std::string(route.method).append(path);
    std::erase_if(id, [](char character) { return character == '{' || character == '}'; });
    std::ranges::transform(id, id.begin(), [](unsigned char character) {
        return std::isalnum(character) != 0 ? static_cast<char>(std::tolower(character)) : '_';
    });
    return id;
}

std::string_view audience(Access access) {
    switch (access) {
        case Access::anyone:
            return "Needs no token.";
        case Access::operator_only:
            return "For the operator.";
        case Access::reader:
            return "For every member, and for the operator with X-Organization-Id.";
        case Access::admin:
            return "For admins and owners, and for the operator with X-Organization-Id.";
        case Access::owner:
            break;
    }
    return "For owners, and for the operator with X-Organization-Id.";
}

std::vector<Json> security(Access access) {
    if (access == Access::anyone) {
        return {};
    }
    const std::vector<Json> no_scopes;
    return {Json::object({{"bearer", no_scopes}}), Json::object({{"basic", no_scopes}}),
            Json::object({{"session", no_scopes}, {"csrf", no_scopes}})};
}

Json operation(const Route& route, Components& components) {
    Json::Members members{{"operationId", operation_id(route)},
                          {"tags", std::vector{route.resource}},
                          {"summary", route.summary},
                          {"description", audience(route.access)},
                          {"security", security(route.access)},
                          {"parameters", parameters(route)},
                          {"responses", responses(route, components)}};
    if (route.request) {
        const Json body = content(json_type, *route.request, components);
        members.emplace_back("requestBody", Json::object({{"content", body}}));
    } else if (!route.taken_files.empty()) {
        const Json body = file_content(route.taken_files);
        members.emplace_back("requestBody", Json::object({{"required", true}, {"content", body}}));
    }
    return Json::object(members);
}

Json paths(std::span<const Route> routes, Components& components) {
    std::map<std::string_view, std::map<std::string, Json>> operations;
    for (const Route& route : routes) {
        const std::string id = operation_id(route);
        operations[route.path].emplace(id.substr(0, route.method.size()),
                                       operation(route, components));
    }
    Json::Members members;
    for (const auto& [path, by_method] : operations) {
        members.emplace_back(path, object_of(by_method));
    }
    return Json::object(members);
}

Json security_schemes() {
    const Json basic = Json::object(
        {{"type", "http"}, {"scheme", "basic"}, {"description", "The token is the password."}});
    const auto key = [](std::string_view place, std::string_view name) {
        return Json::object({{"type", "apiKey"}, {"in", place}, {"name", name}});
    };
    return Json::object({{"bearer", Json::object({{"type", "http"}, {"scheme", "bearer"}})},
                         {"basic", basic},
                         {"session", key("cookie", session_cookie_name)},
                         {"csrf", key("header", "X-CSRF-Token")}});
}

}  // namespace

std::string describe_api(std::span<const Route> routes) {
    Components components;
    const Json described = paths(routes, components);
    const Json info =
        Json::object({{"title", "Redirect Guard admin API"}, {"version", REDIRECT_GUARD_VERSION}});
    // Relative to the document, so it holds under any name and prefix that a proxy gives the API.
    const Json server = Json::object({{"url", "."}});
    const Json shared =
        Json::object({{"schemas", object_of(components)}, {"securitySchemes", security_schemes()}});
    const Json document = Json::object({{"openapi", "3.1.0"},
                                        {"info", info},
                                        {"servers", std::vector{server}},
                                        {"paths", described},
                                        {"components", shared}});
    return document.text() + "\n";
}

}  // namespace redirect_guard
