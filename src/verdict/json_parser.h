#pragma once

#include <simdjson.h>

#include <string>
#include <string_view>

#include "redirect_guard/reason.h"

namespace redirect_guard {

/// Validates JSON in full, by RFC 8259's grammar. That admits numbers of any size and lone
/// surrogates, and so do backends.
class JsonParser {
public:
    JsonParser();

    /// Returns `none`, or why the text is refused. `root` lasts until the next call. Its numbers
    /// are not to be read, and its strings have `lone_surrogate` in place of each.
    Reason parse(std::string_view json, bool padded, simdjson::dom::element& root);

private:
    simdjson::error_code parse_strictly(std::string_view json, bool padded,
                                        simdjson::dom::element& root);

    /// simdjson counts a value as a level, but not an empty container. So one parser takes what is
    /// surely within the limit, and the other takes a level more, for a walk to decide.
    simdjson::dom::parser usual_;
    simdjson::dom::parser deep_;
};

}  // namespace redirect_guard
