#include "channel/report/courier.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>
#include <string_view>

#include "channel/messages/messages.h"
#include "channel/report/report_limits.h"

namespace redirect_guard {
namespace {

/// Redis answers, but is not fit for feedback until the operator acts.
struct UnfitForFeedback : std::runtime_error {
    using std::runtime_error::runtime_error;
};

constexpr const char* no_memory_for_feedback =
    "it has no memory to spare. Raise its maxmemory by 16 MiB or more";

/// In fixed words where it can be, so that one trouble is logged once.
std::string advice_on(const ErrorReply& error) {
    if (error.starts_with("READONLY")) {
        return "it is a replica. Set redirect_guard_feedback_redis to its master";
    }
    if (error.is_forbidden()) {
        return "the user may not write. Allow it XADD on the keys redirect-guard:*feedback:*, or "
               "set redirect_guard_feedback_redis with a user that may";
    }
    return error.starts_with("OOM") ? no_memory_for_feedback : error.what();
}

/// 0 if `info` has no such line.
std::size_t figure_in_info(std::string_view info, const std::string& name) {
    const std::string opening = "\n" + name + ":";
    std::size_t figure = 0;
    if (const auto found = info.find(opening); found != std::string_view::npos) {
        std::from_chars(info.data() + found + opening.size(), info.data() + info.size(), figure);
    }
    return figure;
}

}  // namespace

Courier::Courier(const RedisAddress& address, const ChannelLog& log, const Flag& stop)
    : connector_(address, host_clock, stop), troubles_(log) {}

void Courier::deliver(std::deque<std::string>& reports, InstallationId installation) {
    const auto fail = [this](Severity severity, const std::string& cause) {
        redis_.reset();
        troubles_.report(
            severity, "cannot send feedback to " + to_string(connector_.address()) + ": " + cause);
    };
    try {
        if (redis_ && !connector_.has_moved(*redis_)) {
            try {
                add_to_stream(reports, installation);
                return;
            } catch (const RedisError&) {
                // After a restart or a failover, a new connection is all that it takes.
            }
        }
        redis_.emplace(connector_.connect());
        may_ask_memory_ = may_measure_ = may_expire_ = true;
        add_to_stream(reports, installation);
        troubles_.clear("sending feedback again");
    } catch (const UnfitForFeedback& error) {
        fail(Severity::error, error.what());
    } catch (const ErrorReply& error) {
        fail(Severity::error, advice_on(error));
    } catch (const RedisError& error) {
        fail(Severity::warning, error.what());
    }
}

void Courier::add_to_stream(std::deque<std::string>& reports, InstallationId installation) {
    Redis& redis = redis_.value();
    const std::string key = feedback_key(redis, installation);
    const std::string length = std::to_string(affordable_length(redis, key, reports.size()));
    for (; !reports.empty(); reports.pop_front()) {
        if (redis.run({"XADD", key, "MAXLEN", length, "*", "report", reports.front()}).nil) {
            throw UnfitForFeedback("the key " + key + " is not a stream. Delete it");
        }
    }
    // The `volatile` policies then evict the stream, and never the snapshot in its place.
    may_expire_ =
        may_expire_ && redis.run_if_allowed(
                           {"EXPIRE", key, std::to_string(report_limits::stream_lifetime.count())});
}

/// A write to a full Redis may evict any key, so feedback keeps well away from its limit.
std::size_t Courier::affordable_bytes(Redis& redis) {
    std::string info;
    try {
        info = may_ask_memory_ ? redis.run({"INFO", "memory"}).text : "";
    } catch (const ErrorReply&) {
        may_ask_memory_ = false;
    }
    const std::size_t limit = figure_in_info(info, "maxmemory");
    if (limit == 0) {
        return report_limits::max_stream_bytes;
    }
    const std::size_t spare = limit - std::min(limit, figure_in_info(info, "used_memory"));
    if (spare < report_limits::min_free_memory) {
        throw UnfitForFeedback(no_memory_for_feedback);
    }
    return std::min(spare / report_limits::free_memory_parts, report_limits::max_stream_bytes);
}

/// Redis trims by count, so a stream that cannot be measured is taken to hold the largest reports.
std::size_t Courier::affordable_length(Redis& redis, const std::string& key,
                                       std::size_t new_reports) {
    const std::size_t largest = affordable_bytes(redis) / report_limits::max_report_bytes;
    try {
        if (may_measure_) {
            const auto used = static_cast<std::size_t>(
                redis.run({"MEMORY", "USAGE", key, "SAMPLES", "0"}).integer);
            if (used / report_limits::max_report_bytes + new_reports < largest) {
                return report_limits::max_stream_reports;
            }
        }
    } catch (const ErrorReply&) {
        may_measure_ = false;
    }
    return largest;
}

}  // namespace redirect_guard
