#pragma once

#include "sidecar/api/route.h"

/// Each parses its request, calls one operation and renders the result.
namespace redirect_guard::handlers {

// domains.cpp
Response post_challenge(const Call& call);
Response post_claim_preview(const Call& call);
Response post_verification(const Call& call);
Response get_challenges(const Call& call);
Response get_challenge(const Call& call);
Response delete_challenge(const Call& call);
Response get_domains(const Call& call);
Response get_domain(const Call& call);
Response patch_domain(const Call& call);
Response post_domain_check(const Call& call);
Response post_regeneration(const Call& call);
Response post_takeover_reversal(const Call& call);
Response delete_domain(const Call& call);

}  // namespace redirect_guard::handlers
