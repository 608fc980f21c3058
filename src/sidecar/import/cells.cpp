#include "sidecar/import/cells.h"

#include <algorithm>
#include <array>

namespace redirect_guard {
namespace {

constexpr char guard = '\'';

constexpr std::array<std::string_view, 9> blanks{" ",      "\t",     "\r",     "\n",    "\u00A0",
                                                 "\u200B", "\u202F", "\u3000", "\uFEFF"};
/// East Asian editions of spreadsheets take the full-width forms too.
constexpr std::array<std::string_view, 8> formula_starts{"=",      "+",      "-",      "@",
                                                         "\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};

/// Apostrophes are looked past, so that text which only seems guarded gets a guard of its own.
bool needs_guard(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(guard), text.size()));
    return trim_cell(text) != text ||
           std::ranges::any_of(formula_starts, [&](auto start) { return text.starts_with(start); });
}

bool is_visible_ascii(char byte) {
    return byte > ' ' && byte <= '~';
}

}  // namespace

std::string_view trim_cell(std::string_view text) {
    std::size_t size_before = 0;
    while (!text.empty() && text.size() != size_before &&
           !(is_visible_ascii(text.front()) && is_visible_ascii(text.back()))) {
        size_before = text.size();
        for (const std::string_view blank : blanks) {
            text.remove_prefix(text.starts_with(blank) ? blank.size() : 0);
            text.remove_suffix(text.ends_with(blank) ? blank.size() : 0);
        }
    }
    return text;
}

std::string guard_cell(std::string_view text) {
    return needs_guard(text) ? guard + std::string(text) : std::string(text);
}

std::string_view read_cell(std::string_view cell) {
    return cell.starts_with(guard) && needs_guard(cell) ? cell.substr(1) : trim_cell(cell);
}

}  // namespace redirect_guard
