#pragma once

#include <chrono>
#include <cstddef>

namespace redirect_guard::channel_limits {

using namespace std::chrono_literals;

inline constexpr std::size_t kibibyte = 1024;
inline constexpr std::size_t mebibyte = 1024 * kibibyte;

inline constexpr auto connect_timeout = 2000ms;
/// The longest silence within a command or its reply.
inline constexpr auto redis_timeout = 3000ms;
inline constexpr auto first_retry_delay = 50ms;
inline constexpr auto max_retry_delay = 2000ms;
/// Of the heartbeat, and of the poll that makes up for lost notices.
inline constexpr auto beat_interval = 1000ms;
/// With no heartbeat for this long, an edge connects afresh, in case Redis has moved.
inline constexpr auto max_quiet_time = 10s;
/// How often each worker tries to become the fetcher.
inline constexpr auto election_interval = 100ms;
/// How often a worker looks at the cache folder if inotify is not to be had.
inline constexpr auto folder_poll_interval = 20ms;
/// How often in a row a snapshot may be replaced while a worker is loading it.
inline constexpr int max_load_attempts = 16;

/// Small enough that reading one does not hold up Redis.
inline constexpr std::size_t chunk_bytes = 512 * kibibyte;
/// The kernel caches a file in pages no larger than the writes that made it.
inline constexpr std::size_t large_page_bytes = 2 * mebibyte;
/// Larger changes travel as a new base.
inline constexpr std::size_t max_update_bytes = 4 * mebibyte;
inline constexpr std::size_t updates_per_page = 32;
inline constexpr std::size_t max_reply_bytes = (updates_per_page + 1) * max_update_bytes;
/// Past either, a new base spares a new edge the long chain.
inline constexpr std::size_t max_chain_updates = 20'000;
inline constexpr std::size_t max_chain_bytes = 32 * mebibyte;
/// Redis holds the chains of two bases; the rest is slack.
inline constexpr std::size_t max_followed_pages = 4 * max_chain_updates / updates_per_page;
inline constexpr std::size_t audited_pages_per_beat = 8;
/// How long Redis keeps a base whose upload stopped, and one that has been replaced.
inline constexpr auto unfinished_base_lifetime = 120s;
inline constexpr auto replaced_base_lifetime = 60s;
/// The search for forgotten bases must not hold up publishing, however much else Redis holds.
inline constexpr std::size_t keys_per_scan = 1000;
inline constexpr std::size_t max_scanned_pages = 1000;
inline constexpr int max_publish_attempts = 16;

/// Every change rewrites the overlay, and folding it rewrites the base: these balance the two.
inline constexpr std::size_t min_folded_overlay_bytes = 32 * kibibyte;
inline constexpr std::size_t max_overlay_bytes = 512 * kibibyte;
inline constexpr auto min_fold_interval = 5s;

}  // namespace redirect_guard::channel_limits
