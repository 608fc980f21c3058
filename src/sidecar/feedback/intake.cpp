#include "sidecar/feedback/intake.h"

#include <algorithm>
#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/feedback/batch.h"
#include "sidecar/feedback/edges.h"
#include "sidecar/feedback/limits.h"
#include "sidecar/store/identity.h"
#include "sidecar/store/limits.h"
#include "sidecar/store/settings.h"

namespace redirect_guard {
namespace {

constexpr Counter feedback_reports{"feedback_reports_total",
                                   "Edges' reports that this sidecar has read, by outcome."};
constexpr Counter feedback_losses{"feedback_losses_total",
                                  "Batches of reports in which feedback was found to be lost."};
constexpr Gauge feedback_reading{"feedback_reading",
                                 "0 while feedback cannot be read or saved, otherwise 1."};

/// The first and the last ID of the latest batch. What came before it has left the stream. A last
/// ID alone would pass over all that comes to a Redis whose IDs have started again lower.
constexpr std::string_view cursor_setting = "feedback_cursor";

bool is_within_cursor(std::string_view cursor, InboxPosition position) {
    const std::size_t space = cursor.find(' ');
    const auto first = InboxPosition::parse(cursor.substr(0, space));
    const auto last = InboxPosition::parse(cursor.substr(space + 1));
    return first && last && *first <= position && position <= *last;
}

std::string_view outcome_label(ReportOutcome outcome) {
    switch (outcome) {
        case ReportOutcome::taken:
            return "taken";
        case ReportOutcome::repeated:
            return "repeated";
        case ReportOutcome::too_many_edges:
            break;
    }
    return "too_many_edges";
}

}  // namespace

/// What has been read from the start of the stream.
struct FeedbackIntake::Haul {
    explicit Haul(const Transaction& transaction)
        : cursor(find_setting(transaction, cursor_setting).value_or("")),
          batch(select_known_edges(transaction)) {}

    [[nodiscard]] bool is_full() const {
        using namespace feedback_limits;
        return positions.size() >= max_batch_reports || bytes >= max_batch_bytes ||
               batch.rows() >= max_batch_rows;
    }

    void add(const InboxEntry& entry) {
        positions.push_back(entry.position);
        oldest_at = std::min(oldest_at, entry.time);
        if (is_within_cursor(cursor, entry.position)) {
            return;
        }
        bytes += entry.report.size();
        const Result<ReceivedReport> report = read_received_report(entry);
        if (!report) {
            batch.add_loss(entry.time);
            complaint = report.problem().message;
            ++outcomes["unreadable"];
            return;
        }
        const ReportOutcome outcome = batch.add(*report);
        if (outcome == ReportOutcome::too_many_edges) {
            complaint = std::to_string(feedback_limits::max_edges) + " edges are known already";
        }
        ++outcomes[outcome_label(outcome)];
    }

