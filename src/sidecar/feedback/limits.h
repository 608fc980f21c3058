#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard::feedback_limits {

using namespace std::chrono_literals;

// One report.
inline constexpr std::size_t max_report_bytes = std::size_t{64} * 1024;
/// Far above what an edge can serve between two reports, and so low that no batch's sum overflows.
inline constexpr std::int64_t max_count = 10'000'000'000;
/// Of an edge's ID, its run and its release.
inline constexpr std::size_t max_token_bytes = 64;
inline constexpr std::size_t max_name_bytes = 255;
inline constexpr std::size_t max_origin_bytes = 320;
inline constexpr std::size_t max_path_bytes = 256;
inline constexpr std::size_t max_field_bytes = 512;

// What is kept.
inline constexpr std::size_t max_edges = 1000;
inline constexpr auto live_time = 15s;
inline constexpr std::chrono::days edge_retention{1};
inline constexpr std::chrono::days refusal_retention{30};
inline constexpr std::chrono::days hour_retention{90};
inline constexpr std::int64_t refusals_per_organization = 100;
/// With this many in all, an organization that gains a refusal keeps only a few.
inline constexpr std::int64_t crowded_refusals = 200'000;
inline constexpr std::int64_t refusals_per_organization_when_crowded = 10;

// One transaction.
inline constexpr std::size_t max_batch_reports = 4096;
inline constexpr std::size_t max_batch_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t max_batch_rows = 20'000;
/// After a transaction, the database is left to others for this many times as long.
inline constexpr int rest_factor = 4;
inline constexpr std::chrono::milliseconds min_rest = 200ms;
inline constexpr std::chrono::milliseconds max_rest = 2s;

inline constexpr auto read_patience = 1s;
inline constexpr auto retry_delay = 1s;
inline constexpr auto forbidden_retry_delay = 10s;
inline constexpr auto upkeep_interval = 1min;
/// If the stream's oldest report came this long after a sidecar last read it, whole runs of edges
/// may have been trimmed away, leaving no gap in any sequence.
inline constexpr auto max_unread_time = 10min;

/// Of a write that waits for the edges. It is below the 60 seconds after which most proxies give
/// up.
inline constexpr auto max_wait = 30s;
/// Each holds one of the HTTP server's 2,048 threads. Members cannot take the operator's share.
inline constexpr int max_waiters = 512;
inline constexpr int max_waiting_members = 256;
inline constexpr int max_waiters_per_organization = 16;
/// While a write waits for the edges, how often the reports that other sidecars took are looked up.
inline constexpr auto watch_interval = 50ms;

}  // namespace redirect_guard::feedback_limits
