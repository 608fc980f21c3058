#pragma once

#include <filesystem>
#include <memory>

#include "sidecar/store/connection.h"

namespace redirect_guard {

/// Opens the file, making it if it is missing.
[[nodiscard]] std::unique_ptr<Connection> connect_to_sqlite(const std::filesystem::path& file);

}  // namespace redirect_guard
