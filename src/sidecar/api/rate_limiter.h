#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <utility>

#include "sidecar/api/limits.h"

namespace redirect_guard {

/// A token bucket for each organization, or each member. Many threads may use it at once.
class RateLimiter {
public:
    using Clock = std::chrono::steady_clock;

    /// Past `max_buckets`, the bucket that would be full soonest is forgotten.
    explicit RateLimiter(Rate rate, std::size_t max_buckets = max_rate_buckets);

    /// Takes a token and returns zero, or else returns how long it is until there is one.
    [[nodiscard]] Clock::duration take(const std::string& holder, Clock::time_point now);

private:
    Clock::duration time_per_token_;
    Clock::duration time_to_fill_;
    std::size_t max_buckets_;
    std::mutex mutex_;
    /// A bucket is kept as the time when it will be full, and a full one is not kept.
    std::map<std::string, Clock::time_point> full_at_;
    std::set<std::pair<Clock::time_point, std::string>> soonest_first_;
};

}  // namespace redirect_guard
