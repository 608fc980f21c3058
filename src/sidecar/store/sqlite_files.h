#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "sidecar/store/connection.h"

namespace redirect_guard {

/// Nothing if `address` is not `sqlite:PATH`.
[[nodiscard]] std::optional<std::filesystem::path> sqlite_file_in(std::string_view address);

/// Copies one committed state into a file that needs no other beside it. Writers go on meanwhile.
void copy_sqlite_database(const std::filesystem::path& source, const std::filesystem::path& copy);

/// For a long transaction, whose indexes would otherwise be read and written over and over.
void enlarge_sqlite_cache(Connection& connection);

}  // namespace redirect_guard
