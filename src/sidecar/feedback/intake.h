#pragma once

#include <chrono>
#include <stop_token>
#include <string_view>
#include <thread>

#include "redirect_guard/feedback_inbox.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

/// Moves the edges' reports from Redis into the database, and deletes what has expired there, from
/// a thread of its own. Any number of sidecars may do so at once, and each may die at any moment.
class FeedbackIntake {
public:
    FeedbackIntake(const Services& services, const RedisAddress& redis);

private:
    struct Haul;

    void run(const std::stop_token& stop);
    /// Each of these two says how long to rest.
    std::chrono::milliseconds take_or_explain();
    std::chrono::milliseconds take();
    Haul gather();
    bool save(Haul& haul);
    void account_for(const Haul& haul);
    void warn(std::string_view message, std::string_view cause);
    void keep_up();

    const Services& services_;
    FeedbackInbox inbox_;
    bool is_forbidden_ = false;
    Time next_upkeep_{};
    Time next_heartbeat_{};
    Time next_warning_{};
    std::jthread thread_;
};

}  // namespace redirect_guard
