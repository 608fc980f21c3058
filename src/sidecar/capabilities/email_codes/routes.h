#pragma once

#include "sidecar/api/route.h"
#include "sidecar/capabilities/email_codes/rules.h"

namespace redirect_guard {

[[nodiscard]] Routes email_code_routes();

// The routes that read and cancel a challenge serve both kinds.

[[nodiscard]] Schema email_challenge_schema();
[[nodiscard]] bool names_email_challenge(const Call& call);
Response get_email_challenge(const Call& call);

}  // namespace redirect_guard
