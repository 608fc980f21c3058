#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr double default_window_days = 7;
/// Refusals are kept no longer, so an earlier time could only look clean.
inline constexpr int max_window_days = 30;
/// An edge that has not reported for longer is silent.
inline constexpr std::chrono::seconds max_report_age{15};

/// How many organizations one query reads, while a page of a list is being filled.
inline constexpr std::int64_t organizations_per_look = 2'000;
/// A larger batch is in the audit log only as a whole, so that it holds other writers up briefly.
inline constexpr std::size_t max_batch_audited_singly = 10'000;

}  // namespace redirect_guard
