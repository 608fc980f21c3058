#include "sidecar/store/bulk_rows.h"

#include <array>
#include <string>

namespace redirect_guard {
namespace {

/// Every statement is prepared and kept, so there are only these few sizes.
constexpr std::array<std::size_t, 3> bulk_row_counts{64, 8, 1};

std::string bulk_sql(const BulkStatement& statement, std::size_t rows) {
    std::string sql = std::string(statement.before) + "VALUES (";
    for (std::size_t index = 0; index < rows * statement.columns; ++index) {
        if (index != 0) {
            sql += index % statement.columns == 0 ? "), (" : ", ";
        }
        sql += '$' + std::to_string(index + 1);
    }
    return sql.append(")").append(statement.after);
}

}  // namespace

void run_in_bulk(WriteTransaction& transaction, const BulkStatement& statement,
                 const std::vector<Parameter>& values, const RowVisitor& visit) {
    auto next = values.begin();
    for (const std::size_t rows : bulk_row_counts) {
        const auto size = static_cast<std::ptrdiff_t>(rows * statement.columns);
        const std::string sql = values.end() - next >= size ? bulk_sql(statement, rows) : "";
        for (; values.end() - next >= size; next += size) {
            const std::vector<Parameter> some(next, next + size);
            transaction.connection().run(sql, Parameters(some), visit);
        }
    }
}

}  // namespace redirect_guard
