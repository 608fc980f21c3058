#pragma once

#include <cstdint>
#include <optional>

#include "module/configuration.h"
#include "module/counters.h"
#include "redirect_guard/feed.h"
#include "redirect_guard/fields.h"
#include "redirect_guard/reporter.h"
#include "redirect_guard/verdict.h"

namespace redirect_guard {

/// What the requests of one worker process share.
struct Worker {
    explicit Worker(const MainConfiguration& main);

    /// Milliseconds since the sidecar vouched for the snapshot.
    [[nodiscard]] std::int64_t snapshot_age() const;
    [[nodiscard]] bool is_stale_for(const LocationConfiguration& location) const {
        return location.max_stale != 0 &&
               static_cast<ngx_msec_t>(snapshot_age()) > location.max_stale;
    }

    Counters& counters;
    FieldFinder finder;
    Judge judge;
    /// If feedback is on. The feed tells it of each version, and so has to stop first.
    std::optional<Reporter> reporter;
    Feed feed;
};

/// Null until the worker has managed to start; requests are refused meanwhile.
Worker* this_worker() noexcept;

ngx_int_t start_worker(ngx_cycle_t* cycle) noexcept;
void stop_worker(ngx_cycle_t* cycle) noexcept;

}  // namespace redirect_guard
