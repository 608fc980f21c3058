#pragma once

#include <chrono>
#include <cstdint>
#include <random>
#include <stdexcept>

#include "channel/runtime/descriptor.h"

namespace redirect_guard {

using Milliseconds = std::chrono::milliseconds;
using SteadyClock = std::chrono::steady_clock;

/// The wall clock, in milliseconds since 1970.
std::int64_t wall_time();

/// A flag that `poll` can wait for.
class Flag {
public:
    Flag();

    void raise();
    void lower();
    /// Whether it is raised, now or within `timeout`.
    [[nodiscard]] bool wait(Milliseconds timeout) const;
    [[nodiscard]] int descriptor() const { return descriptor_.get(); }

private:
    Descriptor descriptor_;
};

/// Unwinds a thread that was told to stop.
struct Stopped : std::runtime_error {
    Stopped() : std::runtime_error("stopping") {}
};

/// Whether `descriptor` became ready for the `poll` events in time. Throws if `stop` is raised.
bool wait_for(int descriptor, short events, Milliseconds timeout, const Flag& stop);

/// Delays that double, with jitter so that a fleet does not return all at once.
class Backoff {
public:
    /// For a connection.
    Backoff();
    Backoff(Milliseconds first, Milliseconds longest) : first_(first), longest_(longest) {}

    Milliseconds next();
    void reset() { ceiling_ = {}; }

private:
    Milliseconds first_;
    Milliseconds longest_;
    Milliseconds ceiling_{};
    std::minstd_rand random_{std::random_device()()};
};

}  // namespace redirect_guard
