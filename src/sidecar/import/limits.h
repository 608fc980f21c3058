#pragma once

#include <chrono>
#include <cstddef>

namespace redirect_guard {

inline constexpr std::size_t max_import_row_bytes = std::size_t{64} * 1024;
inline constexpr std::size_t max_lines_above_header = 20;
inline constexpr std::size_t max_reported_import_errors = 50;
inline constexpr std::size_t max_reported_import_warnings = 50;
/// A dry run keeps in memory the rows that it reports on.
inline constexpr std::size_t max_triaged_rows = 500'000;
/// A pattern that so many organizations have is likely a tool's callback.
inline constexpr std::size_t min_users_of_common_pattern = 3;
inline constexpr std::size_t max_imported_token_bytes = 255;
inline constexpr std::size_t max_downgrade_reason_bytes = 64;
/// So many rows are read and checked before other writers have to wait.
inline constexpr std::size_t max_rows_read_ahead = 100'000;
/// Of these rows' records so many are looked up, all at once, to warn of a mass downgrade.
inline constexpr std::size_t max_sampled_records = 100;
inline constexpr std::chrono::milliseconds max_sample_wait = std::chrono::seconds(2);
/// An import that changes more organizations is recorded only as a whole.
inline constexpr std::size_t max_organizations_with_import_event = 10'000;

}  // namespace redirect_guard
