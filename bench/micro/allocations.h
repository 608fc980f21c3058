#pragma once

#include <cstddef>

namespace redirect_guard {

/// Calls to malloc so far, from this program and from its libraries.
std::size_t allocation_count();

}  // namespace redirect_guard
