#include "sidecar/api/envelope.h"

namespace redirect_guard {
namespace {

Response envelope(unsigned status, const Json& data, const Json& error) {
    // Answers hold keys, and text that strangers published in DNS.
    return {.status = status,
            .body = Json::object({{"data", data}, {"error", error}}).text() + "\n",
            .headers = {{"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}}};
}

Json error_object(std::string_view code, std::string_view message, const Json& hint,
                  const Json::Members& details) {
    return Json::object(
        {{"code", code}, {"message", message}, {"hint", hint}, {"details", Json::object(details)}});
}

}  // namespace

Schema success_schema(const Schema& data) {
    return schema::object({{"data", data}, {"error", schema::null()}});
}

Schema error_schema(const std::vector<std::string_view>& codes) {
    using namespace schema;
    const Schema details = object({{"reason", text()},
                                   {"field", optional(text())},
                                   {"record_name", optional(text())},
                                   {"expected", optional(text())},
                                   {"found", optional(list(text()))},
                                   {"conflictingOrganizationName", optional(text())}});
    return object({{"code", choice(codes)},
                   {"message", text()},
                   {"hint", text()},
                   {"details", named("ErrorDetails", details)}});
}

Schema failure_schema(const std::vector<std::string_view>& codes) {
    return schema::object({{"data", schema::null()}, {"error", error_schema(codes)}});
}

Response ok(const Json& data) {
    return envelope(200, data, nullptr);
}

Response created(const Json& data) {
    return envelope(201, data, nullptr);
}

Response deleted(const Json& id) {
    return ok(Json::object({{"id", id}, {"deleted", true}}));
}

Response for_any_origin(Response response) {
    response.headers.emplace_back("Access-Control-Allow-Origin", "*");
    return response;
}

Json render_error(const Failure& failure) {
    Json::Members details{{"reason", failure.reason}};
    for (const Detail& detail : failure.details) {
        details.emplace_back(
            detail.name, std::visit([](const auto& value) { return Json(value); }, detail.value));
    }
    return error_object(kind_of(failure.code).name, failure.what(), failure.hint, details);
}

Response render_failure(const Failure& failure) {
    Response response = envelope(kind_of(failure.code).status, nullptr, render_error(failure));
    if (failure.code == ErrorCode::unauthorized) {
        response.headers.emplace_back("WWW-Authenticate", "Bearer");
    }
    if (failure.retry_after) {
        response.headers.emplace_back("Retry-After", std::to_string(failure.retry_after->count()));
    }
    return response;
}

Response render_refusal(const HttpRefusal& refusal) {
    const ErrorKind& kind = kind_of(refusal.reason.code);
    const char* hint = kind.status >= 500 ? "Try again. The sidecar's log has the cause."
                                          : "Correct the request and send it again.";
    return envelope(
        kind.status, nullptr,
        error_object(kind.name, refusal.message, hint, {{"reason", refusal.reason.name}}));
}

}  // namespace redirect_guard
