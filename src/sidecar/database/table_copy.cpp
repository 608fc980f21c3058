#include "sidecar/database/table_copy.h"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

#include "sidecar/base/text.h"
#include "sidecar/database/limits.h"

namespace redirect_guard {
namespace {

/// From each table to the others that it refers to.
std::map<std::string, std::set<std::string>> references_in(Connection& sqlite) {
    std::map<std::string, std::set<std::string>> references;
    sqlite.run(R"(SELECT t.name, k."table" FROM sqlite_master t )"
               R"(LEFT JOIN pragma_foreign_key_list(t.name) k ON k."table" <> t.name )"
               "WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%'",
               {}, [&](const Row& row) {
                   std::set<std::string>& targets = references[row.copy(0)];
                   if (!row.is_null(1)) {
                       targets.insert(row.copy(1));
                   }
               });
    return references;
}

TableShape shape_of(Connection& sqlite, const std::string& name) {
    TableShape table{name, {}};
    sqlite.run("SELECT name, type FROM pragma_table_info($1) ORDER BY cid", {name},
               [&](const Row& row) {
                   table.columns.push_back({row.copy(0), row.text(1) == "TEXT"});
               });
    return table;
}

/// The names come from a file, which anyone may have edited.
std::string quoted_name(const std::string& name) {
    if (name.find_first_of("\"$") != std::string::npos) {
        throw DatabaseError("the database has a table or column that is not ours: " + name);
    }
    return '"' + name + '"';
}

std::string column_list(const TableShape& table) {
    return comma_separated(table.columns,
                           [](const auto& column) { return quoted_name(column.name); });
}

/// Inserts many rows with one statement, since each statement waits for the server.
class RowBatch {
public:
    RowBatch(const TableShape& table, Connection& to) : table_(table), to_(to) {}

    void add(const Row& row) {
        int index = 0;
        for (const TableShape::Column& column : table_.columns) {
            if (row.is_null(index)) {
                cells_.emplace_back(std::optional<std::int64_t>());
            } else if (column.is_text) {
                cells_.emplace_back(texts_.emplace_back(row.text(index)));
            } else {
                cells_.emplace_back(row.number(index));
            }
            ++index;
        }
        if (cells_.size() == rows_per_insert * table_.columns.size()) {
            flush();
        }
    }

    void flush() {
        if (!cells_.empty()) {
            to_.run(statement(), Parameters(cells_), {});
        }
        cells_.clear();
        texts_.clear();
    }

private:
    [[nodiscard]] std::string statement() const {
        std::string sql =
            "INSERT INTO " + quoted_name(table_.name) + " (" + column_list(table_) + ") VALUES ($1";
        for (std::size_t cell = 1; cell < cells_.size(); ++cell) {
            sql += cell % table_.columns.size() == 0 ? "), ($" : ", $";
            sql += std::to_string(cell + 1);
        }
        return sql + ")";
    }

    const TableShape& table_;
    Connection& to_;
    std::vector<Parameter> cells_;
    /// What `cells_` points into. A deque leaves its elements where they are.
    std::deque<std::string> texts_;
};

}  // namespace

std::vector<TableShape> tables_of_sqlite(Connection& connection) {
    std::vector<TableShape> tables;
    auto waiting = references_in(connection);
    while (!waiting.empty()) {
        const auto ready =
            std::ranges::find_if(waiting, [](const auto& table) { return table.second.empty(); });
        if (ready == waiting.end()) {
            throw DatabaseError("the tables refer to each other in a circle, or to a missing one");
        }
        tables.push_back(shape_of(connection, ready->first));
        waiting.erase(ready);
        for (auto& [name, targets] : waiting) {
            targets.erase(tables.back().name);
        }
    }
    return tables;
}

std::int64_t copy_tables(const std::vector<TableShape>& tables, Connection& from, Connection& to) {
    to.expect_bulk();
    std::for_each(tables.rbegin(), tables.rend(), [&](const TableShape& table) {
        to.run("DELETE FROM " + quoted_name(table.name), {}, {});
    });
    std::int64_t rows = 0;
    for (const TableShape& table : tables) {
        RowBatch batch(table, to);
        from.run("SELECT " + column_list(table) + " FROM " + quoted_name(table.name), {},
                 [&](const Row& row) {
                     batch.add(row);
                     ++rows;
                 });
        batch.flush();
    }
    return rows;
}

}  // namespace redirect_guard
