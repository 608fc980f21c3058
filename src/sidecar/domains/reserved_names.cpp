#include "sidecar/domains/reserved_names.h"

#include <algorithm>
#include <array>
#include <string>

#include "redirect_guard/url.h"
#include "sidecar/base/errors.h"

namespace redirect_guard {
namespace {

/// RFC 6761, RFC 7686 and RFC 9476.
constexpr std::array<std::string_view, 3> outside_dns{"invalid", "onion", "alt"};
/// RFC 6762 with its appendix G, RFC 8375, and ICANN's `internal`. Directories and clusters serve
/// these by ordinary DNS, even `local`.
constexpr std::array<std::string_view, 9> private_zones{
    "local", "internal", "intranet", "private", "corp", "home", "lan", "home.arpa", "localdomain"};

}  // namespace

std::optional<Problem> check_served_by_dns(std::string_view name) {
    if (is_within(name, "localhost")) {
        return bad_input("reserved_name",
                         std::string(name) +
                             " is each user's own machine, so DNS cannot prove it. It needs no "
                             "domain: ask the operator to turn on redirect_guard_loopback.");
    }
    for (const std::string_view zone : outside_dns) {
        if (is_within(name, zone)) {
            return bad_input("reserved_name", "DNS has no names under ." + std::string(zone) +
                                                  ", so it cannot prove " + std::string(name) +
                                                  ". Ask the operator for a grant.");
        }
    }
    return std::nullopt;
}

bool is_private_name(std::string_view name) {
    return std::ranges::any_of(private_zones,
                               [&](std::string_view zone) { return is_within(name, zone); });
}

}  // namespace redirect_guard
