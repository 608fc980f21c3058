#include "sidecar/rollout/readiness.h"

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <limits>

#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"
#include "sidecar/rollout/limits.h"

namespace redirect_guard {
namespace {

constexpr std::chrono::hours one_hour{1};

Time hour_of(Time time) {
    return std::chrono::floor<std::chrono::hours>(time);
}

std::string in_utc(Time time) {
    return format_time(time, "%F %T UTC");
}

const HourOfTraffic* find_hour(const FeedbackHistory& history, Time start) {
    const auto hour = std::ranges::lower_bound(history.hours, start, {}, &HourOfTraffic::start);
    return hour != history.hours.end() && hour->start == start ? &*hour : nullptr;
}

/// The latest moment of which the feedback is not whole, if it matters to a window from `start`.
std::optional<Time> last_gap(const FeedbackHistory& history, Time start, Time end) {
    std::optional<Time> gap;
    for (Time hour = hour_of(start); hour < hour_of(end); hour += one_hour) {
        if (find_hour(history, hour) == nullptr) {
            gap = hour + one_hour;
        }
    }
    for (const HourOfTraffic& hour : history.hours) {
        gap = std::max(gap, hour.last_loss_at);
    }
    return gap >= start ? gap : std::nullopt;
}

std::optional<Doubt> doubt_about_past(const FeedbackHistory& history, Time since,
                                      const Coverage& coverage) {
    const auto length = coverage.end - coverage.start;
    if (const auto gap = last_gap(history, coverage.start, coverage.end); gap && *gap > since) {
        return Doubt{"feedback_lost",
                     "Feedback was lost, or a request of no known caller was not judged, as late "
                     "as " +
                         in_utc(*gap) + ".",
                     *gap + length};
    }
    if (since >= coverage.start) {
        return Doubt{"too_new", "Feedback began only at " + in_utc(since) + ".", since + length};
    }
    return std::nullopt;
}

std::string explain_last_refusal(const Conduct& conduct, Time time) {
    const std::string host = conduct.refused_host.empty() ? "" : " for " + conduct.refused_host;
    const std::string reason = conduct.refused_reason.empty() ? ", and no details were kept"
                                                              : ": " + conduct.refused_reason;
    return "A request" + host + " was refused at " + in_utc(time) + reason + ".";
}

}  // namespace

std::chrono::milliseconds Window::length() const {
    return std::chrono::ceil<std::chrono::milliseconds>(
        std::chrono::duration<double, std::chrono::days::period>(days));
}

std::string Window::text() const {
    constexpr std::size_t sign_point_and_exponent = 8;
    std::array<char, std::numeric_limits<double>::max_digits10 + sign_point_and_exponent> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), days).ptr};
}

Result<Window> window_of_days(double days) {
    if (days > 0 && days <= max_window_days) {
        return Window{days};
    }
    return bad_input("malformed", "It must be a number above 0 and at most " +
                                      std::to_string(max_window_days) + ", such as 7 or 0.5.");
}

Result<Window> parse_window(std::string_view days) {
    return window_of_days(parse_number<double>(days).value_or(0));
}

Time first_hour_needed(Window window, Time now) {
    return hour_of(now - max_report_age - window.length());
}

Coverage coverage_of(const FeedbackHistory& history, Window window, Time now) {
    Coverage coverage{.start = now - window.length(), .end = now};
    if (!history.since || !history.oldest_report) {
        coverage.doubt = Doubt{"no_feedback",
                               "No running edge sends feedback. It takes redirect_guard_feedback "
                               "on in NGINX, and a running sidecar."};
        return coverage;
    }
    const auto& [edge_name, heard_at] = *history.oldest_report;
    if (now - heard_at > max_report_age) {
        coverage.doubt = Doubt{"edge_silent", "No sidecar has heard from the edge " + edge_name +
                                                  " since " + in_utc(heard_at) + "."};
        return coverage;
    }
    coverage.end = std::min(now, heard_at);
    coverage.start = coverage.end - window.length();
    coverage.doubt = doubt_about_past(history, *history.since, coverage);
    return coverage;
}

std::vector<ChartedHour> chart_of(const FeedbackHistory& history, const Coverage& coverage,
                                  Time now) {
    const std::optional<LastReport>& oldest = history.oldest_report;
    const Time silent_from =
        oldest && now - oldest->heard_at > max_report_age ? hour_of(oldest->heard_at) : Time::max();
    std::vector<ChartedHour> chart;
    for (Time start = hour_of(coverage.start); start <= coverage.end; start += one_hour) {
        const HourOfTraffic* const hour = find_hour(history, start);
        chart.push_back({hour != nullptr ? *hour : HourOfTraffic{.start = start},
                         hour == nullptr || hour->last_loss_at || start >= silent_from});
    }
    return chart;
}

std::string_view name_of(Readiness readiness) {
    return readiness_names.at(static_cast<std::size_t>(readiness));
}

Result<Readiness> parse_readiness(std::string_view name) {
    const auto* const found = std::ranges::find(readiness_names, name);
    if (found == readiness_names.end()) {
        return bad_input("unknown_status", "It must be ready, not_ready or silent.");
    }
    return static_cast<Readiness>(found - readiness_names.begin());
}

Finding finding_of(const Conduct& conduct, const Coverage& coverage) {
    if (conduct.last_refused_at >= coverage.start) {
        return Finding::refused;
    }
    if (conduct.last_not_judged_at >= coverage.start) {
        return Finding::not_judged;
    }
    if (conduct.last_allowed_at < coverage.start) {
        return Finding::no_traffic;
    }
    if (coverage.doubt) {
        return Finding::in_doubt;
    }
    // Before it was created, its requests were nobody's.
    return conduct.created_at > coverage.start ? Finding::too_young : Finding::clean;
}

Readiness readiness_of(Finding finding) {
    if (finding == Finding::clean) {
        return Readiness::ready;
    }
    return finding == Finding::no_traffic ? Readiness::silent : Readiness::not_ready;
}

std::optional<std::string_view> obstacle_of(Finding finding) {
    if (readiness_of(finding) != Readiness::not_ready) {
        return std::nullopt;
    }
    if (finding == Finding::refused) {
        return "refused";
    }
    return finding == Finding::not_judged ? "not_judged" : "unknown";
}

std::string explain_finding(const Conduct& conduct, const Coverage& coverage) {
    switch (finding_of(conduct, coverage)) {
        case Finding::refused:
            return explain_last_refusal(conduct, conduct.last_refused_at.value_or(Time{}));
        case Finding::not_judged:
            return "A request was not judged at " +
                   in_utc(conduct.last_not_judged_at.value_or(Time{})) + ".";
        case Finding::no_traffic:
            return conduct.last_allowed_at
                       ? "Its last allowed request was at " + in_utc(*conduct.last_allowed_at) + "."
                       : "No request of it has been allowed yet.";
        case Finding::in_doubt:
            return coverage.doubt.value_or(Doubt{}).message;
        case Finding::too_young:
            return "It was created only at " + in_utc(conduct.created_at) + ".";
        case Finding::clean:
            break;
    }
    return "No refusal since " + in_utc(coverage.start) + ".";
}

}  // namespace redirect_guard
