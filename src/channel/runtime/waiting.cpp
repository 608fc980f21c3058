#include "channel/runtime/waiting.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

#include "channel/runtime/channel_limits.h"

namespace redirect_guard {

Flag::Flag() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!descriptor_) {
        throw_errno("create", "an eventfd");
    }
}

void Flag::raise() {
    eventfd_write(descriptor_.get(), 1);
}

void Flag::lower() {
    eventfd_t count = 0;
    eventfd_read(descriptor_.get(), &count);
}

bool wait_for(int descriptor, short events, Milliseconds timeout, const Flag& stop) {
    std::array<pollfd, 2> watched{{{descriptor, events, 0}, {stop.descriptor(), POLLIN, 0}}};
    const auto deadline = SteadyClock::now() + timeout;
    while (poll(watched.data(), watched.size(), static_cast<int>(std::max(timeout, {}).count())) <
               0 &&
           errno == EINTR) {
        timeout = std::chrono::ceil<Milliseconds>(deadline - SteadyClock::now());
    }
    if (watched[1].revents != 0) {
        throw Stopped();
    }
    return watched[0].revents != 0;
}

Backoff::Backoff() : Backoff(channel_limits::first_retry_delay, channel_limits::max_retry_delay) {}

Milliseconds Backoff::next() {
    ceiling_ = std::clamp(2 * ceiling_, first_, longest_);
    return Milliseconds(
        std::uniform_int_distribution(ceiling_.count() / 2, ceiling_.count())(random_));
}

}  // namespace redirect_guard
