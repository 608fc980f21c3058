#pragma once

#include <filesystem>
#include <memory>

#include "sidecar/database/connection.h"

namespace redirect_guard {

/// Opens the file, making it if it is missing.
[[nodiscard]] std::unique_ptr<Connection> connect_to_sqlite(const std::filesystem::path& file);

/// Opens a private copy of the file, which goes when the connection does.
[[nodiscard]] std::unique_ptr<Connection> connect_to_scratch_copy(
    const std::filesystem::path& file);

/// Copies one committed state into a file that needs no other beside it. Writers go on meanwhile.
void copy_sqlite_database(const std::filesystem::path& source, const std::filesystem::path& copy);

}  // namespace redirect_guard
