#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <stop_token>
#include <thread>

#include "redirect_guard/feedback_inbox.h"
#include "sidecar/operations/context.h"
#include "sidecar/store/edges.h"

namespace redirect_guard {

/// How far a version has spread.
struct EdgeReach {
    enum class Outcome : std::uint8_t {
        /// Every live edge has it.
        reached,
        timeout,
        /// No edge is live.
        no_feedback,
        /// Too many were waiting, so this one did not.
        busy,
        /// The database could not be read.
        unknown,
    };

    Outcome outcome = Outcome::unknown;
    /// Of the live edges, those that have it.
    int current = 0;
    int live = 0;
    int silent = 0;
};

/// Lets writes wait until the edges have them. While any does, one thread follows the stream
/// itself, so that the answer waits for no batch to be saved. Many threads may call it at once.
class EdgeWatch {
public:
    EdgeWatch(const Services& services, const RedisAddress& redis);

    /// Waits for all that has been committed so far, with no transaction open.
    [[nodiscard]] EdgeReach await_edges(const Caller& caller, std::chrono::seconds patience);
    /// Ends every wait, present and future.
    void release_all();

private:
    class Seat;

    void run(const std::stop_token& stop);
    void follow(const std::stop_token& stop);
    bool hear(KnownEdges& heard, InboxPosition& position, std::chrono::milliseconds patience);
    [[nodiscard]] bool show(std::optional<KnownEdges> edges);

    const Services& services_;
    FeedbackInbox inbox_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    /// Nothing unless the thread is keeping it current.
    std::optional<KnownEdges> edges_;
    int waiters_ = 0;
    int waiting_members_ = 0;
    std::map<OrganizationId, int> waiters_by_organization_;
    bool released_ = false;
    std::jthread thread_;
};

}  // namespace redirect_guard
