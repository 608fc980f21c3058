#include "channel/report/lead.h"

#include <algorithm>
#include <cstdint>
#include <random>

#include "channel/report/report_limits.h"

namespace redirect_guard {

Lead::Lead(Board& board, const EdgeIdentity& edge, Courier& courier)
    : board_(board),
      edge_(edge),
      courier_(courier),
      backoff_(report_limits::first_resend_delay, report_limits::report_interval) {}

void Lead::step(InstallationId installation) {
    collect();
    const SteadyClock::time_point now = SteadyClock::now();
    if (now >= next_reaping_) {
        board_.reap();
        next_reaping_ = now + report_limits::reaping_interval;
    }
    // Until it has had a snapshot, an edge does not know whom to tell.
    if (!settle(now) || installation == InstallationId::unnamed) {
        return;
    }
    if (outbox_.empty()) {
        compose_what_is_due(now);
    }
    if (!outbox_.empty() && now >= next_attempt_) {
        delivery_ = std::async(std::launch::async,
                               [this, installation] { courier_.deliver(outbox_, installation); });
    }
}

bool Lead::finish(InstallationId installation) {
    if (delivery_.valid()) {
        delivery_.get();
    }
    // In this order: a worker has written all its notes before it leaves its lane.
    const bool last = board_.is_over();
    collect();
    if (installation == InstallationId::unnamed) {
        return tally_.empty();
    }
    PageWriter writer(report_limits::max_farewell_reports);
    tally_.move_to(writer);
    if (!writer.pages().empty() || (last && board_.run().id != 0)) {
        compose(writer.pages(), {.lost = board_.take_loss() || !tally_.empty(), .last = last});
    }
    if (!outbox_.empty()) {
        courier_.deliver(outbox_, installation);
    }
    return outbox_.empty();
}

void Lead::collect() {
    for (Lane& lane : board_.lanes()) {
        if (lane.ring.read_position() != lane.ring.write_position() && !tally_.collect(lane.ring)) {
            board_.note_loss();
        }
    }
}

bool Lead::settle(SteadyClock::time_point now) {
    if (is_ready(delivery_)) {
        delivery_.get();
        if (outbox_.empty()) {
            backoff_.reset();
        } else {
            next_attempt_ = now + backoff_.next();
        }
    }
    return !delivery_.valid();
}

void Lead::compose_what_is_due(SteadyClock::time_point now) {
    const Version version = board_.common_version();
    if (now >= next_report_) {
        PageWriter writer(report_limits::reports_per_interval);
        tally_.move_to(writer);
        compose(writer.pages(), {.lost = board_.take_loss()});
        next_report_ = now + report_limits::report_interval;
    } else if (version != 0 && version != board_.run().version && now >= next_version_) {
        compose({}, {});
        next_version_ = now + report_limits::version_interval;
    }
}

/// Makes one report even of no page.
void Lead::compose(std::span<const ReportPage> pages, ReportFlags flags) {
    Run& run = board_.run();
    if (run.id == 0) {
        std::random_device random;
        run.id = std::uniform_int_distribution<std::uint64_t>(1)(random);
        run.sequence = 0;
    }
    if (const Version version = board_.common_version(); version != 0) {
        run.version = version;
    }
    const ReportPage blank;
    const std::size_t count = std::max<std::size_t>(pages.size(), 1);
    for (std::size_t index = 0; index < count; ++index) {
        ++run.sequence;
        const ReportFlags own{flags.lost && index == 0, flags.last && index + 1 == count};
        outbox_.push_back(write_report(edge_, run, own, pages.empty() ? blank : pages[index]));
    }
    if (flags.last) {
        run.id = 0;
    }
}

}  // namespace redirect_guard
