#include "sidecar/feedback/edge_watch.h"

#include <exception>
#include <utility>

#include "sidecar/accounts/tokens.h"
#include "sidecar/feedback/edges.h"
#include "sidecar/feedback/limits.h"
#include "sidecar/feedback/received_report.h"
#include "sidecar/store/identity.h"

namespace redirect_guard {
namespace {

EdgeReach reach_of(const KnownEdges& edges, Version version, Time now) {
    using enum EdgeReach::Outcome;
    EdgeReach reach;
    for (const auto& [id, edge] : edges) {
        const Liveness liveness = liveness_of(edge, now);
        reach.live += liveness == Liveness::live ? 1 : 0;
        reach.current += liveness == Liveness::live && edge.version >= version ? 1 : 0;
        reach.silent += liveness == Liveness::silent ? 1 : 0;
    }
    const EdgeReach::Outcome when_any = reach.current == reach.live ? reached : timeout;
    reach.outcome = reach.live == 0 ? no_feedback : when_any;
    return reach;
}

void keep_latest(KnownEdges& edges, const KnownEdge& heard) {
    if (const auto known = edges.find(heard.id); known == edges.end()) {
        if (edges.size() < feedback_limits::max_edges) {
            edges.emplace(heard.id, heard);
        }
    } else if (heard.run == known->second.run ? heard.sequence > known->second.sequence
                                              : heard.heard_at >= known->second.heard_at) {
        known->second = heard;
    }
}

}  // namespace

/// Counts one waiter. It is made and destroyed under the mutex.
class EdgeWatch::Seat {
public:
    Seat(EdgeWatch& watch, const Caller& caller)
        : watch_(watch),
          is_member_(caller.actor != operator_actor),
          organization_(caller.organization) {
        count(1);
    }
    ~Seat() { count(-1); }
    Seat(const Seat&) = delete;
    Seat& operator=(const Seat&) = delete;

    [[nodiscard]] bool is_within_limits() const {
        using namespace feedback_limits;
        return watch_.waiters_ <= max_waiters &&
               (!is_member_ || (watch_.waiting_members_ <= max_waiting_members &&
                                watch_.waiters_by_organization_.at(organization_) <=
                                    max_waiters_per_organization));
    }

private:
    void count(int step) {
        watch_.waiters_ += step;
        if (is_member_) {
            watch_.waiting_members_ += step;
            if ((watch_.waiters_by_organization_[organization_] += step) == 0) {
                watch_.waiters_by_organization_.erase(organization_);
            }
        }
    }

    EdgeWatch& watch_;
    bool is_member_;
    OrganizationId organization_;
};

EdgeWatch::EdgeWatch(const Services& services, const RedisAddress& redis)
    : services_(services),
      inbox_(redis, installation_of(services.store.read()).id),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

EdgeReach EdgeWatch::await_edges(const Caller& caller, std::chrono::seconds patience) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    Version version = 0;
    EdgeReach reach;
    try {
        const Transaction transaction = services_.store.read();
        version = current_version(transaction.connection());
        reach = reach_of(select_known_edges(transaction), version, services_.now());
    } catch (const DatabaseError&) {
        // The write is done, and must not be answered as if it had failed.
        return reach;
    }
    std::unique_lock lock(mutex_);
    const Seat seat(*this, caller);
    if (!seat.is_within_limits()) {
        reach.outcome = EdgeReach::Outcome::busy;
        return reach;
    }
    if (waiters_ == 1) {
        changed_.notify_all();
    }
    changed_.wait_until(lock, deadline, [&] {
        reach = edges_ ? reach_of(*edges_, version, services_.now()) : reach;
        return released_ || (edges_ && reach.outcome != EdgeReach::Outcome::timeout);
    });
    return reach;
}

void EdgeWatch::release_all() {
    const std::scoped_lock lock(mutex_);
    released_ = true;
    changed_.notify_all();
}

void EdgeWatch::run(const std::stop_token& stop) {
    const std::stop_callback interruption(stop, [this] { inbox_.interrupt(); });
    while (!stop.stop_requested()) {
        if (std::unique_lock lock(mutex_);
            !changed_.wait(lock, stop, [this] { return waiters_ > 0; })) {
            return;
        }
        follow(stop);
    }
}

/// Until no one waits. A report leaves the stream only once it is in the database, so the two,
/// read in that order, miss none.
void EdgeWatch::follow(const std::stop_token& stop) {
    KnownEdges heard;
    InboxPosition position;
    for (std::chrono::milliseconds patience{}; !stop.stop_requested();
         patience = feedback_limits::watch_interval) {
        const bool is_read = hear(heard, position, patience);
        std::optional<KnownEdges> edges;
        try {
            edges = select_known_edges(services_.store.read());
            for (const auto& [id, edge] : heard) {
                keep_latest(*edges, edge);
            }
        } catch (const std::exception&) {
            edges.reset();
        }
        if (!show(std::move(edges))) {
            return;
        }
        if (!is_read) {
            std::this_thread::sleep_for(feedback_limits::watch_interval);
        }
    }
}

/// False if the stream cannot be read, which the intake tells of and mends.
bool EdgeWatch::hear(KnownEdges& heard, InboxPosition& position,
                     std::chrono::milliseconds patience) {
    try {
        for (std::size_t count = 0; count < feedback_limits::max_batch_reports; patience = {}) {
            const InboxPage page = inbox_.read(position, patience);
            for (const InboxEntry& entry : page.entries) {
                position = entry.position;
                if (const Result<ReceivedReport> report = read_received_report(entry)) {
                    keep_latest(heard, report->edge);
                }
            }
            if (!page.full) {
                return page.damage.empty();
            }
            count += page.entries.size();
        }
        return true;
    } catch (const InboxUnavailable&) {
        return false;
    }
}

/// Whether anyone still waits.
bool EdgeWatch::show(std::optional<KnownEdges> edges) {
    const std::scoped_lock lock(mutex_);
    edges_ = waiters_ > 0 ? std::move(edges) : std::nullopt;
    changed_.notify_all();
    return waiters_ > 0;
}

}  // namespace redirect_guard
