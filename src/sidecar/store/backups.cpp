#include "sidecar/store/backups.h"

#include <algorithm>
#include <array>
#include <chrono>

#include "sidecar/database/address.h"
#include "sidecar/database/sqlite.h"
#include "sidecar/database/table_copy.h"
#include "sidecar/store/identity.h"
#include "sidecar/store/migrations.h"
#include "sidecar/store/store.h"
#include "sidecar/store/traffic.h"

namespace redirect_guard {
namespace {

/// These have rows as soon as any command has opened the database.
constexpr std::array<std::string_view, 3> bookkeeping_tables{"migrations", "changes", "settings"};

void require_empty(const Transaction& transaction, const std::vector<TableShape>& tables,
                   const std::string& address) {
    for (const TableShape& table : tables) {
        if (std::ranges::count(bookkeeping_tables, table.name) == 0 &&
            transaction.number("SELECT 1 FROM " + table.name + " LIMIT 1", {})) {
            throw DatabaseError(database_name(address) + " has rows in " + table.name +
                                "; restore into an empty database");
        }
    }
}

/// The tables that the migrations make, whatever else a file may hold.
std::vector<TableShape> present_tables() {
    const auto blank = connect_to_sqlite(":memory:");
    migrate(*blank);
    return tables_of_sqlite(*blank);
}

}  // namespace

void back_up_database(const std::string& address, const std::filesystem::path& file) {
    require_database(address);
    if (const auto source = sqlite_file_in(address)) {
        copy_sqlite_database(*source, file);
        return;
    }
    const auto from = connect_to_database(address);
    const auto to = connect_to_sqlite(file);
    // A copy that fails is thrown away whole, so it needs no journal.
    to->run_script("PRAGMA journal_mode = OFF");
    from->begin_read();
    migrate_to(*to, schema_of(*from));
    to->begin_write();
    copy_tables(tables_of_sqlite(*to), *from, *to);
    to->commit();
}

std::int64_t restore_database(const std::filesystem::path& file, const std::string& address,
                              Identity identity) {
    const auto from = connect_to_scratch_copy(file);
    if (schema_of(*from) == 0) {
        throw DatabaseError(file.string() + " is not a Redirect Guard database");
    }
    migrate(*from);
    if (identity == Identity::renewed) {
        renew_identity(*from);
    }
    const std::vector<TableShape> tables = present_tables();

    Store store(address);
    WriteTransaction transaction = store.write();
    require_empty(transaction, tables, address);
    transaction.changes().everything = true;
    transaction.changes().floor = current_version(transaction.connection());
    const std::int64_t rows = copy_tables(tables, *from, transaction.connection());
    if (feedback_read_at(transaction)) {
        // Whatever the edges have reported since the backup is gone.
        record_feedback_loss(transaction,
                             std::chrono::floor<Time::duration>(std::chrono::system_clock::now()));
    }
    transaction.commit();
    return rows;
}

}  // namespace redirect_guard
