#include "sidecar/database/address.h"

#include "sidecar/database/postgres.h"
#include "sidecar/database/postgres_address.h"
#include "sidecar/database/sqlite.h"

namespace redirect_guard {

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

DatabaseError cannot_open(const std::filesystem::path& file, const std::error_code& error) {
    return DatabaseError{"cannot open the database " + file.string() + ": " + error.message()};
}

std::unique_ptr<Connection> connect_to_database(const std::string& address) {
    const auto file = sqlite_file_in(address);
    if (!file) {
        return connect_to_postgres(address);
    }
    std::error_code error;
    std::filesystem::create_directories(file->parent_path(), error);
    if (error) {
        throw cannot_open(*file, error);
    }
    return connect_to_sqlite(*file);
}

}  // namespace redirect_guard
