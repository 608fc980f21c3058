#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

#include "redirect_guard/url.h"

namespace redirect_guard {

/// Room for another spelling of a path. Only a URL past the default limit needs the heap.
class PathBuffer {
public:
    PathBuffer() {}  // NOLINT(modernize-use-equals-default): it must not spend time on the array

    char* room_for(std::size_t bytes) {
        if (bytes <= usual_.size()) {
            return usual_.data();
        }
        long_.resize(bytes);
        return long_.data();
    }

private:
    /// A path may be nothing but `%`, each of which becomes `%25`.
    std::array<char, 3 * max_url_bytes> usual_;
    std::string long_;
};

/// The path with every escape decoded once.
std::string_view decode_path(std::string_view path, PathBuffer& buffer);

/// The one spelling that the trie compares: decoded, but for a `/` or `%` within a segment.
/// A path with no `%` is canonical already.
std::string_view canonical_path(std::string_view path, PathBuffer& buffer);

/// The text decoded and normalised until nothing changes, so that it has every delimiter that any
/// backend could find. The bytes that are left above ASCII are ill-formed.
std::string_view loosest_reading(std::string_view text, PathBuffer& buffer);

/// Whether a browser or a server might resolve this decoded path to a parent folder.
bool could_climb(std::string_view decoded);

/// Whether this decoded path has a `.` segment, which a browser drops.
bool has_current_segment(std::string_view decoded);

}  // namespace redirect_guard
