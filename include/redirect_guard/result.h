#pragma once

#include <string>
#include <utility>
#include <variant>

namespace redirect_guard {

/// Why an input was refused: a stable snake_case name, and a sentence for a person.
struct Problem {
    std::string reason;
    std::string message;
};

/// A value, or the problem that prevented it.
template <typename Value>
class [[nodiscard]] Result {
public:
    Result(Value value) : state_(std::move(value)) {}
    Result(Problem problem) : state_(std::move(problem)) {}

    explicit operator bool() const { return state_.index() == 0; }
    Value& operator*() { return std::get<Value>(state_); }
    const Value& operator*() const { return std::get<Value>(state_); }
    Value* operator->() { return &**this; }
    const Value* operator->() const { return &**this; }
    [[nodiscard]] const Problem& problem() const { return std::get<Problem>(state_); }

private:
    std::variant<Value, Problem> state_;
};

}  // namespace redirect_guard
