#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "module/nginx.h"
#include "module/outcome.h"

namespace redirect_guard {

/// Counts outcomes over all workers, in a shared zone that outlives reloads.
class Counters {
public:
    /// Null on failure. Once the workers run, the zone's `data` is the counters.
    static ngx_shm_zone_t* add_zone(ngx_conf_t* cf) noexcept;

    void count(Outcome outcome) noexcept {
        rows_[ngx_worker % rows_.size()].counts[static_cast<std::size_t>(outcome)].fetch_add(
            1, std::memory_order_relaxed);
    }

    [[nodiscard]] std::uint64_t total(Outcome outcome) const noexcept;

private:
    /// A cache line to each worker, so that they do not slow one another.
    struct alignas(64) Row {
        std::array<std::atomic<std::uint64_t>, outcome_names.size()> counts;
    };

    std::array<Row, 256> rows_;
};

}  // namespace redirect_guard
