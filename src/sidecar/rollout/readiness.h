#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"
#include "sidecar/base/time.h"
#include "sidecar/store/rollout.h"

namespace redirect_guard {

// Who is ready to be enforced. These rules read no clock and no database.

/// For how long an organization must have been clean.
struct Window {
    [[nodiscard]] std::chrono::milliseconds length() const;
    /// The number, as JSON writes it.
    [[nodiscard]] std::string text() const;

    double days;
};

[[nodiscard]] Result<Window> window_of_days(double days);
[[nodiscard]] Result<Window> parse_window(std::string_view days);

/// Why nobody can be called clean.
struct Doubt {
    /// `no_feedback`, `too_new`, `feedback_lost` or `edge_silent`.
    std::string_view reason;
    std::string message;
    /// When it passes by itself, if it does.
    std::optional<Time> until{};
};

/// A window, placed in time. It ends at the last moment that every edge has reported on, since
/// what has not been taken in is not known to be clean.
struct Coverage {
    Time start;
    Time end;
    std::optional<Doubt> doubt{};
};

/// The first hour of which `coverage_of` and `chart_of` need the history.
[[nodiscard]] Time first_hour_needed(Window window, Time now);
[[nodiscard]] Coverage coverage_of(const FeedbackHistory& history, Window window, Time now);

struct ChartedHour {
    HourOfTraffic traffic;
    /// Whether requests may be missing from the counts.
    bool unknown = false;
};

/// Every hour that the window touches, oldest first.
[[nodiscard]] std::vector<ChartedHour> chart_of(const FeedbackHistory& history,
                                                const Coverage& coverage, Time now);

enum class Readiness : std::uint8_t { ready, not_ready, silent };
inline constexpr auto readiness_names =
    std::to_array<std::string_view>({"ready", "not_ready", "silent"});

[[nodiscard]] std::string_view name_of(Readiness readiness);
[[nodiscard]] Result<Readiness> parse_readiness(std::string_view name);

/// The first of these that holds is an organization's.
enum class Finding : std::uint8_t { refused, not_judged, no_traffic, in_doubt, too_young, clean };

[[nodiscard]] Finding finding_of(const Conduct& conduct, const Coverage& coverage);
[[nodiscard]] Readiness readiness_of(Finding finding);
/// `refused`, `not_judged` or `unknown`, for one who is not ready.
[[nodiscard]] std::optional<std::string_view> obstacle_of(Finding finding);
/// The finding in a sentence. It may quote a host from a request.
[[nodiscard]] std::string explain_finding(const Conduct& conduct, const Coverage& coverage);

}  // namespace redirect_guard
