#include "sidecar/store/sqlite_files.h"

#include <sqlite3.h>

#include <memory>

#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr int bulk_cache_kibibytes = 256 * 1024;

using Database = std::unique_ptr<sqlite3, decltype(&sqlite3_close_v2)>;

void check(int status, const std::filesystem::path& file) {
    if (status != SQLITE_OK && status != SQLITE_DONE) {
        throw DatabaseError(file.string() + ": " + sqlite3_errstr(status));
    }
}

Database open_existing(const std::filesystem::path& file) {
    sqlite3* handle = nullptr;
    const int status = sqlite3_open_v2(file.c_str(), &handle, SQLITE_OPEN_READWRITE, nullptr);
    Database database(handle, sqlite3_close_v2);
    check(status, file);
    check(sqlite3_busy_timeout(handle, static_cast<int>(max_writer_wait.count())), file);
    return database;
}

}  // namespace

std::optional<std::filesystem::path> sqlite_file_in(std::string_view address) {
    constexpr std::string_view scheme = "sqlite:";
    if (!address.starts_with(scheme)) {
        return std::nullopt;
    }
    return std::filesystem::absolute(address.substr(scheme.size()));
}

void copy_sqlite_database(const std::filesystem::path& source, const std::filesystem::path& copy) {
    const Database from = open_existing(source);
    const Database to = open_existing(copy);
    sqlite3_backup* const backup = sqlite3_backup_init(to.get(), "main", from.get(), "main");
    if (backup == nullptr) {
        throw DatabaseError(copy.string() + ": " + sqlite3_errmsg(to.get()));
    }
    // In one step: between steps, each commit by another process would start the copy again.
    const int status = sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    check(status, "copying " + source.string());
    check(sqlite3_exec(to.get(), "PRAGMA journal_mode = DELETE", nullptr, nullptr, nullptr), copy);
}

void enlarge_sqlite_cache(Connection& connection) {
    connection.run_script("PRAGMA cache_size = -" + std::to_string(bulk_cache_kibibytes));
}

}  // namespace redirect_guard
