#include "sidecar/database/sqlite.h"

#include <sqlite3.h>
#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <thread>

#include "sidecar/database/limits.h"

namespace redirect_guard {
namespace {

template <auto release>
struct Releaser {
    void operator()(auto* handle) const { release(handle); }
};

using Database = std::unique_ptr<sqlite3, Releaser<sqlite3_close_v2>>;
using Statement = std::unique_ptr<sqlite3_stmt, Releaser<sqlite3_finalize>>;
using RunningStatement = std::unique_ptr<sqlite3_stmt, Releaser<sqlite3_reset>>;

class SqliteRow final : public Row {
public:
    explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

    [[nodiscard]] bool is_null(int column) const override {
        return sqlite3_column_type(statement_, column) == SQLITE_NULL;
    }
    [[nodiscard]] std::int64_t number(int column) const override {
        return sqlite3_column_int64(statement_, column);
    }
    [[nodiscard]] std::string_view text(int column) const override {
        const auto* bytes = reinterpret_cast<const char*>(sqlite3_column_text(statement_, column));
        return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
    }

private:
    sqlite3_stmt* statement_;
};

int bind_parameter(sqlite3_stmt* statement, int position, const Parameter& parameter) {
    if (const auto* number = std::get_if<std::int64_t>(&parameter.value)) {
        return sqlite3_bind_int64(statement, position, *number);
    }
    if (const auto* text = std::get_if<std::string_view>(&parameter.value)) {
        // An empty view may have no address, which SQLite would store as NULL.
        return sqlite3_bind_text64(statement, position, text->empty() ? "" : text->data(),
                                   text->size(), SQLITE_STATIC, SQLITE_UTF8);
    }
    return sqlite3_bind_null(statement, position);
}

void check_status(int status, sqlite3* database, const std::string& name) {
    if (status == SQLITE_BUSY) {
        throw DatabaseBusy();
    }
    if (status != SQLITE_OK && status != SQLITE_DONE) {
        const bool has_message = sqlite3_errcode(database) == status;
        throw DatabaseError(name + ": " +
                            (has_message ? sqlite3_errmsg(database) : sqlite3_errstr(status)));
    }
}

Database open_database(const std::filesystem::path& file, int flags) {
    sqlite3* handle = nullptr;
    const int status = sqlite3_open_v2(file.c_str(), &handle, flags | SQLITE_OPEN_NOMUTEX, nullptr);
    Database database(handle);
    check_status(status, handle, file);
    sqlite3_busy_timeout(handle, static_cast<int>(max_writer_wait.count()));
    return database;
}

/// An empty name for `copy` means a temporary file.
Database open_copy(const std::filesystem::path& source, const std::filesystem::path& copy) {
    // SQLite opens a write-protected file for reading. If it may write, it tidies up its -wal file.
    const Database from = open_database(source, SQLITE_OPEN_READWRITE);
    Database to = open_database(copy, SQLITE_OPEN_READWRITE);
    sqlite3_backup* const backup = sqlite3_backup_init(to.get(), "main", from.get(), "main");
    // In one step: between steps, each commit by another process would start the copy again.
    const int status =
        backup == nullptr ? sqlite3_errcode(to.get()) : sqlite3_backup_step(backup, -1);
    sqlite3_backup_finish(backup);
    check_status(status, to.get(), "copying " + source.string());
    return to;
}

class SqliteConnection final : public Connection {
public:
    SqliteConnection(Database database, const std::filesystem::path& file)
        : file_(file.string()), database_(std::move(database)) {
        use_write_ahead_log();
        run_script("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON");
        run_script("PRAGMA journal_size_limit = " + std::to_string(max_resting_journal_bytes));
    }

    void run(std::string_view sql, Parameters parameters, const RowVisitor& visit) override {
        const RunningStatement statement(prepared(sql));
        int position = 0;
        for (const Parameter& parameter : parameters) {
            check(bind_parameter(statement.get(), ++position, parameter));
        }
        if (position != sqlite3_bind_parameter_count(statement.get())) {
            throw std::logic_error("too few parameters for " + std::string(sql));
        }
        const SqliteRow row(statement.get());
        int status = SQLITE_OK;
        while ((status = sqlite3_step(statement.get())) == SQLITE_ROW) {
            if (visit) {
                visit(row);
            }
        }
        check(status);
    }

    void run_script(const std::string& sql) override { check(try_script(sql.c_str())); }
    void change_schema(const std::string& sql) override { run_script(sql); }

    bool has_table(std::string_view name) override {
        bool found = false;
        run("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = $1", {name},
            [&](const Row& /*row*/) { found = true; });
        return found;
    }

    void begin_read() override { run("BEGIN", {}, {}); }
    void begin_write() override { run("BEGIN IMMEDIATE", {}, {}); }
    /// The indexes would otherwise be read and written over and over.
    void expect_bulk() override {
        run_script("PRAGMA cache_size = -" + std::to_string(bulk_cache_kibibytes));
    }
    void commit() override { run("COMMIT", {}, {}); }
    void rollback() override { run("ROLLBACK", {}, {}); }

private:
    int try_script(const char* sql) {
        return sqlite3_exec(database_.get(), sql, nullptr, nullptr, nullptr);
    }

    /// The busy time-out does not cover this switch, which two processes may race to make.
    void use_write_ahead_log() {
        const auto deadline = std::chrono::steady_clock::now() + max_writer_wait;
        int status = SQLITE_OK;
        while ((status = try_script("PRAGMA journal_mode = WAL")) == SQLITE_BUSY &&
               std::chrono::steady_clock::now() < deadline) {
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        check(status);
    }

    sqlite3_stmt* prepared(std::string_view sql) {
        if (const auto known = statements_.find(sql); known != statements_.end()) {
            return known->second.get();
        }
        // SQLite numbers `$2` by where it first appears, but `?2` by its number.
        std::string numbered(sql);
        std::replace(numbered.begin(), numbered.end(), '$', '?');
        sqlite3_stmt* handle = nullptr;
        check(sqlite3_prepare_v3(database_.get(), numbered.c_str(), -1, SQLITE_PREPARE_PERSISTENT,
                                 &handle, nullptr));
        return statements_.emplace(sql, Statement(handle)).first->second.get();
    }

    void check(int status) const { check_status(status, database_.get(), file_); }

    std::string file_;
    Database database_;
    std::map<std::string, Statement, std::less<>> statements_;
};

}  // namespace

std::unique_ptr<Connection> connect_to_sqlite(const std::filesystem::path& file) {
    // It holds the webhooks' secrets, and SQLite would make it readable by all. Unlike `open`, this
    // has no descriptor whose closing would drop SQLite's locks. SQLite reports any failure.
    if (file != ":memory:") {
        ::mknod(file.c_str(), S_IFREG | S_IRUSR | S_IWUSR, 0);
    }
    return std::make_unique<SqliteConnection>(
        open_database(file, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE), file);
}

std::unique_ptr<Connection> connect_to_scratch_copy(const std::filesystem::path& file) {
    return std::make_unique<SqliteConnection>(open_copy(file, ""), file);
}

void copy_sqlite_database(const std::filesystem::path& source, const std::filesystem::path& copy) {
    const Database to = open_copy(source, copy);
    check_status(sqlite3_exec(to.get(), "PRAGMA journal_mode = DELETE", nullptr, nullptr, nullptr),
                 to.get(), copy);
}

}  // namespace redirect_guard
