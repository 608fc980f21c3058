#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "redirect_guard/digest.h"
#include "sidecar/config/config.h"
#include "sidecar/notify/sender.h"

namespace redirect_guard {

/// Empties the outbox for as long as it lasts. Each destination has a thread of its own, so one
/// that is down holds up no other.
class Dispatcher {
public:
    /// Make it before other threads share the store, and end it after them.
    Dispatcher(Store& store, std::function<Time()> now, const EmailConfig& email,
               const Digest& secret);
    ~Dispatcher();
    Dispatcher(const Dispatcher&) = delete;
    Dispatcher& operator=(const Dispatcher&) = delete;

private:
    /// Does some work, and says when to call again.
    using Step = std::function<Time(const std::stop_token&)>;

    std::jthread repeat(Step step);
    std::jthread start_courier(const std::string& destination, std::unique_ptr<Sender> sender);
    void follow_endpoints();
    void prune();
    void measure_backlog();
    void wake();

    Store& store_;
    std::function<Time()> now_;
    std::mutex mutex_;
    std::condition_variable_any woken_;
    /// Guarded by `mutex_`.
    std::uint64_t wakings_ = 0;
    std::jthread email_courier_;
    /// These three are the supervisor's.
    Time next_measuring_{};
    Time next_pruning_;
    std::map<std::string, std::jthread> webhook_couriers_;
    std::jthread supervisor_;
};

}  // namespace redirect_guard
