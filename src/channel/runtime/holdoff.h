#pragma once

#include <algorithm>
#include <cstddef>
#include <exception>

#include "channel/runtime/channel_limits.h"
#include "channel/runtime/waiting.h"

namespace redirect_guard {

/// Spaces out the attempts to move a whole table. The pause grows with each failure, but no
/// further than the wasted work deserves, so a small table is tried again at once.
class Holdoff {
public:
    explicit Holdoff(const ChannelClock& clock) : clock_(clock) {}

    /// Throws the last failure again while its pause lasts.
    void check() const {
        if (failure_ && clock_.now() < end_) {
            std::rethrow_exception(failure_);
        }
    }

    void fail(std::exception_ptr failure, std::size_t wasted_bytes) {
        const auto chunks = static_cast<int>(wasted_bytes / channel_limits::chunk_bytes);
        failure_ = std::move(failure);
        end_ = clock_.now() + std::min(backoff_.next(), chunks * channel_limits::holdoff_per_chunk);
    }

    void reset() {
        failure_ = nullptr;
        backoff_.reset();
    }

private:
    const ChannelClock& clock_;
    Backoff backoff_{channel_limits::first_holdoff, channel_limits::max_holdoff};
    std::exception_ptr failure_;
    SteadyClock::time_point end_;
};

}  // namespace redirect_guard
