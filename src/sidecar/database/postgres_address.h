#pragma once

#include <string>

namespace redirect_guard {

/// The address without its password and options, for messages. Throws `DatabaseError` if it is
/// malformed, and then repeats no part of it.
[[nodiscard]] std::string describe_postgres_address(const std::string& address);

}  // namespace redirect_guard
