#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::size_t webhook_secret_random_bytes = 32;
/// Each has a thread, and a row in the outbox for every change to a domain.
inline constexpr std::size_t max_webhook_endpoints = 32;

/// For one whole attempt: connecting, sending and the answer.
inline constexpr std::chrono::seconds delivery_timeout{15};
/// A batch begins no attempt after this, so that it ends within its lease.
inline constexpr std::chrono::seconds batch_time{5};
inline constexpr std::chrono::seconds outbox_lease{30};
static_assert(batch_time + delivery_timeout < outbox_lease);
inline constexpr std::int64_t messages_per_batch = 50;

inline constexpr std::chrono::seconds first_retry_delay{1};
inline constexpr std::chrono::hours max_retry_delay{1};
/// How long a destination that is down is left alone, at most.
inline constexpr std::chrono::minutes max_outage_pause{1};
inline constexpr std::chrono::days max_message_age{5};

/// Other processes, such as an import, cannot wake this one.
inline constexpr std::chrono::seconds outbox_poll_interval{1};
inline constexpr std::chrono::seconds backlog_measuring_interval{2};
inline constexpr std::chrono::minutes outbox_pruning_interval{10};

inline constexpr std::size_t max_webhook_response_bytes = std::size_t{64} * 1024;
inline constexpr std::size_t max_smtp_password_bytes = 4096;

}  // namespace redirect_guard
