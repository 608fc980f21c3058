#include "sidecar/api/envelope.h"
#include "sidecar/api/handlers.h"
#include "sidecar/log/log.h"

namespace redirect_guard::handlers {
namespace {

Failure not_ready(const char* reason, const std::string& message, const char* hint) {
    return {ErrorCode::not_ready, {reason, message}, hint};
}

Version database_version(Store& store) {
    try {
        return current_version(store.read().connection());
    } catch (const DatabaseError& error) {
        write_log(LogLevel::error, "the database cannot be read", {{"cause", error.what()}});
        throw not_ready("database", "The database cannot be read.",
                        "The sidecar's log has the cause.");
    }
}

}  // namespace

Response get_health(const Call& /*call*/) {
    return ok(Json::object({{"status", "ok"}}));
}

Response get_readiness(const Call& call) {
    const Publisher::Status publisher = call.publisher_status();
    const Version version = database_version(call.context.services.store);
    const char* hint = "Changes are still accepted, and reach the edge once they are published.";
    if (!publisher.error.empty()) {
        throw not_ready("redis", "The sidecar is not ready: " + publisher.error, hint);
    }
    if (publisher.published == 0) {
        throw not_ready("first_snapshot", "The first snapshot is not in Redis yet.", hint);
    }
    return ok(Json::object(
        {{"status", "ready"}, {"version", version}, {"published_version", publisher.published}}));
}

}  // namespace redirect_guard::handlers
