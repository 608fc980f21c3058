#include "sidecar/api/authentication.h"

#include <algorithm>

#include "redirect_guard/ascii.h"
#include "sidecar/accounts/input.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/accounts/tokens.h"
#include "sidecar/api/cookies.h"
#include "sidecar/base/encoding.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {
namespace {

constexpr std::string_view organization_header = "x-organization-id";

/// What follows `scheme`, which is in lower case and ends in a space. Any case matches it.
std::optional<std::string_view> credentials(std::string_view header, std::string_view scheme) {
    if (header.size() <= scheme.size() || !ascii::starts_with_folded(header, scheme)) {
        return std::nullopt;
    }
    return header.substr(std::min(header.find_first_not_of(' ', scheme.size()), header.size()));
}

/// RFC 7617: `user:password` in Base64. Empty if it is malformed.
std::string password_in(std::string_view encoded) {
    const std::string pair = from_base64(encoded);
    const std::size_t colon = pair.find(':');
    return colon == std::string::npos ? "" : pair.substr(colon + 1);
}

std::string presented_token(const Request& request) {
    const std::string_view header = request.header("authorization").value_or("");
    if (const auto token = credentials(header, "bearer ")) {
        return std::string(*token);
    }
    if (const auto encoded = credentials(header, "basic ")) {
        return password_in(*encoded);
    }
    throw Failure(
        "missing_token", "The request has no token.",
        "Send Authorization: Bearer TOKEN. The operator's is in state_dir, as operator-token.");
}

Caller signed_in_caller(const Request& request, const Sessions& sessions, std::string_view cookie) {
    const std::optional<Session> session = sessions.find(cookie);
    if (!session) {
        throw Failure("session_ended", "The session has ended.", "Sign in again.");
    }
    require_csrf_token(request, sessions.csrf_token(*session));
    return caller_for(session->member);
}

Failure bad_organization_header(const Problem& problem) {
    return {ErrorCode::invalid_parameter,
            Problem{problem.reason, "X-Organization-Id: " + problem.message},
            "Name the organization to act for in one X-Organization-Id header.",
            {{"field", "X-Organization-Id"}}};
}

OrganizationId organization_in_header(const Request& request) {
    // A proxy may have vetted one of two, and not the one that would be used here.
    if (std::ranges::count(request.headers, organization_header, &Headers::value_type::first) > 1) {
        throw bad_organization_header(bad_input("duplicate_header", "It is given twice."));
    }
    const std::optional<std::string_view> header = request.header(organization_header);
    if (!header) {
        throw bad_organization_header(bad_input("missing_header", "This route requires it."));
    }
    Result<OrganizationId> id = parse_organization_id(*header);
    if (!id) {
        throw bad_organization_header(id.problem());
    }
    return std::move(*id);
}

void require_permission(const Caller& member, const Request& request, Access access) {
    if (access == Access::operator_only) {
        throw Failure("operator_only", "Only the operator may do this.",
                      "A member's routes are under /v1/auth/orgs.");
    }
    // The other is not looked up, so that the answer cannot tell whether it exists.
    if (request.header(organization_header) &&
        organization_in_header(request) != member.organization) {
        throw Failure("other_organization", "The token is for another organization.",
                      "Leave X-Organization-Id out: a member's token names its organization.");
    }
    if (access == Access::admin && member.role < Role::admin) {
        throw Failure("admin_only", "Only an admin or an owner may do this.",
                      "Ask an admin or an owner of the organization.");
    }
    if (access == Access::owner && member.role != Role::owner) {
        throw Failure("owner_only", "Only an owner may do this.",
                      "Ask an owner of the organization.");
    }
}

}  // namespace

Caller authenticate(const Request& request, const Digest& operator_token,
                    const Services& services) {
    const std::optional<std::string_view> cookie = session_cookie(request, services.policy);
    // The console's own calls may carry a password that the browser keeps for a proxy.
    if (cookie && (request.header(csrf_header) || !request.header("authorization"))) {
        return signed_in_caller(request, {services, operator_token}, *cookie);
    }
    const std::string token = presented_token(request);
    if (same_digest(sha256(token), operator_token)) {
        return caller_for(std::nullopt);
    }
    return caller_for(require_token_holder(services.store.read(), token));
}

Caller authorize(Caller caller, const Request& request, Access access, const PathValues& path,
                 Store& store) {
    if (caller.actor != operator_actor) {
        require_permission(caller, request, access);
        return caller;
    }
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
