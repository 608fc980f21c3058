#include "sidecar/api/authentication.h"

#include <openssl/crypto.h>
#include <strings.h>

#include <algorithm>

#include "sidecar/domains/failure.h"
#include "sidecar/domains/input.h"
#include "sidecar/domains/organizations.h"

namespace redirect_guard {
namespace {

Failure unauthorized(const char* reason, const char* message) {
    return {ErrorCode::unauthorized,
            {reason, message},
            "Send Authorization: Bearer TOKEN. The operator's is in state_dir, as operator-token."};
}

std::string_view presented_token(const Request& request) {
    constexpr std::string_view scheme = "Bearer ";
    std::string_view value = request.header("authorization").value_or("");
    if (value.size() <= scheme.size() ||
        strncasecmp(value.data(), scheme.data(), scheme.size()) != 0) {
        throw unauthorized("missing_token", "The request has no bearer token.");
    }
    value.remove_prefix(std::min(value.find_first_not_of(' ', scheme.size()), value.size()));
    return value;
}

Failure bad_organization_header(const Problem& problem) {
    return {ErrorCode::invalid_parameter,
            {problem.reason, "X-Organization-Id: " + problem.message},
            "Name the organization to act for in one X-Organization-Id header.",
            {{"field", "X-Organization-Id"}}};
}

OrganizationId organization_in_header(const Request& request) {
    constexpr std::string_view name = "x-organization-id";
    // A proxy may have vetted one of two, and not the one that would be used here.
    if (std::ranges::count(request.headers, name, &Headers::value_type::first) > 1) {
        throw bad_organization_header({"duplicate_header", "It is given twice."});
    }
    const std::optional<std::string_view> header = request.header(name);
    if (!header) {
        throw bad_organization_header({"missing_header", "This route requires it."});
    }
    Result<OrganizationId> id = parse_organization_id(*header);
    if (!id) {
        throw bad_organization_header(id.problem());
    }
    return std::move(*id);
}

}  // namespace

Caller authenticate(const Request& request, Access access, const PathValues& path,
                    const Digest& operator_token, Store& store) {
    if (access == Access::anyone) {
        return {};
    }
    const Digest token = sha256(presented_token(request));
    if (CRYPTO_memcmp(token.data(), operator_token.data(), token.size()) != 0) {
        throw unauthorized("unknown_token", "The token is not known.");
    }
    Caller caller{.actor = "operator", .organization = {}};
    if (access != Access::operator_only) {
        caller.organization = organization_in_header(request);
    } else if (const auto named = path.find("org"); named != path.end()) {
        caller.organization = OrganizationId(named->second);
    }
    if (!caller.organization.empty()) {
        require_organization(store.read(), caller);
    }
    return caller;
}

}  // namespace redirect_guard
