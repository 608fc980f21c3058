#include "sidecar/api/envelope.h"
#include "sidecar/base/log.h"
#include "sidecar/base/metrics.h"
#include "sidecar/routes/table.h"
#include "sidecar/store/inventory.h"

namespace redirect_guard {
namespace {

constexpr Gauge published_version{"published_version", "The newest version that is in Redis."};
constexpr Gauge publishing{"publishing", "0 while changes cannot be published, otherwise 1."};
constexpr Gauge company{"company", "Other installations that use the same Redis."};

Version database_version(Store& store) {
    try {
        const Transaction transaction = store.read();
        if (transaction.connection().is_read_only()) {
            throw Failure("database", "The database is read-only.",
                          "None of the hosts in `database` takes writes.");
        }
        return current_version(transaction.connection());
    } catch (const DatabaseError& error) {
        write_log(LogLevel::error, "the database cannot be read", {{"cause", error.what()}});
        throw Failure("database", "The database cannot be read.",
                      "The sidecar's log has the cause.");
    }
}

Response get_health(const Call& /*call*/) {
    return ok(Json::object({{"status", "ok"}}));
}

Response get_readiness(const PublisherStatus& publisher_status, const Call& call) {
    const Publisher::Status publisher = publisher_status();
    const Version version = database_version(call.context.services.store);
    const char* hint = "Changes are still accepted, and reach the edge once they are published.";
    if (!publisher.error.empty()) {
        throw Failure("redis", "The sidecar is not ready: " + publisher.error, hint);
    }
    if (publisher.published == 0) {
        throw Failure("first_snapshot", "The first snapshot is not in Redis yet.", hint);
    }
    return ok(Json::object(
        {{"status", "ready"}, {"version", version}, {"published_version", publisher.published}}));
}

Response get_snapshot(const PublisherStatus& publisher_status, const Call& call) {
    const Services& services = call.context.services;
    const Publisher::Status publisher = publisher_status();
    const Transaction transaction = services.store.read();
    const Version version = current_version(transaction.connection());
    const Inventory inventory = take_inventory(transaction, services.now());
    const bool failing = !publisher.error.empty();
    const bool any = publisher.published != 0;
    const char* progress = any && publisher.published >= version ? "published" : "publishing";
    return ok(Json::object({{"state", failing ? "failing" : progress},
                            {"version", version},
                            {"published_version", any ? Json(publisher.published) : nullptr},
                            {"error", failing ? Json(publisher.error) : nullptr},
                            {"organizations", inventory.organizations},
                            {"active_domains", inventory.active_domains},
                            {"downgraded_domains", inventory.downgraded_domains},
                            {"patterns", inventory.patterns},
                            {"grants", inventory.grants},
                            {"keys", inventory.keys},
                            {"pending_challenges", inventory.pending_challenges}}));
}

Schema snapshot_schema() {
    using namespace schema;
    return object({{"state", choice({"published", "publishing", "failing"})},
                   {"version", integer()},
                   {"published_version", nullable(integer())},
                   {"error", nullable(text())},
                   {"organizations", integer()},
                   {"active_domains", integer()},
                   {"downgraded_domains", integer()},
                   {"patterns", integer()},
                   {"grants", integer()},
                   {"keys", integer()},
                   {"pending_challenges", integer()}});
}

Response get_metrics(const PublisherStatus& publisher_status, const Call& /*call*/) {
    published_version.set(static_cast<double>(publisher_status().published));
    publishing.set(publisher_status().error.empty() ? 1 : 0);
    company.set(static_cast<double>(publisher_status().company));
    return {.body = render_metrics(), .content_type = "text/plain; version=0.0.4; charset=utf-8"};
}

}  // namespace

Routes health_routes(const PublisherStatus& publisher_status) {
    using namespace schema;
    return {
        Route("GET", "/healthz", Access::anyone, "Whether the process is up", get_health)
            .answers(object({{"status", choice({"ok"})}})),
        Route("GET", "/readyz", Access::anyone, "Whether changes can reach the edge",
              std::bind_front(get_readiness, publisher_status))
            .answers(object({{"status", choice({"ready"})},
                             {"version", integer()},
                             {"published_version", integer()}}))
            .fails_with({ErrorCode::not_ready}),
        Route("GET", "/v1/snapshot", Access::operator_only, "What the edges are offered",
              std::bind_front(get_snapshot, publisher_status))
            .answers(snapshot_schema()),
        Route("GET", "/metrics", Access::anyone, "Metrics for Prometheus",
              std::bind_front(get_metrics, publisher_status))
            .serves("text/plain", text()),
    };
}

}  // namespace redirect_guard
