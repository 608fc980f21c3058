#pragma once

#include <cerrno>
#include <system_error>

namespace redirect_guard {

/// Returns the result of a system call, or throws std::system_error if it is negative.
template <typename Number>
Number or_throw(Number result, const char* action) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category(), action);
    }
    return result;
}

}  // namespace redirect_guard
