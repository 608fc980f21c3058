#include "module/counters.h"

namespace redirect_guard {
namespace {

/// The slab allocator's own pages.
constexpr std::size_t zone_overhead_pages = 8;

ngx_int_t init_zone(ngx_shm_zone_t* zone, void* inherited) noexcept {
    auto* pool = reinterpret_cast<ngx_slab_pool_t*>(zone->shm.addr);
    zone->data = inherited != nullptr ? inherited : ngx_slab_calloc(pool, sizeof(Counters));
    return zone->data != nullptr ? NGX_OK : NGX_ERROR;
}

}  // namespace

ngx_shm_zone_t* Counters::add_zone(ngx_conf_t* cf) noexcept {
    ngx_str_t name = borrow("redirect_guard_counters");
    ngx_shm_zone_t* zone =
        ngx_shared_memory_add(cf, &name, sizeof(Counters) + zone_overhead_pages * ngx_pagesize,
                              &ngx_http_redirect_guard_module);
    if (zone != nullptr) {
        zone->init = init_zone;
    }
    return zone;
}

std::uint64_t Counters::total(Outcome outcome) const noexcept {
    std::uint64_t sum = 0;
    for (const Row& row : rows_) {
        sum += row.counts[static_cast<std::size_t>(outcome)].load(std::memory_order_relaxed);
    }
    return sum;
}

std::uint64_t Counters::refusals(Reason reason, bool enforced) const noexcept {
    std::uint64_t sum = 0;
    for (const RefusalRow& row : refusals_) {
        sum += row.counts[column_of(reason, enforced)].load(std::memory_order_relaxed);
    }
    return sum;
}

}  // namespace redirect_guard
