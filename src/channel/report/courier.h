#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <string>

#include "channel/redis/connector.h"
#include "channel/runtime/trouble_log.h"
#include "redirect_guard/installation.h"

namespace redirect_guard {

/// Takes reports to Redis, on a connection of its own.
class Courier {
public:
    Courier(const RedisAddress& address, const ChannelLog& log, const Flag& stop);

    /// Removes from `reports` those that Redis has taken, and logs why if any are left.
    void deliver(std::deque<std::string>& reports, InstallationId installation);

private:
    void add_to_stream(std::deque<std::string>& reports, InstallationId installation);
    [[nodiscard]] std::size_t affordable_bytes(Redis& redis);
    [[nodiscard]] std::size_t affordable_length(Redis& redis, const std::string& key,
                                                std::size_t new_reports);

    Connector connector_;
    std::optional<Redis> redis_;
    /// None of these is needed, and a connection that was refused one does not ask again.
    bool may_ask_memory_ = true;
    bool may_measure_ = true;
    bool may_expire_ = true;
    TroubleLog troubles_;
};

}  // namespace redirect_guard
