#pragma once

#include <string_view>

#include "verdict/cursor.h"

namespace redirect_guard {

/// Where a name such as `flow[next]` or `items[0].url` leads, in all backends' readings at once.
struct NamedPlace {
    Cursor cursor;
    /// Backends differ too much over the name to say which field its value would fill.
    bool doubtful = false;

    [[nodiscard]] bool touches_field() const { return cursor.at_field() || cursor.is_inside_url(); }
};

/// `name` has been decoded.
NamedPlace follow_name(const Cursor& parent, std::string_view name);

}  // namespace redirect_guard
