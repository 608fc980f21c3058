#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "redirect_guard/names.h"
#include "sidecar/api/limits.h"

namespace redirect_guard {

struct Rate {
    unsigned per_minute = 1;
    /// How many requests may come at once after a rest.
    unsigned burst = 1;
};

/// A token bucket for each organization. Many threads may use it at once.
class RateLimiter {
public:
    using Clock = std::chrono::steady_clock;

    /// Past `max_buckets`, the bucket that would be full soonest is forgotten.
    explicit RateLimiter(Rate rate, std::size_t max_buckets = max_rate_buckets);

    /// Takes a token and returns zero, or else returns how long it is until there is one.
    [[nodiscard]] Clock::duration take(const OrganizationId& organization, Clock::time_point now);

private:
    Clock::duration time_per_token_;
    Clock::duration time_to_fill_;
    std::size_t max_buckets_;
    std::mutex mutex_;
    /// A bucket is kept as the time when it will be full, and a full one is not kept.
    std::map<OrganizationId, Clock::time_point> full_at_;
    std::set<std::pair<Clock::time_point, OrganizationId>> soonest_first_;
};

}  // namespace redirect_guard
