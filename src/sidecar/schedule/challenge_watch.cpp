#include "sidecar/schedule/challenge_watch.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <future>
#include <mutex>
#include <stop_token>
#include <utility>
#include <vector>

#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/domains/challenge_looks.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/operations/failure.h"
#include "sidecar/schedule/limits.h"

namespace redirect_guard {
namespace {

constexpr Counter challenge_looks{"challenge_looks_total",
                                  "Background look-ups for pending challenges, by outcome"};

void log_lost_look(const std::exception& error) {
    write_log(LogLevel::warning, "cannot look for a pending challenge's record",
              {{"cause", error.what()}});
}

void look_and_count(const Services& services, const Challenge& challenge) {
    try {
        if (const auto outcome = look_in_background(services, challenge)) {
            challenge_looks.add({{"outcome", to_string(*outcome)}});
        }
    } catch (const Failure&) {
        // Its record was found just as its owner cancelled or regenerated it.
        challenge_looks.add({{"outcome", to_string(ProofOutcome::found)}});
    } catch (const std::exception& error) {
        log_lost_look(error);
    }
}

/// Each look has a thread of its own, so a slow name holds up no other.
void start_due_looks(const Services& services, std::vector<std::future<void>>& looks) {
    std::erase_if(looks, [](const std::future<void>& look) {
        return look.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
    });
    const std::size_t room =
        std::min(max_challenge_looks_per_tick, max_challenge_looks_at_once - looks.size());
    for (Challenge& challenge : claim_looks(services, room)) {
        looks.push_back(std::async(std::launch::async, look_and_count, std::cref(services),
                                   std::move(challenge)));
    }
}

}  // namespace

std::jthread watch_challenges(const Services& services) {
    for (const auto outcome : {ProofOutcome::found, ProofOutcome::missing, ProofOutcome::unknown}) {
        challenge_looks.add({{"outcome", to_string(outcome)}}, 0);
    }
    return std::jthread([&services](const std::stop_token& stop) {
        std::vector<std::future<void>> looks;
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any stopped;
        while (!stop.stop_requested()) {
            std::chrono::milliseconds pause = challenge_look_tick;
            try {
                start_due_looks(services, looks);
            } catch (const std::exception& error) {
                log_lost_look(error);
                pause = schedule_retry_delay;
            }
            stopped.wait_for(lock, stop, pause, [] { return false; });
        }
    });
}

}  // namespace redirect_guard
