// The input's first line is a Content-Type, and the rest is the start of a body.

#include <array>
#include <nlohmann/json.hpp>

#include "fuzzing.h"
#include "redirect_guard/uploads.h"

namespace redirect_guard {

void fuzz(std::string_view input) {
    static const std::array types{*PassType::parse("image/*"), *PassType::parse("text/csv")};
    const std::string_view type = take_line(input);
    require(!is_pass_type(types, type) || type.find("application/json") == std::string_view::npos,
            "a type that a backend could take for JSON is never passed");

    const Opening opening = opening_of(input);
    const Opening earlier = opening_of(input.substr(0, input.size() / 2));
    require(earlier == Opening::undecided || earlier == opening,
            "more bytes do not overturn what fewer have decided");

    const auto document = nlohmann::json::parse(input, nullptr, false, /*ignore_comments=*/true);
    const bool may_hold_a_field =
        document.is_object() || (document.is_array() && document.size() > 1);
    require(!may_hold_a_field || opening == Opening::json,
            "what a parser that skips comments reads as JSON is known for JSON");
}

}  // namespace redirect_guard
