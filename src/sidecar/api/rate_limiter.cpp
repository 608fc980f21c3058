#include "sidecar/api/rate_limiter.h"

#include <algorithm>

namespace redirect_guard {

RateLimiter::RateLimiter(Rate rate, std::size_t max_buckets)
    : time_per_token_(Clock::duration(std::chrono::minutes(1)) / rate.per_minute),
      time_to_fill_(time_per_token_ * std::min(rate.burst, max_rate_burst)),
      max_buckets_(max_buckets) {}

RateLimiter::Clock::duration RateLimiter::take(const std::string& holder, Clock::time_point now) {
    const std::lock_guard lock(mutex_);
    Clock::time_point& full_at = full_at_.try_emplace(holder, now).first->second;
    const Clock::time_point later = std::max(full_at, now) + time_per_token_;
    if (later - now > time_to_fill_) {
        return later - now - time_to_fill_;
    }
    soonest_first_.erase({full_at, holder});
    soonest_first_.emplace(later, holder);
    full_at = later;
    while (soonest_first_.size() > max_buckets_ || soonest_first_.begin()->first <= now) {
        full_at_.erase(soonest_first_.begin()->second);
        soonest_first_.erase(soonest_first_.begin());
    }
    return {};
}

}  // namespace redirect_guard
