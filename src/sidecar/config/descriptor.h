#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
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

/// Owns an open file or socket.
class Descriptor {
public:
    explicit Descriptor(int number) : number_(number) {}
    ~Descriptor() { ::close(number_); }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;

    [[nodiscard]] int number() const { return number_; }

private:
    int number_;
};

}  // namespace redirect_guard
