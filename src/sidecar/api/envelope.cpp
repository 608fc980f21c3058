#include "sidecar/api/envelope.h"

namespace redirect_guard {

// NOLINTNEXTLINE(readability-function-size): a table, which -Wswitch keeps complete
HttpError http_error(ErrorCode code) {
    switch (code) {
        case ErrorCode::invalid_request_body:
            return {"INVALID_REQUEST_BODY", 400};
        case ErrorCode::invalid_parameter:
            return {"INVALID_PARAMETER", 400};
        case ErrorCode::unauthorized:
            return {"UNAUTHORIZED", 401};
        case ErrorCode::forbidden:
            return {"FORBIDDEN", 403};
        case ErrorCode::rate_limited:
            return {"RATE_LIMITED", 429};
        case ErrorCode::limit_reached:
            return {"LIMIT_REACHED", 409};
        case ErrorCode::member_not_found:
            return {"MEMBER_NOT_FOUND", 404};
        case ErrorCode::member_exists:
            return {"MEMBER_EXISTS", 409};
        case ErrorCode::not_found:
            return {"NOT_FOUND", 404};
        case ErrorCode::method_not_allowed:
            return {"METHOD_NOT_ALLOWED", 405};
        case ErrorCode::organization_not_found:
            return {"ORGANIZATION_NOT_FOUND", 404};
        case ErrorCode::organization_exists:
            return {"ORGANIZATION_EXISTS", 409};
        case ErrorCode::key_not_found:
            return {"KEY_NOT_FOUND", 404};
        case ErrorCode::key_exists:
            return {"KEY_EXISTS", 409};
        case ErrorCode::webhook_not_found:
            return {"WEBHOOK_NOT_FOUND", 404};
        case ErrorCode::apex_invalid:
            return {"APEX_INVALID", 400};
        case ErrorCode::apex_takeover_required:
            return {"APEX_TAKEOVER_REQUIRED", 409};
        case ErrorCode::challenge_not_found:
            return {"CHALLENGE_NOT_FOUND", 404};
        case ErrorCode::challenge_expired:
            return {"CHALLENGE_EXPIRED", 400};
        case ErrorCode::dns_not_propagated:
            return {"DNS_NOT_PROPAGATED", 409};
        case ErrorCode::dns_lookup_failed:
            return {"DNS_LOOKUP_FAILED", 503};
        case ErrorCode::domain_not_found:
            return {"DOMAIN_NOT_FOUND", 404};
        case ErrorCode::domain_not_taken_over:
            return {"DOMAIN_NOT_TAKEN_OVER", 409};
        case ErrorCode::invalid_pattern:
            return {"INVALID_PATTERN", 400};
        case ErrorCode::pattern_not_found:
            return {"PATTERN_NOT_FOUND", 404};
        case ErrorCode::feature_disabled:
            return {"FEATURE_DISABLED", 403};
        case ErrorCode::domain_held:
            return {"DOMAIN_HELD", 409};
        case ErrorCode::code_incorrect:
            return {"CODE_INCORRECT", 400};
        case ErrorCode::invitation_not_found:
            return {"INVITATION_NOT_FOUND", 404};
        case ErrorCode::membership_request_not_found:
            return {"MEMBERSHIP_REQUEST_NOT_FOUND", 404};
        case ErrorCode::enrollment_not_pending:
            return {"ENROLLMENT_NOT_PENDING", 409};
        case ErrorCode::connection_not_found:
            return {"CONNECTION_NOT_FOUND", 404};
        case ErrorCode::invalid_image:
            return {"INVALID_IMAGE", 400};
        case ErrorCode::image_not_found:
            return {"IMAGE_NOT_FOUND", 404};
        case ErrorCode::brand_not_found:
            return {"BRAND_NOT_FOUND", 404};
        case ErrorCode::console_link_not_found:
            return {"CONSOLE_LINK_NOT_FOUND", 404};
        case ErrorCode::payload_too_large:
            return {"PAYLOAD_TOO_LARGE", 413};
        case ErrorCode::database_unavailable:
            return {"DATABASE_UNAVAILABLE", 503};
        case ErrorCode::not_ready:
            return {"NOT_READY", 503};
    }
    return {"INTERNAL_ERROR", 500};
}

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
    return error_object(http_error(failure.code).code, failure.what(), failure.hint, details);
}

Response render_failure(const Failure& failure) {
    Response response = envelope(http_error(failure.code).status, nullptr, render_error(failure));
    if (failure.code == ErrorCode::unauthorized) {
        response.headers.emplace_back("WWW-Authenticate", "Bearer");
    }
    if (failure.retry_after) {
        response.headers.emplace_back("Retry-After", std::to_string(failure.retry_after->count()));
    }
    return response;
}

Response render_refusal(const HttpRefusal& refusal) {
    const char* hint = refusal.status >= 500 ? "Try again. The sidecar's log has the cause."
                                             : "Correct the request and send it again.";
    return envelope(
        refusal.status, nullptr,
        error_object(refusal.code, refusal.message, hint, {{"reason", refusal.reason}}));
}

}  // namespace redirect_guard
