#pragma once

#include "sidecar/api/schema.h"
#include "sidecar/capabilities/capability.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/ownership.h"

// The routes of domains answer with these too.
namespace redirect_guard {

[[nodiscard]] Json render_proof(const Proof& proof);
[[nodiscard]] Schema look_up_schema();

[[nodiscard]] Json render_challenge(const ChallengeReport& report);
[[nodiscard]] Schema challenge_schema(Capabilities capabilities);

[[nodiscard]] Json render_acquisition(const Acquisition& acquisition);
[[nodiscard]] Schema acquisition_schema();

}  // namespace redirect_guard
