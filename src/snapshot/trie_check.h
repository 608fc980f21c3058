#pragma once

#include <string_view>

namespace redirect_guard {

/// Whether `bytes` are exactly one trie that `Node` can walk without leaving them or looping.
bool is_sound_trie(std::string_view bytes);

}  // namespace redirect_guard
