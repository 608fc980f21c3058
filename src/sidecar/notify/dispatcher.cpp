#include "sidecar/notify/dispatcher.h"

#include <algorithm>

#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/notify/courier.h"
#include "sidecar/notify/limits.h"
#include "sidecar/notify/smtp_sender.h"
#include "sidecar/notify/webhook_sender.h"

namespace redirect_guard {
namespace {

constexpr Gauge backlog_size{"outbox_messages", "Emails and webhooks that are waiting"};
constexpr Gauge backlog_age{"outbox_oldest_age_seconds", "How long the oldest message has waited"};

}  // namespace

Dispatcher::Dispatcher(Store& store, std::function<Time()> now, const EmailConfig& email,
                       const Digest& secret)
    : store_(store),
      now_(std::move(now)),
      // What waited for a sidecar that was stopped gets its chance first.
      next_pruning_(now_() + outbox_pruning_interval) {
    if (!email.smtp.empty()) {
        email_courier_ =
            start_courier(std::string(email_destination), make_smtp_sender(email, secret));
    }
    supervisor_ = repeat([this](const std::stop_token&) {
        follow_endpoints();
        prune();
        measure_backlog();
        return Time::max();
    });
    store_.on_queued_message([this] { wake(); });
}

Dispatcher::~Dispatcher() {
    store_.on_queued_message({});
    supervisor_ = {};
    // All are told before any is awaited, so that their delays do not add up.
    email_courier_.request_stop();
    for (auto& [endpoint, courier] : webhook_couriers_) {
        courier.request_stop();
    }
}

std::jthread Dispatcher::repeat(Step step) {
    return std::jthread([this, step = std::move(step)](const std::stop_token& stop) {
        std::unique_lock lock(mutex_);
        while (!stop.stop_requested()) {
            const std::uint64_t seen = wakings_;
            lock.unlock();
            Time::duration pause = outbox_poll_interval;
            try {
                const Time next = step(stop);
                pause = std::min(pause, next - now_());
            } catch (const std::exception& error) {
                write_log(LogLevel::warning, "cannot use the outbox", {{"cause", error.what()}});
            }
            lock.lock();
            woken_.wait_for(lock, stop, pause, [&] { return wakings_ != seen; });
        }
    });
}

std::jthread Dispatcher::start_courier(const std::string& destination,
                                       std::unique_ptr<Sender> sender) {
    const auto courier = std::make_shared<Courier>(store_, now_, destination, std::move(sender));
    return repeat([courier](const std::stop_token& stop) { return courier->deliver(stop); });
}

void Dispatcher::follow_endpoints() {
    const std::vector<WebhookEndpoint> endpoints = enabled_webhook_endpoints(store_.read());
    for (const WebhookEndpoint& endpoint : endpoints) {
        const std::string& id = endpoint.id.text();
        if (!webhook_couriers_.contains(id)) {
            webhook_couriers_.emplace(id, start_courier(id, make_webhook_sender(endpoint)));
        }
    }
    std::erase_if(webhook_couriers_, [&](const auto& courier) {
        return std::ranges::count(endpoints, WebhookEndpointId(courier.first),
                                  &WebhookEndpoint::id) == 0;
    });
}

void Dispatcher::prune() {
    const Time now = now_();
    if (now < next_pruning_) {
        return;
    }
    next_pruning_ = now + outbox_pruning_interval;
    give_up_old_messages(store_, email_destination, now);
    for (const auto& [endpoint, courier] : webhook_couriers_) {
        give_up_old_messages(store_, endpoint, now);
    }
}

void Dispatcher::measure_backlog() {
    const Time now = now_();
    if (now < next_measuring_) {
        return;
    }
    next_measuring_ = now + backlog_measuring_interval;
    const Backlog backlog = outbox_backlog(store_.read());
    backlog_size.set(static_cast<double>(backlog.messages));
    backlog_age.set(std::chrono::duration<double>(now - backlog.oldest.value_or(now)).count());
}

void Dispatcher::wake() {
    const std::lock_guard lock(mutex_);
    ++wakings_;
    woken_.notify_all();
}

}  // namespace redirect_guard
