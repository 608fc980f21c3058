#pragma once

#include <strings.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// Takes a row's cells one after another, and keeps the first problem.
class Findings {
public:
    template <typename Value>
    Value take(std::string_view column, Result<Value> result) {
        if (!result) {
            refuse(column, result.problem());
            return Value();
        }
        return std::move(*result);
    }

    void refuse(std::string_view column, const Problem& problem) {
        if (!first_) {
            first_ = {problem.reason, std::string(column) + ": " + problem.message};
        }
    }

    [[nodiscard]] const std::optional<Problem>& first() const { return first_; }

private:
    std::optional<Problem> first_;
};

template <typename Value>
using Words = std::initializer_list<std::pair<const char*, Value>>;

/// An empty cell means the first word.
template <typename Value>
Result<Value> parse_word(const std::string& text, Words<Value> words) {
    std::string known;
    for (const auto& [word, value] : words) {
        if (text.empty() || ::strcasecmp(text.c_str(), word) == 0) {
            return value;
        }
        known.append(known.empty() ? "" : ", ").append(word);
    }
    return Problem{"unknown_word", "Write one of " + known + '.'};
}

inline Result<bool> parse_flag(const std::string& text) {
    return parse_word<bool>(text, {{"false", false},
                                   {"true", true},
                                   {"no", false},
                                   {"yes", true},
                                   {"0", false},
                                   {"1", true},
                                   {"f", false},
                                   {"t", true}});
}

}  // namespace redirect_guard
