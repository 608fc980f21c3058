#include <array>

#include "sidecar/api/handlers.h"

namespace redirect_guard {
namespace {

using enum Access;

constexpr auto route_table = std::to_array<Route>({
    {"GET", "/healthz", anyone, "Whether the process is up", handlers::get_health},
    {"GET", "/readyz", anyone, "Whether changes can reach the edge", handlers::get_readiness},

    {"POST", "/v1/orgs", operator_only, "Create an organization", handlers::post_organization},
    {"GET", "/v1/orgs", operator_only, "List organizations", handlers::get_organizations},
    {"GET", "/v1/orgs/{org}", operator_only, "Read an organization", handlers::get_organization},
    {"DELETE", "/v1/orgs/{org}", operator_only, "Delete an organization and all that it has",
     handlers::delete_organization},

    {"POST", "/v1/orgs/{org}/keys", operator_only, "Make or register an API key",
     handlers::post_key},
    {"GET", "/v1/orgs/{org}/keys", operator_only, "List API keys", handlers::get_keys},
    {"DELETE", "/v1/orgs/{org}/keys/{id}", operator_only, "Revoke an API key",
     handlers::delete_key},

    {"POST", "/v1/auth/orgs/domains/challenges/dns", owner, "Start a DNS challenge",
     handlers::post_challenge},
    {"POST", "/v1/auth/orgs/domains/challenges/dns/verify", owner, "Verify a DNS challenge",
     handlers::post_verification},
    {"GET", "/v1/auth/orgs/domains/challenges", reader, "List unfinished challenges",
     handlers::get_challenges},
    {"GET", "/v1/auth/orgs/domains/challenges/{id}", reader, "Poll a challenge",
     handlers::get_challenge},
    {"DELETE", "/v1/auth/orgs/domains/challenges/{id}", owner, "Cancel a challenge",
     handlers::delete_challenge},

    {"GET", "/v1/auth/orgs/domains", reader, "List domains and unfinished challenges",
     handlers::get_domains},
    {"GET", "/v1/auth/orgs/domains/{id}", reader, "Read a domain", handlers::get_domain},
    {"DELETE", "/v1/auth/orgs/domains/{id}", owner, "Remove a domain and its patterns",
     handlers::delete_domain},
    {"PATCH", "/v1/auth/orgs/domains/{id}", owner, "Change a domain's settings",
     handlers::patch_domain},
    {"POST", "/v1/auth/orgs/domains/{id}/verify", owner, "Check a domain now",
     handlers::post_domain_check},
    {"POST", "/v1/auth/orgs/domains/{id}/regenerate", owner, "Start a challenge with a new token",
     handlers::post_regeneration},
    {"POST", "/v1/orgs/{org}/domains/{id}/reverse-takeover", operator_only,
     "Give back a domain that was taken over", handlers::post_takeover_reversal},

    {"POST", "/v1/auth/orgs/redirect-uris", owner, "Register a pattern", handlers::post_pattern},
    {"GET", "/v1/auth/orgs/redirect-uris", reader, "List patterns", handlers::get_patterns},
    {"DELETE", "/v1/auth/orgs/redirect-uris/{id}", owner, "Delete a pattern",
     handlers::delete_pattern},
    {"POST", "/v1/auth/orgs/redirect-checks", reader, "Judge a URL as the edge would",
     handlers::post_redirect_check},
});

}  // namespace

std::span<const Route> routes() {
    return route_table;
}

}  // namespace redirect_guard
