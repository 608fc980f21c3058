#include "sidecar/rollout/readiness.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <vector>

#include "../edge/property.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;

/// One customer with a request an hour ago, behind an edge that has reported for ten days.
class ReadinessRule : public testing::Test {
protected:
    ReadinessRule() {
        for (Time hour = now - 240h - 30min; hour < now; hour += 1h) {
            history.hours.push_back({.start = hour});
        }
    }

    [[nodiscard]] Coverage coverage() const { return coverage_of(history, window, now); }
    [[nodiscard]] Finding finding() const { return finding_of(conduct, coverage()); }
    [[nodiscard]] Doubt doubt() const { return coverage().doubt.value_or(Doubt{}); }
    [[nodiscard]] auto hour_at(Time time) {
        return history.hours.begin() + (time - history.hours.front().start) / 1h;
    }
    void lose(Time time) { hour_at(time)->last_loss_at = time; }

    [[nodiscard]] std::vector<Time> unknown_hours() const {
        std::vector<Time> starts;
        for (const ChartedHour& hour : chart_of(history, coverage(), now)) {
            if (hour.unknown) {
                starts.push_back(hour.traffic.start);
            }
        }
        return starts;
    }

    const Time now{500'000h + 30min};
    Window window{1};
    FeedbackHistory history{.since = now - 240h, .oldest_report = LastReport{"north", now}};
    Conduct conduct{.created_at = now - 240h, .last_allowed_at = now - 1h};
};

TEST_F(ReadinessRule, TrafficWithNoRefusalIsReady) {
    EXPECT_EQ(readiness_of(finding()), Readiness::ready);
    EXPECT_EQ(obstacle_of(finding()), std::nullopt);
    EXPECT_THAT(unknown_hours(), testing::IsEmpty());
    EXPECT_EQ(chart_of(history, coverage(), now).size(), 25U);
}

TEST_F(ReadinessRule, ARefusalCountsUntilItLeavesTheWindow) {
    conduct.last_refused_at = now - 24h;
    EXPECT_EQ(obstacle_of(finding()), "refused");
    conduct.last_refused_at = now - 24h - 1ms;
    EXPECT_EQ(finding(), Finding::clean);
}

TEST_F(ReadinessRule, ARequestThatWasNotJudgedIsNotClean) {
    conduct.last_not_judged_at = now - 24h;
    EXPECT_EQ(obstacle_of(finding()), "not_judged");
}

TEST_F(ReadinessRule, NoRequestInTheWindowIsSilence) {
    conduct.last_allowed_at = now - 25h;
    EXPECT_EQ(readiness_of(finding()), Readiness::silent);
    conduct.last_allowed_at.reset();
    EXPECT_EQ(readiness_of(finding()), Readiness::silent);
    conduct.last_refused_at = now;
    EXPECT_EQ(readiness_of(finding()), Readiness::not_ready);
}

TEST_F(ReadinessRule, ANewOrganizationWaitsAWholeWindow) {
    conduct.created_at = now - 2h;
    EXPECT_EQ(obstacle_of(finding()), "unknown");
}

TEST_F(ReadinessRule, FeedbackMustHaveRunForTheWholeWindow) {
    window = {11};
    EXPECT_EQ(doubt().reason, "too_new");
    EXPECT_EQ(doubt().until, now + 24h);
    EXPECT_EQ(obstacle_of(finding()), "unknown");
}

TEST_F(ReadinessRule, ALossHoldsEveryoneBackForAWindow) {
    lose(now - 24h - 1ms);
    EXPECT_EQ(finding(), Finding::clean);
    lose(now - 3h);
    EXPECT_EQ(doubt().reason, "feedback_lost");
    EXPECT_EQ(doubt().until, now + 21h);
    EXPECT_THAT(unknown_hours(), testing::Contains(now - 3h - 30min));
}

TEST_F(ReadinessRule, AnHourWithNoReportIsALoss) {
    history.hours.erase(hour_at(now - 3h));
    EXPECT_EQ(doubt().reason, "feedback_lost");
    EXPECT_EQ(doubt().until, now + 21h + 30min);
    EXPECT_THAT(unknown_hours(), testing::ElementsAre(now - 3h - 30min));
}

TEST_F(ReadinessRule, AnHourThatHasJustBegunIsNoLoss) {
    history.oldest_report = LastReport{"north", now + 30min - 1s};
    EXPECT_EQ(finding_of(conduct, coverage_of(history, window, now + 30min + 1s)), Finding::clean);
}

TEST_F(ReadinessRule, ASilentEdgeHoldsEveryoneBack) {
    history.oldest_report = LastReport{"north", now - 1h};
    EXPECT_EQ(doubt().reason, "edge_silent");
    EXPECT_THAT(explain_finding(conduct, coverage()), testing::HasSubstr("north"));
    EXPECT_THAT(unknown_hours(), testing::ElementsAre(now - 90min, now - 30min));
}

TEST_F(ReadinessRule, EdgesThatHaveAllStoppedVouchForNothing) {
    history.oldest_report.reset();
    EXPECT_EQ(doubt().reason, "no_feedback");
    EXPECT_EQ(finding(), Finding::in_doubt);
}

TEST_F(ReadinessRule, TimeThatIsNotYetReportedOnDoesNotCountAsClean) {
    window = {5.0 / 86'400};
    conduct.last_allowed_at = now;
    conduct.last_refused_at = now - 8s;
    EXPECT_EQ(finding(), Finding::clean);
    history.oldest_report = LastReport{"north", now - 4s};
    EXPECT_EQ(finding(), Finding::refused);
}

TEST_F(ReadinessRule, NobodyIsReadyUnlessEveryMinuteWasSeenAndClean) {
    const FeedbackHistory whole = history;
    const auto any_time = [&] { return now - std::chrono::minutes(any_below(600)); };
    expect_property(2'000, [&] {
        history = whole;
        window = {(1 + any_below(8)) / 32.0};
        const Time lost = any_time();
        const Time unreported = any_time() - 1h;
        lose(lost);
        const Time missing_hour = hour_at(unreported)->start;
        history.hours.erase(hour_at(unreported));
        conduct.last_allowed_at = any_time();
        conduct.last_refused_at = any_time();
        conduct.last_not_judged_at = any_time();

        bool seen = false;
        bool clean = true;
        for (Time time = now - window.length(); time <= now; time += 1min) {
            seen = seen || time == conduct.last_allowed_at;
            clean = clean && time != lost && time != conduct.last_refused_at &&
                    time != conduct.last_not_judged_at &&
                    (time < missing_hour || time >= missing_hour + 1h);
        }
        RC_ASSERT((finding() == Finding::clean) == (seen && clean));
    });
}

TEST(ReadinessWindow, IsAboveZeroAndAtMostThirtyDays) {
    EXPECT_EQ(parse_window("0.5")->length(), 12h);
    EXPECT_EQ(parse_window("30")->text(), "30");
    EXPECT_EQ(parse_window("1e-300")->length(), 1ms);
    for (const char* days : {"", "0", "-1", "30.01", "nan", "inf", "1e999", "7d", " 7", "0,5"}) {
        EXPECT_FALSE(parse_window(days)) << days;
    }
}

}  // namespace
}  // namespace redirect_guard
