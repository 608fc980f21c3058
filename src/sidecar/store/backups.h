#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace redirect_guard {

/// Writes one committed state into the empty `file`, as a SQLite database that needs no other file
/// beside it. Writers go on meanwhile. Nothing is migrated, so the copy keeps an older schema.
void back_up_database(const std::string& address, const std::filesystem::path& file);

/// Whether a restored database is the installation that was backed up, or a new one.
enum class Identity : bool { kept, renewed };

/// Fills an empty database from a SQLite file of this schema or an older one, in one transaction,
/// and counts the rows. The file is only read.
std::int64_t restore_database(const std::filesystem::path& file, const std::string& address,
                              Identity identity = Identity::kept);

}  // namespace redirect_guard
