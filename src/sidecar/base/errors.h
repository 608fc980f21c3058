#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include "redirect_guard/result.h"

namespace redirect_guard {

enum class ErrorCode : std::uint8_t {
    invalid_request,
    invalid_request_body,
    invalid_parameter,
    invalid_image,
    not_found,
    method_not_allowed,
    payload_too_large,
    headers_too_large,
    unauthorized,
    forbidden,
    feature_disabled,
    rate_limited,
    apex_invalid,
    challenge_expired,
    code_incorrect,
    invalid_pattern,
    dns_not_propagated,
    apex_takeover_required,
    domain_held,
    domain_not_taken_over,
    dns_lookup_failed,
    organization_not_found,
    member_not_found,
    key_not_found,
    pattern_not_found,
    grant_not_found,
    refusal_not_found,
    edge_not_found,
    batch_not_found,
    webhook_not_found,
    connection_not_found,
    invitation_not_found,
    membership_request_not_found,
    challenge_not_found,
    domain_not_found,
    console_link_not_found,
    brand_not_found,
    image_not_found,
    organization_exists,
    key_exists,
    member_exists,
    last_owner,
    enrollment_not_pending,
    limit_reached,
    internal_error,
    service_unavailable,
    database_unavailable,
    not_ready,
};

struct ErrorKind {
    [[nodiscard]] constexpr bool has(std::string_view reason) const {
        for (std::size_t start = 0, end = 0; end != std::string_view::npos; start = end + 1) {
            end = reasons.find(' ', start);
            if (reasons.substr(start, end - start) == reason) {
                return true;
            }
        }
        return false;
    }

