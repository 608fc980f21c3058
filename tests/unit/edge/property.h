#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <initializer_list>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include "redirect_guard/reason.h"

namespace redirect_guard {

inline std::ostream& operator<<(std::ostream& out, Reason reason) {
    return out << describe(reason).name;
}

/// Checks a property on the same `runs` inputs every time.
template <typename Property>
void expect_property(int runs, Property property) {
    rc::detail::TestParams parameters;
    parameters.seed = 20240229;
    parameters.maxSuccess = runs;
    const auto result = rc::detail::checkTestable(property, rc::detail::TestMetadata{}, parameters);
    std::ostringstream message;
    rc::detail::printResultMessage(result, message);
    EXPECT_TRUE(result.template is<rc::detail::SuccessResult>()) << message.str();
}

inline int any_below(int limit) {
    return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, limit));
}

inline std::string any_of(std::initializer_list<const char*> choices) {
    return choices.begin()[any_below(static_cast<int>(choices.size()))];
}

inline std::string any_run(int longest, std::initializer_list<const char*> choices) {
    std::string text;
    for (int count = any_below(longest + 1); count > 0; --count) {
        text += any_of(choices);
    }
    return text;
}

}  // namespace redirect_guard
