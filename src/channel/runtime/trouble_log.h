#pragma once

#include <string>
#include <utility>

#include "redirect_guard/channel_log.h"

namespace redirect_guard {

/// Logs a trouble when it begins or changes and when it ends, not at every retry.
class TroubleLog {
public:
    explicit TroubleLog(ChannelLog log) : log_(std::move(log)) {}

    void report(Severity severity, const std::string& trouble) {
        if (std::exchange(current_, trouble) != trouble) {
            log_(severity, trouble);
        }
    }

    void clear(const char* recovery) {
        if (!current_.empty()) {
            current_.clear();
            log_(Severity::info, recovery);
        }
    }

private:
    ChannelLog log_;
    std::string current_;
};

}  // namespace redirect_guard
