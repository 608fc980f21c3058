#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>
#include <vector>

#include "sidecar/domains/rechecks.h"

namespace redirect_guard {

/// Runs the rechecks as they fall due. One thread talks to the database, in batches. Workers talk
/// to DNS, one name at a time, so a slow name holds up only its own worker.
class RecheckScheduler {
public:
    RecheckScheduler(const Services& services, unsigned concurrency,
                     std::chrono::milliseconds look_up_timeout);
    /// Saves the results that are in and gives back the other claims. It abandons all the
    /// resolver's look-ups, so stop whatever else uses that first.
    ~RecheckScheduler();
    RecheckScheduler(const RecheckScheduler&) = delete;
    RecheckScheduler& operator=(const RecheckScheduler&) = delete;

private:
    void keep_schedule(const std::stop_token& stop);
    void save_results();
    /// Both say whether they left work that is due.
    bool claim_more();
    bool tidy();
    void watch_brake();

    void work(const std::stop_token& stop);
    std::optional<Recheck> take_claim(const std::stop_token& stop);
    [[nodiscard]] bool is_running_low() const { return waiting_.size() <= capacity_ / 2; }

    const Services& services_;
    const std::size_t capacity_;
    const std::chrono::milliseconds lease_;
    Time next_pruning_{};
    std::chrono::steady_clock::time_point next_brake_review_{};
    bool brake_held_ = false;

    std::mutex mutex_;
    std::condition_variable_any claims_arrived_;
    std::condition_variable_any running_low_;
    std::deque<Recheck> waiting_;
    std::vector<Recheck> finished_;

    std::vector<std::jthread> workers_;
    std::jthread keeper_;
};

}  // namespace redirect_guard
