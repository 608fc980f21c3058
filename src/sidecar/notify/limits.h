#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace redirect_guard {

inline constexpr std::size_t webhook_secret_random_bytes = 32;
/// Each has a thread, and a row in the outbox for every change to a domain.
inline constexpr std::size_t max_webhook_endpoints = 32;

/// For one whole attempt: connecting, sending and the answer.
inline constexpr std::chrono::seconds webhook_timeout{15};

/// RFC 5321, 4.5.3.2. libcurl counts the greeting, TLS and the login as connecting.
inline constexpr std::chrono::seconds smtp_greeting_timeout = std::chrono::minutes(5);
/// What the RFC gives the end of the data, which is the most that it gives any reply.
inline constexpr std::chrono::seconds smtp_reply_timeout = std::chrono::minutes(10);
/// Above the sum of the RFC's time-outs for one message.
inline constexpr std::chrono::minutes smtp_attempt_timeout{35};
/// How long a stop waits for the verdict on a message that the server already has, and how long
/// any attempt waits for the reply to QUIT.
inline constexpr std::chrono::seconds smtp_parting_time{3};

/// A batch begins no attempt after this, so that its outcomes are saved soon.
inline constexpr std::chrono::seconds batch_time{5};
inline constexpr std::chrono::seconds outbox_lease{30};
/// While an attempt lasts, its batch's lease is renewed this often.
inline constexpr std::chrono::seconds lease_renewal_interval{2};
static_assert(batch_time + lease_renewal_interval < outbox_lease);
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
/// RFC 5321, 4.5.3.1.5.
inline constexpr std::size_t max_smtp_reply_bytes = 512;
inline constexpr std::size_t max_smtp_password_bytes = 4096;

}  // namespace redirect_guard
