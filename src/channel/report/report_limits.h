#pragma once

#include <chrono>
#include <cstddef>

#include "channel/runtime/channel_limits.h"
#include "redirect_guard/note_ring.h"

namespace redirect_guard::report_limits {

using namespace std::chrono_literals;
using channel_limits::kibibyte;
using channel_limits::mebibyte;

/// Workers that drain after a reload keep their lanes.
inline constexpr std::size_t lanes_per_worker = 8;
inline constexpr std::size_t min_lanes = 64;

/// Waking a thread costs as much as counting a thousand requests. A ring holds over 8,000 notes.
inline constexpr auto collection_interval = 100ms;
inline constexpr auto succession_interval = 200ms;
/// While a new version waits for the other workers, or an exiting worker for the lead.
inline constexpr auto hasty_interval = 10ms;
inline constexpr auto reaping_interval = 1s;
inline constexpr auto report_interval = 3s;
/// Between the reports that only tell of a new version.
inline constexpr auto version_interval = 100ms;
inline constexpr auto first_resend_delay = 200ms;
/// How long a worker that exits waits for Redis to take its last reports. After SIGTERM, NGINX
/// kills a worker that takes a second and a half.
inline constexpr auto farewell_timeout = 1s;

/// Details never take the room that counts need.
inline constexpr std::size_t ring_bytes_for_details = NoteRing::capacity / 2;
/// What one organization may take of that between two collections.
inline constexpr std::size_t detail_bytes_per_organization = 32 * kibibyte;
inline constexpr std::size_t detail_budgets = 1024;
inline constexpr std::size_t max_noted_url_bytes = kibibyte;

/// Of the organizations that wait to be reported. Past either, feedback is lost.
inline constexpr std::size_t max_allowed_organizations = 256 * kibibyte;
inline constexpr std::size_t max_troubled_organizations = 20'000;
inline constexpr std::size_t max_details_per_organization = 16;
/// Beside the first of each organization.
inline constexpr std::size_t max_further_details = 4096;

inline constexpr std::size_t max_report_bytes = 64 * kibibyte;
/// The rest is for the members that every report has.
inline constexpr std::size_t max_page_bytes = max_report_bytes - kibibyte;
inline constexpr std::size_t max_host_name_bytes = 255;
/// What does not fit waits for the next interval, so the work is bounded however many are calling.
inline constexpr std::size_t reports_per_interval = 16;
inline constexpr std::size_t max_farewell_reports = 192;

inline constexpr std::size_t max_stream_bytes = 16 * mebibyte;
inline constexpr std::size_t max_stream_reports = 65'536;
inline constexpr std::chrono::seconds stream_lifetime = 24h;
/// Where Redis has a `maxmemory`, the stream may take one part in this many of what is free.
inline constexpr std::size_t free_memory_parts = 4;
inline constexpr std::size_t min_free_memory = mebibyte;

}  // namespace redirect_guard::report_limits
