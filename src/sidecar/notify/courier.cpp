#include "sidecar/notify/courier.h"

#include <algorithm>
#include <future>
#include <utility>

#include "sidecar/base/identifiers.h"
#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/notify/limits.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/store/webhook_endpoints.h"

namespace redirect_guard {
namespace {

constexpr Counter deliveries{"deliveries_total",
                             "Attempts to send emails and webhooks, and messages given up"};

void count(std::string_view destination, std::string_view outcome, std::int64_t amount = 1) {
    deliveries.add(
        {{"kind", destination == email_destination ? "email" : "webhook"}, {"outcome", outcome}},
        static_cast<double>(amount));
}

/// When the first message is due, and the destination's own pause is over.
Time ready_time(const Transaction& transaction, const std::string& destination) {
    const std::optional<Time> due_at = next_due_time(transaction, destination);
    if (!due_at || destination == email_destination) {
        return due_at.value_or(Time::max());
    }
    return std::max(
        *due_at, webhook_pause_end(transaction, WebhookEndpointId(destination)).value_or(*due_at));
}

}  // namespace

Courier::Courier(Store& store, std::function<Time()> now, std::string destination,
                 std::unique_ptr<Sender> sender)
    : store_(store),
      now_(std::move(now)),
      destination_(std::move(destination)),
      sender_(std::move(sender)) {
    for (const char* outcome : {"delivered", "failed", "refused", "given_up"}) {
        count(destination_, outcome, 0);
    }
}

Time Courier::deliver(const std::stop_token& stop) {
    settle();
    // Only reading while idle keeps the writer's turn free.
    const Time ready = ready_time(store_.read(), destination_);
    const Time start = now_();
    if (const Time next = std::max(ready, paused_until_); next > start) {
        return next;
    }
    claim_ = ClaimId(new_identifier("claim_"));
    unsettled_ = claim({claim_, start, start + outbox_lease});
    for (Parcel& parcel : unsettled_) {
        if (stop.stop_requested() || now_() > start + batch_time || paused_until_ > start ||
            gone_) {
            break;
        }
        attempt(parcel, stop);
    }
    settle();
    return start;
}

std::vector<Courier::Parcel> Courier::claim(const Lease& lease) {
    WriteTransaction transaction = store_.write();
    std::vector<Parcel> parcels;
    for (Message& message : claim_messages(transaction, destination_, lease, messages_per_batch)) {
        // One that is not reached goes back to its place in the queue.
        const Time due_at = std::min(message.created_at, lease.from);
        parcels.push_back({std::move(message), due_at});
    }
    transaction.commit();
    return parcels;
}

void Courier::attempt(Parcel& parcel, const std::stop_token& stop) {
    const Delivery delivery = send(parcel.message, stop);
    if (delivery.outcome == Delivery::Outcome::unavailable) {
        paused_until_ = retry_time(++failures_in_outage_, max_outage_pause);
    } else {
        failures_in_outage_ = 0;
    }
    if (delivery.outcome == Delivery::Outcome::delivered) {
        parcel.due_at.reset();
        count(destination_, "delivered");
    } else if (delivery.outcome == Delivery::Outcome::refused) {
        parcel.due_at.reset();
        count(destination_, "refused");
        write_log(LogLevel::warning, "a message was refused, and will not be tried again",
                  {{"destination", destination_},
                   {"id", parcel.message.id.text()},
                   {"cause", delivery.cause}});
    } else if (delivery.outcome == Delivery::Outcome::gone) {
        gone_ = true;
    } else if (!stop.stop_requested()) {
        note_failure(parcel, delivery);
    }
    if (delivery.requested_pause.count() > 0) {
        requested_pause_end_ = now_() + delivery.requested_pause;
    }
}

void Courier::note_failure(Parcel& parcel, const Delivery& delivery) {
    parcel.due_at = retry_time(++parcel.message.attempts, max_retry_delay);
    count(destination_, "failed");
    write_log(LogLevel::warning, "a delivery failed, and will be tried again",
              {{"destination", destination_},
               {"id", parcel.message.id.text()},
               {"attempts", parcel.message.attempts},
               {"cause", delivery.cause}});
}

/// A mail server may take far longer than a lease, which is short so that a killed sidecar's
/// messages are soon taken up.
Delivery Courier::send(const Message& message, const std::stop_token& stop) {
    try {
        std::future<Delivery> sending = std::async(
            std::launch::async, [&, now = now_()] { return sender_->send(message, now, stop); });
        while (sending.wait_for(lease_renewal_interval) == std::future_status::timeout) {
            if (!stop.stop_requested()) {
                renew_lease();
            }
        }
        return sending.get();
    } catch (const std::exception& error) {
        return {Delivery::Outcome::unavailable, error.what()};
    }
}

/// It does not throw, since the attempt under way must still be heard out.
void Courier::renew_lease() {
    try {
        WriteTransaction transaction = store_.write();
        for (const Parcel& parcel : unsettled_) {
            if (parcel.due_at) {
                extend_claim(transaction, parcel.message.id, claim_, now_() + outbox_lease);
            } else {
                delete_message(transaction, parcel.message.id);
            }
        }
        transaction.commit();
    } catch (const std::exception& error) {
        write_log(LogLevel::warning, "cannot use the outbox", {{"cause", error.what()}});
    }
}

void Courier::settle() {
    if (unsettled_.empty()) {
        return;
    }
    WriteTransaction transaction = store_.write();
    for (const Parcel& parcel : unsettled_) {
        if (parcel.due_at) {
            release_message(transaction, parcel.message, claim_, *parcel.due_at);
        } else {
            delete_message(transaction, parcel.message.id);
        }
    }
    if (requested_pause_end_) {
        pause_webhook_endpoint(transaction, WebhookEndpointId(destination_), *requested_pause_end_);
    }
    const std::int64_t dropped = gone_ ? disable_endpoint(transaction) : 0;
    transaction.commit();
    unsettled_.clear();
    requested_pause_end_.reset();
    if (std::exchange(gone_, false)) {
        count(destination_, "given_up", dropped);
        write_log(LogLevel::error, "a webhook endpoint answered 410, and is disabled",
                  {{"destination", destination_}, {"messages", dropped}});
    }
}

/// Returns how many messages were waiting for it.
std::int64_t Courier::disable_endpoint(WriteTransaction& transaction) {
    const auto endpoint = find_webhook_endpoint(transaction, WebhookEndpointId(destination_));
    if (!endpoint || endpoint->disabled_at) {
        return 0;
    }
    const std::int64_t waiting = backlog_of(transaction, destination_).messages;
    disable_webhook_endpoint(transaction, endpoint->id, now_());
    record_event(transaction, {"delivery", now_()}, {}, "webhook.disabled", destination_,
                 {{"url", endpoint->url}, {"dropped", waiting}});
    return waiting;
}

/// The delay doubles with each failure. Up to a quarter is taken off, so that retries spread out.
Time Courier::retry_time(std::int64_t failures, Time::duration longest_delay) {
    Time::duration delay = first_retry_delay;
    for (; failures > 1 && delay < longest_delay; --failures) {
        delay = std::min(delay * 2, longest_delay);
    }
    std::uniform_int_distribution<Time::rep> jitter(0, delay.count() / 4);
    return now_() + delay - Time::duration(jitter(random_));
}

void give_up_old_messages(Store& store, std::string_view destination, Time now) {
    const Time limit = now - max_message_age;
    if (backlog_of(store.read(), destination).oldest.value_or(now) >= limit) {
        return;
    }
    WriteTransaction transaction = store.write();
    const std::int64_t dropped = delete_messages_before(transaction, destination, limit);
    transaction.commit();
    count(destination, "given_up", dropped);
    write_log(LogLevel::error, "gave up messages that could not be delivered",
              {{"destination", destination}, {"messages", dropped}});
}

}  // namespace redirect_guard