    std::string cursor;
    ReportBatch batch;
    std::vector<InboxPosition> positions;
    Time oldest_at = Time::max();
    std::size_t bytes = 0;
    std::map<std::string_view, int> outcomes;
    /// Why a report was left out.
    std::string complaint;
    std::string_view damage;
};

FeedbackIntake::FeedbackIntake(const Services& services, const RedisAddress& redis)
    : services_(services),
      inbox_(redis, installation_of(services.store.read()).id),
      thread_([this](const std::stop_token& stop) { run(stop); }) {}

void FeedbackIntake::run(const std::stop_token& stop) {
    const std::stop_callback interruption(stop, [this] { inbox_.interrupt(); });
    feedback_losses.add({}, 0);
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopped;
    while (!stop.stop_requested()) {
        stopped.wait_for(lock, stop, take_or_explain(), [] { return false; });
    }
}

std::chrono::milliseconds FeedbackIntake::take_or_explain() {
    try {
        keep_up();
        const std::chrono::milliseconds rest = take();
        feedback_reading.set(1);
        return rest;
    } catch (const InboxUnavailable& error) {
        // The publisher tells of a Redis that is down.
        if (error.forbidden && !std::exchange(is_forbidden_, true)) {
            write_log(LogLevel::warning,
                      "the edges' feedback is not read, and all else works; to read it, give the "
                      "sidecar's Redis user +xread +xlen +xdel +time",
                      {{"cause", error.what()}});
        }
        feedback_reading.set(0);
        return error.forbidden ? feedback_limits::forbidden_retry_delay
                               : feedback_limits::retry_delay;
    } catch (const std::exception& error) {
        warn("cannot save the edges' feedback", error.what());
        feedback_reading.set(0);
        return feedback_limits::retry_delay;
    }
}

std::chrono::milliseconds FeedbackIntake::take() {
    using namespace feedback_limits;
    if (const InboxPage page = inbox_.read({}, read_patience);
        page.entries.empty() && page.damage.empty()) {
        if (services_.now() < next_heartbeat_ || !feedback_read_at(services_.store.read())) {
            return {};
        }
    }
    Haul haul = gather();
    const auto began = std::chrono::steady_clock::now();
    if (!save(haul)) {
        return min_rest;
    }
    const auto spent = std::chrono::steady_clock::now() - began;
    if (!haul.damage.empty()) {
        warn("the stream of feedback is discarded", haul.damage);
        inbox_.discard();
    } else if (!haul.positions.empty()) {
        inbox_.remove(haul.positions);
    }
    return std::clamp(std::chrono::ceil<std::chrono::milliseconds>(spent * rest_factor), min_rest,
                      max_rest);
}

FeedbackIntake::Haul FeedbackIntake::gather() {
    Haul haul(services_.store.read());
    // Read after the cursor: an earlier page may hold batches that others have taken since.
    for (InboxPage page = inbox_.read({});; page = inbox_.read(haul.positions.back())) {
        for (const InboxEntry& entry : page.entries) {
            if (haul.is_full()) {
                return haul;
            }
            haul.add(entry);
        }
        if (!page.full) {
            haul.damage = page.damage;
            return haul;
        }
    }
}

/// False, with nothing changed, if another sidecar has taken reports meanwhile.
bool FeedbackIntake::save(Haul& haul) {
    WriteTransaction transaction = services_.store.write();
    if (find_setting(transaction, cursor_setting).value_or("") != haul.cursor) {
        return false;
    }
    const Time now = services_.now();
    const Time resumed_at = std::min(haul.oldest_at, now);
    if (resumed_at - feedback_read_at(transaction).value_or(now) >
        feedback_limits::max_unread_time) {
        haul.batch.add_loss(resumed_at);
    }
    if (!haul.damage.empty()) {
        haul.batch.add_loss(now);
    }
    const bool has_loss = haul.batch.has_loss();
    std::move(haul.batch).save(transaction);
    if (!haul.positions.empty()) {
        save_setting(transaction, cursor_setting,
                     haul.positions.front().text() + ' ' + haul.positions.back().text());
    }
    save_feedback_read_at(transaction, now);
    transaction.commit();

    next_heartbeat_ = now + feedback_limits::upkeep_interval;
    feedback_losses.add({}, has_loss ? 1 : 0);
    account_for(haul);
    return true;
}

void FeedbackIntake::account_for(const Haul& haul) {
    for (const auto& [outcome, count] : haul.outcomes) {
        feedback_reports.add({{"outcome", outcome}}, count);
    }
    if (!haul.complaint.empty()) {
        warn("an edge's report is left out", haul.complaint);
    }
}

/// Seldom, since anyone who can write to the stream can cause it.
void FeedbackIntake::warn(std::string_view message, std::string_view cause) {
    if (const Time now = services_.now(); now >= next_warning_) {
        next_warning_ = now + feedback_limits::upkeep_interval;
        write_log(LogLevel::warning, message, {{"cause", cause}});
    }
}

void FeedbackIntake::keep_up() {
    using namespace feedback_limits;
    const Time now = services_.now();
    if (now < next_upkeep_) {
        return;
    }
    if (feedback_read_at(services_.store.read())) {
        WriteTransaction transaction = services_.store.write();
        forget_old_edges(transaction, now);
        delete_traffic_hours_before(transaction, now - hour_retention);
        const std::int64_t deleted =
            delete_refusals_before(transaction, now - refusal_retention, max_upkeep_batch);
        transaction.commit();
        if (deleted == max_upkeep_batch) {
            return;
        }
    }
    next_upkeep_ = now + upkeep_interval;
}

}  // namespace redirect_guard
