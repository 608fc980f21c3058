#pragma once

#include <chrono>
#include <cstddef>

namespace redirect_guard::channel_limits {

using namespace std::chrono_literals;

inline constexpr std::size_t kibibyte = 1024;
inline constexpr std::size_t mebibyte = 1024 * kibibyte;

inline constexpr std::size_t max_credential_file_bytes = 16 * kibibyte;
inline constexpr std::size_t max_sentinels = 32;
/// Of a cluster's nodes, how many are remembered, and how many one attempt to connect asks.
inline constexpr std::size_t max_known_nodes = 1000;
inline constexpr std::size_t max_nodes_asked = 4;
inline constexpr int max_redirections = 5;
inline constexpr std::size_t read_buffer_bytes = 64 * kibibyte;

/// Long enough for the system's resolver to give up on a dead server and ask the next.
inline constexpr auto look_up_timeout = 15s;
/// How often a host name is looked up again, or the sentinels asked again, while connected.
inline constexpr auto relocation_interval = 3s;
inline constexpr auto connect_timeout = 2000ms;
/// The longest silence within a command or its reply.
inline constexpr auto redis_timeout = 3000ms;
inline constexpr auto first_retry_delay = 50ms;
inline constexpr auto max_retry_delay = 2000ms;
/// After a whole table has been built or downloaded in vain.
inline constexpr auto first_holdoff = 1000ms;
inline constexpr auto max_holdoff = 60'000ms;
inline constexpr auto holdoff_per_chunk = 1000ms;
/// A snapshot that Redis loses this soon, so many times in a row, is being evicted. It takes more
/// when everything goes at once, as it does in a flush or a restart.
inline constexpr auto short_snapshot_life = 60s;
inline constexpr int partial_losses_of_eviction = 3;
inline constexpr int total_losses_of_eviction = 12;
/// Redis counts as too small until it has kept a snapshot for this long.
inline constexpr auto eviction_probation = 10s;
/// However small the snapshot, the pause before Redis is offered it again grows to this.
inline constexpr auto min_longest_eviction_holdoff = 8s;
/// How long a publisher leaves alone a database that would not take a new version.
inline constexpr auto advance_retry_delay = 5s;
/// How far a version or a heartbeat may be ahead of the clock of the host that reads it.
inline constexpr auto max_clock_lead = 10min;
/// With no public key set, how long a new signer must hold the head before an edge believes it.
/// The rightful sidecar needs a heartbeat or two to take the head back.
inline constexpr auto stranger_probation = 3s;
/// With no heartbeat for this long, an installation's sidecars count as stopped.
inline constexpr auto installation_silence = 10s;
/// How many can publish to one Redis beside the first.
inline constexpr std::size_t max_installations = 16;
/// How many NGINX instances a cache folder remembers.
inline constexpr std::size_t max_instances = 64;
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

inline constexpr std::size_t inbox_entries_per_page = 64;
/// How far the ID of a report may be ahead of Redis's own clock.
inline constexpr auto max_inbox_lead = 1min;
/// A smaller difference between Redis's clock and the sidecar's may be only the reply's delay.
inline constexpr auto ignored_inbox_skew = 3s;

/// Small enough that reading one does not hold up Redis.
inline constexpr std::size_t chunk_bytes = 512 * kibibyte;
/// The kernel caches a file in pages no larger than the writes that made it.
inline constexpr std::size_t large_page_bytes = 2 * mebibyte;
/// Larger changes travel as a new base.
inline constexpr std::size_t max_update_bytes = 4 * mebibyte;
/// No more is read, whatever the key holds.
inline constexpr std::size_t max_head_bytes = kibibyte;
inline constexpr std::size_t updates_per_page = 32;
inline constexpr std::size_t max_reply_bytes = (updates_per_page + 1) * max_update_bytes;
/// Past either, a new base spares a new edge the long chain.
inline constexpr std::size_t max_chain_updates = 20'000;
inline constexpr std::size_t max_chain_bytes = 32 * mebibyte;
/// Redis holds the chains of two bases; the rest is slack.
inline constexpr std::size_t max_followed_pages = 4 * max_chain_updates / updates_per_page;
inline constexpr std::size_t checked_pages_per_beat = 8;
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
