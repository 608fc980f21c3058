#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// api/envelope.cpp gives each its name and its status.
enum class ErrorCode : std::uint8_t {
    invalid_request_body,
    invalid_parameter,
    unauthorized,
    forbidden,
    rate_limited,
    limit_reached,
    member_not_found,
    member_exists,
    not_found,
    method_not_allowed,
    organization_not_found,
    organization_exists,
    key_not_found,
    key_exists,
    webhook_not_found,
    apex_invalid,
    apex_takeover_required,
    challenge_not_found,
    challenge_expired,
    dns_not_propagated,
    dns_lookup_failed,
    domain_not_found,
    domain_not_taken_over,
    invalid_pattern,
    pattern_not_found,
    feature_disabled,
    domain_held,
    code_incorrect,
    invitation_not_found,
    membership_request_not_found,
    enrollment_not_pending,
    connection_not_found,
    invalid_image,
    image_not_found,
    brand_not_found,
    console_link_not_found,
    payload_too_large,
    database_unavailable,
    not_ready,
};

struct Detail {
    std::string name;
    std::variant<std::string, std::vector<std::string>> value;
};

/// Why an operation was refused. Throwing it rolls back the operation's transaction.
class Failure : public std::runtime_error {
public:
    Failure(ErrorCode code, Problem problem, std::string hint, std::vector<Detail> details = {})
        : std::runtime_error(problem.message),
          code(code),
          reason(std::move(problem.reason)),
          hint(std::move(hint)),
          details(std::move(details)) {}

    ErrorCode code;
    /// In snake_case, and finer than the code.
    std::string reason;
    /// What to do about it.
    std::string hint;
    std::vector<Detail> details;
    /// How long until the same request could succeed, if that is known.
    std::optional<std::chrono::seconds> retry_after;
};

}  // namespace redirect_guard
