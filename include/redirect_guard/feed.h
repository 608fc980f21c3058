#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "redirect_guard/channel_log.h"
#include "redirect_guard/installation.h"
#include "redirect_guard/redis_address.h"
#include "redirect_guard/signing.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

struct FeedSettings {
    RedisAddress redis;
    std::string cache_folder;
    /// If there are any, only what one of them signed is accepted.
    std::vector<PublicKey> keys;
    /// Tells this NGINX from others that use the cache folder, and outlasts a change of settings.
    /// If it is empty, the folder is taken as it is.
    std::string instance{};
    /// If set, it is told after each look at the cache folder what any new reading will have.
    std::function<void(Version, InstallationId)> on_look{};
};

/// Keeps one reading thread supplied with the host's newest snapshot. Of all the feeds on one
/// cache folder, in any processes, one at a time also fetches from Redis into it.
class Feed {
public:
    /// Maps what the cache folder holds, then starts its threads with every signal blocked.
    Feed(FeedSettings settings, ChannelLog log);
    ~Feed();
    Feed(const Feed&) = delete;
    Feed& operator=(const Feed&) = delete;

    /// Leaves fetching to the other feeds, and goes on following the cache folder.
    void stop_fetching();

    /// Keeps the snapshot mapped while it lives, and never waits. One may exist at a time.
    class Reading {
    public:
        explicit Reading(Feed& feed) : busy_(feed.busy_) {
            busy_.store(true);
            snapshot_ = feed.snapshot_.load();
        }
        ~Reading() { busy_.store(false, std::memory_order_release); }
        Reading(const Reading&) = delete;
        Reading& operator=(const Reading&) = delete;

        /// Null while there is none.
        [[nodiscard]] const Snapshot* snapshot() const { return snapshot_; }

    private:
        std::atomic<bool>& busy_;
        const Snapshot* snapshot_;
    };

    /// When the sidecar last vouched for the snapshot, in milliseconds since 1970.
    [[nodiscard]] std::int64_t confirmed_at() const {
        return confirmed_at_.load(std::memory_order_relaxed);
    }
    [[nodiscard]] bool redis_connected() const {
        return redis_connected_.load(std::memory_order_relaxed);
    }
    /// Whose snapshot the fetcher last confirmed.
    [[nodiscard]] InstallationId installation() const {
        return installation_.load(std::memory_order_relaxed);
    }
    /// How many other installations it last saw in Redis.
    [[nodiscard]] std::uint64_t company() const { return company_.load(std::memory_order_relaxed); }

private:
    class Threads;

    /// A replaced snapshot is unmapped once `busy_` has been seen false: any later reading has the
    /// new one, as both sides store before they load, in sequentially consistent order.
    std::atomic<const Snapshot*> snapshot_ = nullptr;
    std::atomic<bool> busy_ = false;
    std::atomic<std::int64_t> confirmed_at_ = 0;
    std::atomic<bool> redis_connected_ = false;
    std::atomic<InstallationId> installation_ = InstallationId::unnamed;
    std::atomic<std::uint64_t> company_ = 0;
    std::unique_ptr<Threads> threads_;
};

}  // namespace redirect_guard
