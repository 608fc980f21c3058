#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "channel/descriptor.h"
#include "channel/waiting.h"

namespace redirect_guard {

/// Redis cannot be reached or will not serve. The connection is of no more use.
struct RedisError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A connection on which every wait has a time limit and ends when `stop` is raised.
class Stream {
public:
    /// Looks the host up anew, and tries each of its addresses.
    Stream(const std::string& host, std::uint16_t port, const Flag& stop);

    void write(std::string_view bytes);
    /// Returns how much arrived, or 0 if nothing did in time.
    std::size_t read(std::span<char> buffer, Milliseconds timeout);

private:
    const Flag& stop_;
    Descriptor socket_;
};

}  // namespace redirect_guard
