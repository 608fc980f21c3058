#pragma once

#include "module/configuration.h"
#include "module/decision.h"
#include "module/nginx.h"
#include "module/worker.h"

namespace redirect_guard {

/// Null on failure. Once the workers run, the zone's `data` is the board.
ngx_shm_zone_t* add_feedback_zone(ngx_conf_t* cf) noexcept;

/// The master's hook, once a configuration has been accepted and before its workers start.
ngx_int_t expect_workers(ngx_cycle_t* cycle) noexcept;

/// Tells the worker's reporter how a request has ended.
void give_feedback(ngx_http_request_t* r, Worker& worker, Reporter& reporter,
                   const Decision& decision) noexcept;

}  // namespace redirect_guard
