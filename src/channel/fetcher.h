#pragma once

#include <optional>

#include "channel/cache_writer.h"
#include "channel/messages.h"
#include "channel/redis.h"
#include "channel/trouble_log.h"

namespace redirect_guard {

/// Brings what Redis holds into the cache folder, and never anything older than is there.
class Fetcher {
public:
    Fetcher(const RedisAddress& address, const CacheFolder& folder,
            std::shared_ptr<const CachedSnapshot> in_use, const ChannelLog& log, const Flag& stop);

    /// Runs while `lock` is the folder's. Throws `Stopped` when told to stop.
    void run(const Descriptor& lock);

private:
    void connect();
    void disconnect();
    void await_notice();
    void fetch();
    void fetch_whole(Redis& redis, const SignedHead& head);
    void confirm(const Head& head);
    void recover(Severity severity, const std::string& trouble);

    const RedisAddress& address_;
    const CacheFolder& folder_;
    const ChannelLog& log_;
    const Flag& stop_;
    CacheWriter writer_;
    TroubleLog troubles_;
    Backoff backoff_;
    FetchStatus status_;

    std::optional<Redis> redis_;
    std::optional<Redis> subscription_;
    SteadyClock::time_point last_heartbeat_;
};

}  // namespace redirect_guard
