#include "module/worker.h"

#include <algorithm>
#include <memory>
#include <utility>

namespace redirect_guard {
namespace {

constexpr ngx_msec_t tick_interval = 250;

std::unique_ptr<Worker> worker;
ngx_event_t ticker;
bool start_has_failed = false;

void log_from_thread(Severity severity, const std::string& message) {
    const ngx_uint_t level = severity == Severity::error     ? NGX_LOG_ERR
                             : severity == Severity::warning ? NGX_LOG_WARN
                                                             : NGX_LOG_NOTICE;
    ngx_log_error(level, ngx_cycle->log, 0, "redirect guard: %s", message.c_str());
}

const MainConfiguration* main_configuration() {
    return static_cast<MainConfiguration*>(
        ngx_http_cycle_get_module_main_conf(ngx_cycle, ngx_http_redirect_guard_module));
}

/// No two instances on a host have one pid file, and a reload or an upgrade keeps it.
std::string instance_name() {
    const auto& cycle = *const_cast<ngx_cycle_t*>(ngx_cycle);
    const auto* core =
        reinterpret_cast<ngx_core_conf_t*>(ngx_get_conf(cycle.conf_ctx, ngx_core_module));
    return std::string(view(cycle.hostname)).append(":").append(view(core->pid));
}

std::optional<Reporter> reporter_for(const MainConfiguration& main) {
    if (main.board == nullptr) {
        return std::nullopt;
    }
    const ReporterSettings settings{
        main.feedback_redis.value_or(main.redis.value()),
        std::string(view(const_cast<ngx_cycle_t*>(ngx_cycle)->hostname)), instance_name(),
        main.generation};
    return std::make_optional<Reporter>(*static_cast<Board*>(main.board->data), settings,
                                        log_from_thread);
}

/// A failure is logged when it begins and when it ends, not at every tick.
void try_to_start(ngx_log_t* log) noexcept {
    try {
        worker = std::make_unique<Worker>(*main_configuration());
        if (start_has_failed) {
            ngx_log_error(NGX_LOG_ERR, log, 0, "redirect guard has started");
        }
    } catch (const std::exception& error) {
        if (!std::exchange(start_has_failed, true)) {
            ngx_log_error(NGX_LOG_ALERT, log, 0, "redirect guard cannot start: %s", error.what());
        }
    }
}

void tick(ngx_event_t* event) noexcept {
    if (ngx_exiting != 0) {
        // This worker may drain for hours, and the new configuration may name another Redis.
        if (worker) {
            worker->feed.stop_fetching();
        }
        if (worker && worker->reporter) {
            worker->reporter->retire();
        }
        return;
    }
    if (!worker) {
        try_to_start(event->log);
    }
    ngx_add_timer(event, tick_interval);
}

}  // namespace

Worker::Worker(const MainConfiguration& main)
    : counters(*static_cast<Counters*>(main.counters->data)),
      reporter(reporter_for(main)),
      feed({main.redis.value(), std::string(view(main.cache->name)), main.keys, instance_name(),
            [this](Version version, InstallationId installation) {
                if (reporter) {
                    reporter->serve(version, installation);
                }
            }},
           log_from_thread) {}

std::int64_t Worker::snapshot_age() const {
    const std::int64_t now =
        std::int64_t{ngx_time()} * 1000 + static_cast<std::int64_t>(ngx_cached_time->msec);
    return std::max<std::int64_t>(now - feed.confirmed_at(), 0);
}

Worker* this_worker() noexcept {
    return worker.get();
}

/// It never fails, since NGINX would not replace this worker; each tick tries again instead.
ngx_int_t start_worker(ngx_cycle_t* cycle) noexcept {
    const MainConfiguration* main = main_configuration();
    const bool serves = ngx_process == NGX_PROCESS_WORKER || ngx_process == NGX_PROCESS_SINGLE;
    if (serves && main != nullptr && main->used) {
        ticker.handler = tick;
        ticker.log = cycle->log;
        ticker.cancelable = 1;
        // NGINX's debug log takes an event's data for a connection.
        static ngx_connection_t no_connection;
        ticker.data = &no_connection;
        tick(&ticker);
    }
    return NGX_OK;
}

void stop_worker(ngx_cycle_t* /*cycle*/) noexcept {
    worker.reset();
}

}  // namespace redirect_guard
