#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "redirect_guard/channel_log.h"

namespace redirect_guard {

/// Logs a trouble when it begins or changes and when it ends, not at every retry. The end is as
/// severe as the trouble was, so that a log which shows the one shows the other.
class TroubleLog {
public:
    explicit TroubleLog(ChannelLog log) : log_(std::move(log)) {}

    void report(Severity severity, const std::string& trouble) {
        inherit(severity);
        if (std::exchange(current_, trouble) != trouble) {
            log_(severity, trouble);
        }
    }

    /// For a trouble that another process has logged, and cannot see the end of.
    void inherit(Severity severity) { worst_ = std::max(worst_.value_or(severity), severity); }

    void clear(const char* recovery) {
        if (const auto severity = std::exchange(worst_, std::nullopt)) {
            current_.clear();
            log_(*severity, recovery);
        }
    }

private:
    ChannelLog log_;
    std::string current_;
    std::optional<Severity> worst_;
};

}  // namespace redirect_guard
