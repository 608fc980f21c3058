#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "sidecar/database/connection.h"

namespace redirect_guard {

struct TableShape {
    struct Column {
        std::string name;
        bool is_text = false;
    };

    std::string name;
    std::vector<Column> columns;
};

/// Each table comes after those that it refers to. Only SQLite is asked: one end of every copy is
/// a SQLite file, and both ends have the same migrations.
[[nodiscard]] std::vector<TableShape> tables_of_sqlite(Connection& connection);

/// Replaces the rows of `to` with those of `from`, within their open transactions, and counts them.
std::int64_t copy_tables(const std::vector<TableShape>& tables, Connection& from, Connection& to);

}  // namespace redirect_guard
