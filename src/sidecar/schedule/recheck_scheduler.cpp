#include "sidecar/schedule/recheck_scheduler.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/domains/brake.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/limits.h"
#include "sidecar/schedule/limits.h"

namespace redirect_guard {
namespace {

using std::chrono::milliseconds;

constexpr Counter rechecks_made{"rechecks_total", "Scheduled look-ups, by outcome"};
constexpr Gauge recheck_lag{"recheck_lag_seconds", "How overdue the last claimed rechecks were"};
constexpr Gauge brake_holds{"recheck_brake", "1 while the brake on downgrades holds, otherwise 0"};

/// Long enough for every waiting claim's look-up to time out once. With a short interval it is cut
/// down, so that a killed sidecar's claims are not missed for long.
milliseconds lease_for(milliseconds interval, milliseconds look_up_timeout) {
    constexpr auto longest = static_cast<milliseconds::rep>(max_claims_per_worker + 2);
    return std::clamp(interval, 2 * look_up_timeout, longest * look_up_timeout);
}

void log_trouble(const std::exception& error) {
    write_log(LogLevel::warning, "rechecks are delayed", {{"cause", error.what()}});
}

/// A fault of our own is no evidence about the domain, so it gives an unknown outcome.
Proof look_up_and_count(const Services& services, const Domain& domain) {
    Proof proof;
    try {
        proof = look_for_record(services, domain);
    } catch (const std::exception& error) {
        log_trouble(error);
    }
    rechecks_made.add({{"outcome", to_string(proof.outcome)}});
    return proof;
}

}  // namespace

RecheckScheduler::RecheckScheduler(const Services& services, unsigned concurrency,
                                   milliseconds look_up_timeout)
    : services_(services),
      capacity_(concurrency * max_claims_per_worker),
      lease_(lease_for(services.policy.recheck_interval, look_up_timeout)) {
    for (const auto outcome : {ProofOutcome::found, ProofOutcome::missing, ProofOutcome::unknown}) {
        rechecks_made.add({{"outcome", to_string(outcome)}}, 0);
    }
    if (!is_mass_loss(min_mass_loss, min_mass_loss, services.policy.recheck_brake)) {
        write_log(LogLevel::warning, "recheck.brake is 100%, so nothing stops a mass downgrade");
    }
    while (workers_.size() < concurrency) {
        workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
    }
    keeper_ = std::jthread([this](const std::stop_token& stop) { keep_schedule(stop); });
}

RecheckScheduler::~RecheckScheduler() {
    // All are told before any is waited for, or the others would start new look-ups meanwhile.
    keeper_.request_stop();
    std::ranges::for_each(workers_, &std::jthread::request_stop);
    services_.resolver.abandon_look_ups();
    keeper_.join();
    workers_.clear();
    try {
        std::ranges::move(waiting_, std::back_inserter(finished_));
        save_results();
    } catch (const std::exception& error) {
        log_trouble(error);
    }
}

void RecheckScheduler::keep_schedule(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
        bool behind = false;
        milliseconds pause = schedule_tick;
        try {
            save_results();
            watch_brake();
            const bool more_due = claim_more();
            behind = tidy() || more_due;
        } catch (const std::exception& error) {
            log_trouble(error);
            pause = schedule_retry_delay;
        }
        std::unique_lock lock(mutex_);
        running_low_.wait_for(lock, stop, pause, [&] { return behind && is_running_low(); });
    }
}

/// Results that cannot be saved are dropped: their domains fall due again when the lease ends.
void RecheckScheduler::save_results() {
    std::unique_lock lock(mutex_);
    const std::vector<Recheck> results = std::exchange(finished_, {});
    lock.unlock();
    finish_rechecks(services_, results);
}

bool RecheckScheduler::claim_more() {
    std::unique_lock lock(mutex_);
    if (!is_running_low()) {
        return true;
    }
    const std::size_t room = capacity_ - waiting_.size();
    lock.unlock();

    std::vector<Recheck> claimed = claim_rechecks(services_, room, lease_);
    if (claimed.empty()) {
        recheck_lag.set(0);
        return false;
    }
    const Time now = services_.now();
    const Time due = claimed.front().domain.next_check_at.value_or(now);
    recheck_lag.set(std::chrono::duration<double>(now - due).count());

    lock.lock();
    std::ranges::move(claimed, std::back_inserter(waiting_));
    claims_arrived_.notify_all();
    return claimed.size() == room;
}

bool RecheckScheduler::tidy() {
    if (services_.now() >= next_pruning_ && !prune_challenges(services_)) {
        next_pruning_ = services_.now() + challenge_pruning_period;
    }
    return advance_distant_rechecks(services_);
}

void RecheckScheduler::watch_brake() {
    const auto now = std::chrono::steady_clock::now();
    if (now < next_brake_review_) {
        return;
    }
    next_brake_review_ = now + brake_review_period;
    const std::optional<HeldBrake> brake = review_brake(services_);
    brake_holds.set(brake ? 1 : 0);
    if (std::exchange(brake_held_, brake.has_value()) != brake.has_value()) {
        write_log(LogLevel::warning,
                  brake ? explain(*brake) : "the brake on downgrades has lifted");
    }
}

void RecheckScheduler::work(const std::stop_token& stop) {
    while (std::optional<Recheck> recheck = take_claim(stop)) {
        recheck->proof = look_up_and_count(services_, recheck->domain);
        if (stop.stop_requested()) {
            // The resolver that was cut short may be the one that had the record.
            recheck->proof.reset();
        }
        const std::lock_guard lock(mutex_);
        finished_.push_back(std::move(*recheck));
    }
}

std::optional<Recheck> RecheckScheduler::take_claim(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    claims_arrived_.wait(lock, stop, [this] { return !waiting_.empty(); });
    if (stop.stop_requested()) {
        return std::nullopt;
    }
    Recheck recheck = std::move(waiting_.front());
    waiting_.pop_front();
    if (waiting_.size() == capacity_ / 2) {
        running_low_.notify_one();
    }
    return recheck;
}

}  // namespace redirect_guard
