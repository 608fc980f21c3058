#include "sidecar/operations/quota.h"

#include "sidecar/operations/failure.h"

namespace redirect_guard {

void require_below(std::int64_t count, std::int64_t limit, const char* reason, const char* things) {
    if (count >= limit) {
        throw Failure(ErrorCode::limit_reached,
                      {reason, "The limit is " + std::to_string(limit) + " " + things + "."},
                      "Delete one that is no longer needed.");
    }
}

}  // namespace redirect_guard
