#pragma once

#include <cstdint>
#include "sidecar/base/errors.h"

namespace redirect_guard {

/// Throws `limit_reached` unless there is room for one more. Call it in the transaction that adds
/// the record, so that racing requests cannot pass the limit together. `things` completes "The
/// limit is 10 ...".
void require_below(std::int64_t count, std::int64_t limit, ErrorReason reason, const char* things);

}  // namespace redirect_guard
