#pragma once

#include <chrono>
#include <future>
#include <random>
#include <stdexcept>

#include "channel/runtime/clock.h"
#include "redirect_guard/descriptor.h"

namespace redirect_guard {

/// A flag that `poll` can wait for.
class Flag {
public:
    Flag();

    void raise();
    void lower();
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

/// Throws if `stop` is raised.
inline void pause_for(Milliseconds time, const Flag& stop) {
    wait_for(-1, 0, time, stop);
}

template <typename Value>
bool is_ready(const std::future<Value>& future) {
    return future.valid() && future.wait_for(Milliseconds(0)) == std::future_status::ready;
}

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
