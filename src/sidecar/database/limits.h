#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::chrono::milliseconds max_writer_wait = std::chrono::seconds(10);
/// For each process.
inline constexpr std::size_t max_connections = 16;
inline constexpr std::chrono::seconds max_connection_wait{10};
inline constexpr std::size_t rows_per_insert = 100;

inline constexpr int bulk_cache_kibibytes = 256 * 1024;
/// SQLite's write-ahead log shrinks back to this after a large import.
inline constexpr std::size_t max_resting_journal_bytes = std::size_t{64} << 20U;

// PostgreSQL.
inline constexpr std::chrono::seconds max_connect_wait{5};
/// How long a connection stays on a read-only server before it looks for a primary again.
inline constexpr std::chrono::seconds primary_search_interval{1};
inline constexpr std::chrono::milliseconds max_begin_wait = max_writer_wait + max_connect_wait;
/// Long enough for the server to sort the largest snapshot before it sends the first row.
inline constexpr std::chrono::minutes max_server_silence{2};
inline constexpr std::chrono::hours max_migration_time{1};
/// After this the server ends a frozen sidecar's transaction, so that the others can write.
inline constexpr std::chrono::seconds max_writer_idleness{30};
inline constexpr std::chrono::seconds keepalive_interval{5};
inline constexpr int keepalive_probes = 3;
inline constexpr std::chrono::milliseconds max_unacknowledged_time =
    keepalive_interval * (keepalive_probes + 1);
inline constexpr std::uint64_t statements_before_first_analysis = 1024;

}  // namespace redirect_guard
