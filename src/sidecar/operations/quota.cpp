#include "sidecar/operations/quota.h"

#include "sidecar/operations/failure.h"

namespace redirect_guard {

void require_below(std::int64_t count, std::int64_t limit, ErrorReason reason, const char* things) {
    if (count >= limit) {
        throw Failure(reason, "The limit is " + std::to_string(limit) + " " + things + ".",
                      "Delete one that is no longer needed.");
    }
}

}  // namespace redirect_guard
