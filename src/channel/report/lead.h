#pragma once

#include <deque>
#include <future>
#include <span>
#include <string>

#include "channel/report/board.h"
#include "channel/report/courier.h"
#include "channel/report/pages.h"
#include "channel/report/tally.h"
#include "channel/runtime/waiting.h"
#include "redirect_guard/installation.h"

namespace redirect_guard {

/// One worker's time as its edge's leader. Redis is left to a thread of its own, so that the rings
/// are emptied however long it takes.
class Lead {
public:
    Lead(Board& board, const EdgeIdentity& edge, Courier& courier);

    /// Collects the workers' notes, and begins to send what is due.
    void step(InstallationId installation);
    /// Sends all that is left, as the edge's last word if NGINX is stopping. False if it could not.
    [[nodiscard]] bool finish(InstallationId installation);

private:
    void collect();
    /// Whether the courier is free.
    [[nodiscard]] bool settle(SteadyClock::time_point now);
    void compose_what_is_due(SteadyClock::time_point now);
    void compose(std::span<const ReportPage> pages, ReportFlags flags);

    Board& board_;
    const EdgeIdentity& edge_;
    Courier& courier_;
    EdgeTally tally_;
    Backoff backoff_;
    SteadyClock::time_point next_reaping_;
    SteadyClock::time_point next_report_;
    SteadyClock::time_point next_version_;
    SteadyClock::time_point next_attempt_;
    /// No more is written until these are sent. It is the courier's while `delivery_` is valid.
    std::deque<std::string> outbox_;
    std::future<void> delivery_;
};

}  // namespace redirect_guard
