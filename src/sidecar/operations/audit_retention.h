#pragma once

#include <chrono>
#include <thread>

#include "sidecar/operations/context.h"

namespace redirect_guard {

/// Deletes the audit log's entries as they outlive `retention`, for as long as the thread lasts.
/// With a retention of zero there is no thread, and nothing is deleted.
[[nodiscard]] std::jthread enforce_audit_retention(const Services& services,
                                                   std::chrono::milliseconds retention);

}  // namespace redirect_guard
