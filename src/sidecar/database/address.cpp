#include "sidecar/database/address.h"

#include "sidecar/database/migrations.h"
#include "sidecar/database/postgres.h"
#include "sidecar/database/postgres_address.h"
#include "sidecar/database/sqlite.h"

namespace redirect_guard {
namespace {

void check(const std::error_code& error, const std::filesystem::path& file) {
    if (error) {
        throw DatabaseError("cannot open the database " + file.string() + ": " + error.message());
    }
}

}  // namespace

std::optional<std::filesystem::path> sqlite_file_in(std::string_view address) {
    constexpr std::string_view scheme = "sqlite:";
    if (!address.starts_with(scheme)) {
        return std::nullopt;
    }
    return std::filesystem::absolute(address.substr(scheme.size()));
}

std::string database_name(const std::string& address) {
    return sqlite_file_in(address) ? address : describe_postgres_address(address);
}

std::unique_ptr<Connection> connect_to_database(const std::string& address) {
    const auto file = sqlite_file_in(address);
    if (!file) {
        return connect_to_postgres(address);
    }
    std::error_code error;
    std::filesystem::create_directories(file->parent_path(), error);
    check(error, *file);
    return connect_to_sqlite(*file);
}

bool database_exists(const std::string& address) {
    const auto file = sqlite_file_in(address);
    if (!file) {
        return schema_of(*connect_to_postgres(address)) != 0;
    }
    std::error_code error;
    const bool exists = std::filesystem::exists(*file, error);
    check(error, *file);
    return exists;
}

void require_database(const std::string& address) {
    if (!database_exists(address)) {
        throw DatabaseError("there is no database at " + database_name(address) +
                            "; `serve`, `import` or `restore` makes one");
    }
}

}  // namespace redirect_guard
