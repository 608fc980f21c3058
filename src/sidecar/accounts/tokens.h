#pragma once

#include <optional>
#include <string_view>

#include "sidecar/operations/context.h"

namespace redirect_guard {

inline constexpr std::string_view operator_actor = "operator";

/// Takes the same time wherever they differ.
[[nodiscard]] bool same_digest(const Digest& left, const Digest& right);

/// The member whose token this is. Throws a `Failure` if there is none.
Member require_token_holder(const Transaction& transaction, std::string_view token);

/// Without a member, the operator.
[[nodiscard]] Caller caller_for(const std::optional<Member>& member);

}  // namespace redirect_guard
