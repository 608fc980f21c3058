#pragma once

#include <string>
#include <string_view>

#include "redirect_guard/ascii.h"

namespace redirect_guard {

/// The operand of `LIKE ... ESCAPE '!'` that finds `part` anywhere in lower-case text.
[[nodiscard]] inline std::string containing(std::string_view part) {
    std::string operand = "%";
    for (const char character : part) {
        if (character == '%' || character == '_' || character == '!') {
            operand += '!';
        }
        operand += ascii::to_lower(character);
    }
    return operand + '%';
}

}  // namespace redirect_guard
