#include "sidecar/api/envelope.h"

#include <algorithm>
#include <utility>

namespace redirect_guard {
namespace {

constexpr auto http_errors = std::to_array<std::pair<ErrorCode, HttpError>>({
    {ErrorCode::invalid_request_body, {"INVALID_REQUEST_BODY", 400}},
    {ErrorCode::invalid_parameter, {"INVALID_PARAMETER", 400}},
    {ErrorCode::unauthorized, {"UNAUTHORIZED", 401}},
    {ErrorCode::forbidden, {"FORBIDDEN", 403}},
    {ErrorCode::rate_limited, {"RATE_LIMITED", 429}},
    {ErrorCode::limit_reached, {"LIMIT_REACHED", 409}},
    {ErrorCode::member_not_found, {"MEMBER_NOT_FOUND", 404}},
    {ErrorCode::member_exists, {"MEMBER_EXISTS", 409}},
    {ErrorCode::not_found, {"NOT_FOUND", 404}},
    {ErrorCode::method_not_allowed, {"METHOD_NOT_ALLOWED", 405}},
    {ErrorCode::organization_not_found, {"ORGANIZATION_NOT_FOUND", 404}},
    {ErrorCode::organization_exists, {"ORGANIZATION_EXISTS", 409}},
    {ErrorCode::key_not_found, {"KEY_NOT_FOUND", 404}},
    {ErrorCode::key_exists, {"KEY_EXISTS", 409}},
    {ErrorCode::webhook_not_found, {"WEBHOOK_NOT_FOUND", 404}},
    {ErrorCode::apex_invalid, {"APEX_INVALID", 400}},
    {ErrorCode::apex_takeover_required, {"APEX_TAKEOVER_REQUIRED", 409}},
    {ErrorCode::challenge_not_found, {"CHALLENGE_NOT_FOUND", 404}},
    {ErrorCode::challenge_expired, {"CHALLENGE_EXPIRED", 400}},
    {ErrorCode::dns_not_propagated, {"DNS_NOT_PROPAGATED", 409}},
    {ErrorCode::dns_lookup_failed, {"DNS_LOOKUP_FAILED", 503}},
    {ErrorCode::domain_not_found, {"DOMAIN_NOT_FOUND", 404}},
    {ErrorCode::domain_not_taken_over, {"DOMAIN_NOT_TAKEN_OVER", 409}},
    {ErrorCode::invalid_pattern, {"INVALID_PATTERN", 400}},
    {ErrorCode::pattern_not_found, {"PATTERN_NOT_FOUND", 404}},
    {ErrorCode::feature_disabled, {"FEATURE_DISABLED", 403}},
    {ErrorCode::domain_held, {"DOMAIN_HELD", 409}},
    {ErrorCode::code_incorrect, {"CODE_INCORRECT", 400}},
    {ErrorCode::invitation_not_found, {"INVITATION_NOT_FOUND", 404}},
    {ErrorCode::membership_request_not_found, {"MEMBERSHIP_REQUEST_NOT_FOUND", 404}},
    {ErrorCode::enrollment_not_pending, {"ENROLLMENT_NOT_PENDING", 409}},
    {ErrorCode::connection_not_found, {"CONNECTION_NOT_FOUND", 404}},
    {ErrorCode::invalid_image, {"INVALID_IMAGE", 400}},
    {ErrorCode::image_not_found, {"IMAGE_NOT_FOUND", 404}},
    {ErrorCode::brand_not_found, {"BRAND_NOT_FOUND", 404}},
    {ErrorCode::console_link_not_found, {"CONSOLE_LINK_NOT_FOUND", 404}},
    {ErrorCode::payload_too_large, {"PAYLOAD_TOO_LARGE", 413}},
    {ErrorCode::database_unavailable, {"DATABASE_UNAVAILABLE", 503}},
    {ErrorCode::not_ready, {"NOT_READY", 503}},
});

constexpr bool is_indexed_by_code() {
    std::size_t index = 0;
    return std::ranges::all_of(http_errors, [&](const auto& row) {
        return static_cast<std::size_t>(row.first) == index++;
    });
}
static_assert(is_indexed_by_code() && http_errors.back().first == ErrorCode::not_ready,
              "each ErrorCode needs a row, in the order of its declaration");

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

HttpError http_error(ErrorCode code) {
    return http_errors.at(static_cast<std::size_t>(code)).second;
}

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
