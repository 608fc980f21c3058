#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/database/connection.h"

namespace redirect_guard {

// An address is `sqlite:PATH` or `postgresql://...`.

/// Nothing if `address` is not `sqlite:PATH`.
[[nodiscard]] std::optional<std::filesystem::path> sqlite_file_in(std::string_view address);

/// The address with no password in it.
[[nodiscard]] std::string database_name(const std::string& address);

[[nodiscard]] DatabaseError cannot_open(const std::filesystem::path& file,
                                        const std::error_code& error);

/// Makes a missing SQLite file and its folder, but no tables.
[[nodiscard]] std::unique_ptr<Connection> connect_to_database(const std::string& address);

}  // namespace redirect_guard
