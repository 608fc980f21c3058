#include "sidecar/api/prefer.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "redirect_guard/ascii.h"
#include "sidecar/base/metrics.h"
#include "sidecar/base/text.h"
#include "sidecar/feedback/edge_watch.h"
#include "sidecar/feedback/limits.h"

namespace redirect_guard {
namespace {

constexpr Counter edge_waits{"edge_waits_total",
                             "Writes that asked to wait for the edges, by outcome."};

constexpr std::string_view reach_header = "Redirect-Guard-Edges";
constexpr std::array<std::string_view, 5> reach_outcomes{"reached", "timeout", "no_feedback",
                                                         "busy", "unknown"};

/// Takes one element off a header's list, in which a quoted string may hold commas.
std::string_view next_preference(std::string_view& list) {
    std::size_t end = 0;
    for (bool quoted = false; end < list.size() && (quoted || list[end] != ','); ++end) {
        quoted = quoted != (list[end] == '"');
        end += quoted && list[end] == '\\' ? 1U : 0U;
    }
    const std::string_view preference = list.substr(0, end);
    list.remove_prefix(std::min(end + 1, list.size()));
    return preference;
}

std::optional<std::chrono::seconds> parse_wait(std::string_view value) {
    if (value.empty() || !std::ranges::all_of(value, ascii::is_digit)) {
        return std::nullopt;
    }
    const auto seconds = parse_number<int>(value);
    return seconds ? std::min(std::chrono::seconds(*seconds), feedback_limits::max_wait)
                   : feedback_limits::max_wait;
}

/// Only the first `wait` counts, and one that cannot be read is ignored (RFC 7240, 2).
std::optional<std::chrono::seconds> preferred_wait(const Request& request) {
    for (const auto& [name, value] : request.headers) {
        for (std::string_view list = value; name == "prefer" && !list.empty();) {
            std::string_view preference = next_preference(list);
            preference = preference.substr(0, preference.find(';'));
            const std::size_t equals = preference.find('=');
            if (lower_case(trim_blanks(preference.substr(0, equals))) == "wait") {
                return parse_wait(trim_blanks(preference.substr(equals + 1), " \t\""));
            }
        }
    }
    return std::nullopt;
}

Json described_header(std::string_view description) {
    return Json::object({{"description", description}, {"schema", schema::text().json}});
}

}  // namespace

bool can_wait_for_edges(const Route& route) {
    return route.method != "GET";
}

void wait_as_preferred(EdgeWatch& watch, const Exchange& exchange, Response& response) {
    if (response.status >= 300 || exchange.route == nullptr ||
        !can_wait_for_edges(*exchange.route)) {
        return;
    }
    const std::optional<std::chrono::seconds> wait = preferred_wait(exchange.request);
    if (!wait) {
        return;
    }
    const EdgeReach reach = watch.await_edges(exchange.caller, *wait);
    const std::string_view outcome = reach_outcomes.at(static_cast<std::size_t>(reach.outcome));
    edge_waits.add({{"outcome", outcome}});
    if (reach.outcome != EdgeReach::Outcome::busy && reach.outcome != EdgeReach::Outcome::unknown) {
        response.headers.emplace_back("Preference-Applied",
                                      "wait=" + std::to_string(wait->count()));
    }
    response.headers.emplace_back(reach_header, "outcome=" + std::string(outcome) +
                                                    ", current=" + std::to_string(reach.current) +
                                                    ", live=" + std::to_string(reach.live) +
                                                    ", silent=" + std::to_string(reach.silent));
}

Json describe_prefer_header() {
    return Json::object({{"name", "Prefer"},
                         {"in", "header"},
                         {"required", false},
                         {"description",
                          "wait=SECONDS holds the answer back until every live edge that sends "
                          "feedback has the change, or for that long."},
                         {"schema", schema::text().json}});
}

Json describe_wait_headers() {
    return Json::object(
        {{"Preference-Applied", described_header("wait=SECONDS, after the limit was applied.")},
         {reach_header,
          described_header("After Prefer: wait, as in outcome=reached, current=2, live=2, "
                           "silent=0. The outcome is one of: " +
                           comma_separated(reach_outcomes) + ".")}});
}

}  // namespace redirect_guard
