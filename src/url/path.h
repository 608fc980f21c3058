#pragma once

#include <array>
#include <string_view>

#include "redirect_guard/url.h"

namespace redirect_guard {

/// Room for a path of nothing but `%`, each of which becomes `%25`.
using PathBuffer = std::array<char, 3 * max_url_bytes>;

/// The path with every escape decoded once.
std::string_view decode_path(std::string_view path, PathBuffer& buffer);

/// The one spelling that the trie compares: decoded, but for a `/` or `%` within a segment.
/// A path with no `%` is canonical already.
std::string_view canonical_path(std::string_view path, PathBuffer& buffer);

/// Whether a browser or a server might resolve this decoded path to a parent folder.
bool could_climb(std::string_view decoded);

/// Whether this decoded path has a `.` segment, which a browser drops.
bool has_current_segment(std::string_view decoded);

}  // namespace redirect_guard
