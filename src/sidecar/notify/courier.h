#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <random>
#include <stop_token>
#include <string>
#include <vector>

#include "sidecar/notify/sender.h"

namespace redirect_guard {

/// Takes one destination's messages out of the outbox: each at least once, and by one courier at a
/// time however many share the database.
class Courier {
public:
    Courier(Store& store, std::function<Time()> now, std::string destination,
            std::unique_ptr<Sender> sender);

    /// Sends one batch, if any is due. Returns when there may be more to do.
    Time deliver(const std::stop_token& stop);

private:
    /// What became of a claimed message.
    struct Parcel {
        Message message;
        /// Nothing once it is delivered, or refused for good.
        std::optional<Time> due_at;
    };

    std::vector<Parcel> claim(const Lease& lease);
    void attempt(Parcel& parcel, const std::stop_token& stop);
    Delivery send(const Message& message, const std::stop_token& stop);
    void note_failure(Parcel& parcel, const Delivery& delivery);
    void renew_lease();
    void settle();
    std::int64_t disable_endpoint(WriteTransaction& transaction);
    Time retry_time(std::int64_t failures, Time::duration longest_delay);

    Store& store_;
    std::function<Time()> now_;
    std::string destination_;
    std::unique_ptr<Sender> sender_;
    /// Kept until the database has taken the outcomes, or what was delivered would be sent again.
    std::vector<Parcel> unsettled_;
    ClaimId claim_;
    std::minstd_rand random_{std::random_device()()};
    /// While the destination is down one message probes it, however long the backlog.
    std::int64_t failures_in_outage_ = 0;
    Time paused_until_{};
    /// What a webhook endpoint has asked for, kept like `unsettled_` until every sidecar can know.
    std::optional<Time> requested_pause_end_;
    bool gone_ = false;
};

/// Drops the messages that have waited for `max_message_age`, and says so in the log.
void give_up_old_messages(Store& store, std::string_view destination, Time now);

}  // namespace redirect_guard
