#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/capabilities/enrollment/queries.h"
#include "sidecar/operations/context.h"

namespace redirect_guard {

struct SignUp {
    std::string email;
    /// Set if the person came through single sign-on.
    std::optional<SsoConnectionId> connection;
};

/// Where a sign-up stands. It has a member, a request or a reason for having neither.
struct Enrollment {
    std::optional<Domain> domain{};
    std::optional<Member> member{};
    std::optional<Admission> request{};
    std::optional<std::string_view> reason{};
};

/// The address decides the organization; the caller's is not used.
Enrollment report_sign_up(const Context& context, const SignUp& sign_up);

}  // namespace redirect_guard
