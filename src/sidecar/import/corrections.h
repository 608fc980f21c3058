#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/store/patterns.h"

namespace redirect_guard {

// Guesses at what a refused pattern was meant to be. They are only ever shown, never imported.

/// The URLs that a cell joins or lists in an array, or the cell alone.
[[nodiscard]] std::vector<std::string> split_joined_urls(std::string_view cell);

struct Correction {
    PatternText text;
    /// What was changed and why, in sentences.
    std::string explanation;
};

/// Mends a missing scheme, a query, a fragment and a `*` that ends the host. Nothing if the text
/// has none of these.
[[nodiscard]] std::optional<Correction> correct_pattern(const PatternText& text);

}  // namespace redirect_guard