    ErrorCode code;
    std::string_view name;
    unsigned status;
    /// With a space between them.
    std::string_view reasons;
};

/// Every error that the admin API can answer, in the order of `ErrorCode`. A test holds
/// docs/errors.md to it.
inline constexpr auto error_kinds = std::to_array<ErrorKind>({
    {ErrorCode::invalid_request, "INVALID_REQUEST", 400, "malformed_http"},
    {ErrorCode::invalid_request_body, "INVALID_REQUEST_BODY", 400,
     "malformed_json json_root_not_object duplicate_field json_too_deep too_many_values "
     "missing_field unknown_field wrong_type conflicting_fields empty too_long too_many_items "
     "malformed invalid_character control_character surrounding_space unknown_role "
     "unknown_scope unknown_match unknown_mode owner_role dot_segment bearer_prefix "
     "invalid_url credentials_in_url address_not_at_domain invalid_color invalid_font_family "
     "invalid_corner_style invalid_locale"},
    {ErrorCode::invalid_parameter, "INVALID_PARAMETER", 400,
     "invalid_limit invalid_cursor unknown_status missing_header duplicate_header empty "
     "too_long invalid_character control_character dot_segment conflicting_fields malformed"},
    {ErrorCode::invalid_image, "INVALID_IMAGE", 400,
     "empty_image multipart_body markup_image unsupported_image"},
    {ErrorCode::not_found, "NOT_FOUND", 404, "unknown_route unknown_file"},
    {ErrorCode::method_not_allowed, "METHOD_NOT_ALLOWED", 405, "wrong_method"},
    {ErrorCode::payload_too_large, "PAYLOAD_TOO_LARGE", 413, "body_too_large image_too_large"},
    {ErrorCode::headers_too_large, "HEADERS_TOO_LARGE", 431, "headers_too_large"},
    {ErrorCode::unauthorized, "UNAUTHORIZED", 401,
     "missing_token unknown_token unknown_link session_ended"},
    {ErrorCode::forbidden, "FORBIDDEN", 403,
     "operator_only owner_only admin_only other_organization missing_csrf_token "
     "wrong_csrf_token dns_proof_required"},
    {ErrorCode::feature_disabled, "FEATURE_DISABLED", 403,
     "subdomain_claims_disabled email_codes_disabled no_mail_server"},
    {ErrorCode::rate_limited, "RATE_LIMITED", 429,
     "organization_rate code_rate sign_in_rate redirect_check_rate"},
    {ErrorCode::apex_invalid, "APEX_INVALID", 400,
     "empty malformed too_long ip_address idn public_suffix reserved_name public_mail_domain"},
    {ErrorCode::challenge_expired, "CHALLENGE_EXPIRED", 400, "challenge_expired too_many_tries"},
    {ErrorCode::code_incorrect, "CODE_INCORRECT", 400, "wrong_code"},
    {ErrorCode::invalid_pattern, "INVALID_PATTERN", 400,
     "query_or_fragment misplaced_wildcard dot_segment url_too_long invalid_utf8 "
     "control_character surrounding_space scheme_not_https backslash userinfo "
     "percent_in_authority space_in_authority invalid_port empty_host invalid_idn "
     "host_too_long invalid_label ip_address invalid_regex regex_too_long too_many_regexes "
     "regex_without_wildcard regex_on_literal joined_urls loopback app_schemes_disabled "
     "open_wildcard shared_suffix forbidden_scheme"},
    {ErrorCode::dns_not_propagated, "DNS_NOT_PROPAGATED", 409,
     "record_not_found quorum_not_reached zone_doubled record_at_apex old_token curly_quotes "
     "extra_characters incomplete_value split_record"},
    {ErrorCode::apex_takeover_required, "APEX_TAKEOVER_REQUIRED", 409,
     "held_by_another_organization"},
    {ErrorCode::domain_held, "DOMAIN_HELD", 409, "held_by_another_organization already_claimed"},
    {ErrorCode::domain_not_taken_over, "DOMAIN_NOT_TAKEN_OVER", 409, "not_taken_over"},
    {ErrorCode::dns_lookup_failed, "DNS_LOOKUP_FAILED", 503,
     "server_failure resolvers_unavailable"},
    {ErrorCode::organization_not_found, "ORGANIZATION_NOT_FOUND", 404, "unknown_organization"},
    {ErrorCode::member_not_found, "MEMBER_NOT_FOUND", 404, "unknown_member"},
    {ErrorCode::key_not_found, "KEY_NOT_FOUND", 404, "unknown_key"},
    {ErrorCode::pattern_not_found, "PATTERN_NOT_FOUND", 404, "unknown_pattern"},
    {ErrorCode::grant_not_found, "GRANT_NOT_FOUND", 404, "unknown_grant"},
    {ErrorCode::refusal_not_found, "REFUSAL_NOT_FOUND", 404, "unknown_refusal"},
    {ErrorCode::edge_not_found, "EDGE_NOT_FOUND", 404, "unknown_edge"},
    {ErrorCode::batch_not_found, "BATCH_NOT_FOUND", 404, "unknown_batch"},
    {ErrorCode::webhook_not_found, "WEBHOOK_NOT_FOUND", 404, "unknown_webhook"},
    {ErrorCode::connection_not_found, "CONNECTION_NOT_FOUND", 404, "unknown_connection"},
    {ErrorCode::invitation_not_found, "INVITATION_NOT_FOUND", 404, "unknown_invitation"},
    {ErrorCode::membership_request_not_found, "MEMBERSHIP_REQUEST_NOT_FOUND", 404,
     "unknown_request"},
    {ErrorCode::challenge_not_found, "CHALLENGE_NOT_FOUND", 404,
     "unknown_challenge challenge_used"},
    {ErrorCode::domain_not_found, "DOMAIN_NOT_FOUND", 404,
     "unknown_domain domain_not_verified unprovable_host"},
    {ErrorCode::console_link_not_found, "CONSOLE_LINK_NOT_FOUND", 404, "unknown_link"},
    {ErrorCode::brand_not_found, "BRAND_NOT_FOUND", 404, "domain_not_active"},
    {ErrorCode::image_not_found, "IMAGE_NOT_FOUND", 404, "no_image"},
    {ErrorCode::organization_exists, "ORGANIZATION_EXISTS", 409, "id_taken"},
    {ErrorCode::key_exists, "KEY_EXISTS", 409, "key_taken"},
    {ErrorCode::member_exists, "MEMBER_EXISTS", 409, "email_taken"},
    {ErrorCode::last_owner, "LAST_OWNER", 409, "last_owner"},
    {ErrorCode::enrollment_not_pending, "ENROLLMENT_NOT_PENDING", 409,
     "already_approved already_rejected already_revoked"},
    {ErrorCode::limit_reached, "LIMIT_REACHED", 409,
     "too_many_members too_many_keys too_many_links too_many_challenges too_many_domains "
     "too_many_patterns too_many_patterns_on_domain too_many_invitations too_many_requests "
     "too_many_connections too_many_images too_many_webhooks too_many_grants"},
    {ErrorCode::internal_error, "INTERNAL_ERROR", 500, "internal_error"},
    {ErrorCode::service_unavailable, "SERVICE_UNAVAILABLE", 503, "too_many_connections"},
    {ErrorCode::database_unavailable, "DATABASE_UNAVAILABLE", 503, "database_error database_busy"},
    {ErrorCode::not_ready, "NOT_READY", 503, "database redis first_snapshot"},
});

[[nodiscard]] constexpr const ErrorKind& kind_of(ErrorCode code) {
    return error_kinds.at(static_cast<std::size_t>(code));
}

static_assert(
    [] {
        for (const ErrorKind& kind : error_kinds) {
            if (&kind_of(kind.code) != &kind) {
                return false;
            }
        }
        return true;
    }(),
    "error_kinds must be in the order of ErrorCode");

/// A reason with its code. One that `error_kinds` lacks does not compile.
struct ErrorReason {
    consteval ErrorReason(const char* reason) : name(reason) {
        int codes = 0;
        for (const ErrorKind& kind : error_kinds) {
            if (kind.has(name)) {
                code = kind.code;
                ++codes;
            }
        }
        if (codes != 1) {
            throw std::logic_error("add the reason to error_kinds, or say which code it has here");
        }
    }
    /// For a reason that several codes have.
    consteval ErrorReason(ErrorCode its_code, const char* reason) : code(its_code), name(reason) {
        if (!kind_of(code).has(name)) {
            throw std::logic_error("add the reason to this code's row of error_kinds");
        }
    }

    ErrorCode code{};
    std::string_view name;
};

/// Likewise, for a check of some input, whose code depends on where the input came from.
struct InputReason {
    consteval InputReason(const char* reason) : name(reason) {
        for (const ErrorKind& kind : error_kinds) {
            if (kind.has(name)) {
                return;
            }
        }
        throw std::logic_error("add the reason to error_kinds");
    }

    std::string_view name;
};

[[nodiscard]] inline Problem bad_input(InputReason reason, std::string message) {
    return {std::string(reason.name), std::move(message)};
}

}  // namespace redirect_guard
