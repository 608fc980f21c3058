#pragma once

#include <chrono>
#include <concepts>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "sidecar/base/errors.h"

namespace redirect_guard {

struct Detail {
    std::string name;
    std::variant<std::string, std::vector<std::string>> value;
};

/// Why an operation was refused. Throwing it rolls back the operation's transaction.
class Failure : public std::runtime_error {
public:
    Failure(ErrorReason reason, std::string message, std::string hint,
            std::vector<Detail> details = {})
        : Failure(reason.code, Problem{std::string(reason.name), std::move(message)},
                  std::move(hint), std::move(details)) {}

    /// Passes on what a check of some input found. As a template it takes no `{"reason", ...}`,
    /// which the compiler would not hold to the list.
    template <std::same_as<Problem> Found>
    Failure(ErrorCode code, Found problem, std::string hint, std::vector<Detail> details = {})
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
