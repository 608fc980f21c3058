#pragma once

#include <thread>

#include "sidecar/operations/context.h"

namespace redirect_guard {

/// Looks for the records of pending challenges as they fall due, until the thread is stopped. A
/// stop waits for the look-ups under way, so have the resolver abandon them first.
[[nodiscard]] std::jthread watch_challenges(const Services& services);

}  // namespace redirect_guard
