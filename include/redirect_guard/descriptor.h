#pragma once

#include <unistd.h>

#include <cerrno>
#include <string>
#include <system_error>
#include <utility>

namespace redirect_guard {

/// Owns a file descriptor, or -1.
class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int number) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor() {
        if (number_ >= 0) {
            close(number_);
        }
    }

    explicit operator bool() const { return number_ >= 0; }
    [[nodiscard]] int get() const { return number_; }

private:
    int number_ = -1;
};

/// Throws `errno`, as "cannot ACTION OBJECT: cause".
[[noreturn]] inline void throw_errno(const char* action, const std::string& object) {
    const int error = errno;
    throw std::system_error(error, std::generic_category(),
                            std::string("cannot ") + action + " " + object);
}

}  // namespace redirect_guard
