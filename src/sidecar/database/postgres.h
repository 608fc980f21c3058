#pragma once

#include <memory>
#include <string>

#include "sidecar/database/connection.h"

namespace redirect_guard {

/// `address` is a libpq URI, and libpq's variables and password file apply.
[[nodiscard]] std::unique_ptr<Connection> connect_to_postgres(const std::string& address);

}  // namespace redirect_guard
