#pragma once

#include <chrono>
#include <cstdint>

namespace redirect_guard {

using Milliseconds = std::chrono::milliseconds;
using SteadyClock = std::chrono::steady_clock;

/// The time by which the channel's rules go, so that a test can set it. Waits take real time.
class ChannelClock {
public:
    virtual ~ChannelClock() = default;

    [[nodiscard]] virtual SteadyClock::time_point now() const { return SteadyClock::now(); }
    /// In milliseconds since 1970. It may be wrong, and may be set back.
    [[nodiscard]] virtual std::int64_t wall_time() const {
        const auto time = std::chrono::system_clock::now().time_since_epoch();
        return std::chrono::duration_cast<Milliseconds>(time).count();
    }
};

inline const ChannelClock host_clock;

}  // namespace redirect_guard
