#include "module/status.h"

#include <sstream>

#include "module/response.h"
#include "module/worker.h"

namespace redirect_guard {
namespace {

struct Status {
    /// Why redirects are refused, if all are.
    Reason trouble = Reason::none;
    Version version = 0;
    std::string age_seconds;
    bool connected = false;
    InstallationId installation = InstallationId::unnamed;
    std::uint64_t company = 0;
    std::array<std::uint64_t, outcome_names.size()> counts{};
};

std::string in_seconds(std::int64_t milliseconds) {
    return std::to_string(milliseconds / 1000) + "." +
           std::to_string(1000 + milliseconds % 1000).substr(1);
}

Status status_of(Worker& worker, const LocationConfiguration& location) {
    Status status;
    const Feed::Reading reading(worker.feed);
    if (const Snapshot* snapshot = reading.snapshot()) {
        status.version = snapshot->overlay.version();
        status.age_seconds = in_seconds(worker.snapshot_age());
        status.trouble = worker.is_stale_for(location) ? Reason::stale_snapshot : Reason::none;
    } else {
        status.trouble = Reason::no_snapshot;
    }
    status.connected = worker.feed.redis_connected();
    status.installation = worker.feed.installation();
    status.company = worker.feed.company();
    for (std::size_t index = 0; index < status.counts.size(); ++index) {
        status.counts[index] = worker.counters.total(static_cast<Outcome>(index));
    }
    return status;
}

std::string as_json(const Status& status) {
    std::ostringstream out;
    if (status.version != 0) {
        out << R"("version":)" << status.version << R"(,"age_seconds":)" << status.age_seconds
            << R"(,"installation":")" << to_string(status.installation) << "\",";
    }
    out << R"("module_version":")" << REDIRECT_GUARD_VERSION << R"(","redis":")"
        << (status.connected ? "connected" : "disconnected") << R"(","company":)" << status.company
        << R"(,"verdicts":)";
    for (std::size_t index = 0; index < status.counts.size(); ++index) {
        out << (index == 0 ? "{\"" : ",\"") << outcome_names[index]
            << "\":" << status.counts[index];
    }
    out << '}';
    return status.trouble == Reason::none
               ? R"({"data":{)" + out.str() + "},\"error\":null}\n"
               : R"({"data":null,"error":)" + error_json(status.trouble, "," + out.str()) + "}\n";
}

void write_refusals(std::ostream& out, const std::string& metric, const Counters& counters) {
    for (std::size_t index = 0; index < reason_count; ++index) {
        const auto reason = static_cast<Reason>(index);
        for (const bool enforced : {true, false}) {
            if (is_refusal(reason)) {
                out << metric << "{reason=\"" << describe(reason).name << "\",mode=\""
                    << (enforced ? "on" : "report") << "\"} " << counters.refusals(reason, enforced)
                    << '\n';
            }
        }
    }
}

std::string as_prometheus(const Status& status, const Counters& counters) {
    std::ostringstream out;
    const auto declare = [&out](const char* name, const char* type, const char* help) {
        std::string metric = std::string("redirect_guard_") + name;
        out << "# HELP " << metric << ' ' << help << "\n# TYPE " << metric << ' ' << type << '\n';
        return metric;
    };
    const auto gauge = [&](const char* name, const char* help, const std::string& value) {
        const std::string metric = declare(name, "gauge", help);
        out << metric << ' ' << value << '\n';
    };
    gauge("snapshot_version", "The snapshot in use; 0 if there is none.",
          std::to_string(status.version));
    gauge("snapshot_age_seconds", "Time since the sidecar confirmed the snapshot.",
          status.version != 0 ? status.age_seconds : "+Inf");
    gauge("redis_connected", "Whether this host's fetcher reaches Redis.",
          status.connected ? "1" : "0");
    gauge("company", "Installations in Redis that this edge does not follow.",
          std::to_string(status.company));
    const std::string verdicts =
        declare("verdicts_total", "counter", "Requests that the guard has seen.");
    for (std::size_t index = 0; index < status.counts.size(); ++index) {
        out << verdicts << "{result=\"" << outcome_names[index] << "\"} " << status.counts[index]
            << '\n';
    }
    write_refusals(out, declare("refusals_total", "counter", "Refusals, enforced or reported."),
                   counters);
    return out.str();
}

}  // namespace

ngx_int_t serve_status(ngx_http_request_t* r) noexcept {
    if ((r->method & (NGX_HTTP_GET | NGX_HTTP_HEAD)) == 0) {
        return NGX_HTTP_NOT_ALLOWED;
    }
    Worker* worker = this_worker();
    if (worker == nullptr) {
        return send_refusal(r, Reason::internal_error);
    }
    try {
        const Status status = status_of(*worker, configuration_of(r));
        const bool json = configuration_of(r).status_format == StatusFormat::json;
        return send_text(
            r, describe(status.trouble).status, json ? json_type : "text/plain; version=0.0.4",
            copy(r->pool, json ? as_json(status) : as_prometheus(status, worker->counters)));
    } catch (const std::exception&) {
        return NGX_HTTP_INTERNAL_SERVER_ERROR;
    }
}

}  // namespace redirect_guard
