#pragma once

#include <array>
#include <atomic>
#include <cstddef>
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

    void count_refusal(Reason reason, bool enforced) noexcept {
        refusals_[ngx_worker % refusals_.size()].counts[column_of(reason, enforced)].fetch_add(
            1, std::memory_order_relaxed);
    }

    [[nodiscard]] std::uint64_t total(Outcome outcome) const noexcept;
    [[nodiscard]] std::uint64_t refusals(Reason reason, bool enforced) const noexcept;

private:
    /// A cache line to each worker, so that they do not slow one another.
    struct alignas(64) Row {
        std::array<std::atomic<std::uint64_t>, outcome_names.size()> counts;
    };

    struct alignas(64) RefusalRow {
        std::array<std::atomic<std::uint64_t>, 2 * reason_count> counts;
    };

    static constexpr std::size_t column_of(Reason reason, bool enforced) {
        return 2 * static_cast<std::size_t>(reason) + (enforced ? 1 : 0);
    }

    /// NGINX keeps a zone only for the same file of the module, so the layout is free to change.
    std::array<Row, 256> rows_;
    std::array<RefusalRow, 32> refusals_;
};

}  // namespace redirect_guard
