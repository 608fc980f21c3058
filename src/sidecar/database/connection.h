#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/base/time.h"

namespace redirect_guard {

class DatabaseError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Another writer, such as a long import, held the database for too long. Trying again is safe.
class DatabaseBusy : public DatabaseError {
public:
    DatabaseBusy() : DatabaseError("another writer is holding the database") {}
};

/// A bound parameter: NULL, BIGINT or TEXT. Text stays the caller's.
struct Parameter {
    Parameter(std::int64_t number) : value(number) {}
    Parameter(Time time) : value(time.time_since_epoch().count()) {}
    Parameter(std::string_view text) : value(text) {}
    Parameter(const std::string& text) : value(std::string_view(text)) {}
    template <typename Tag>
    Parameter(const Name<Tag>& name) : Parameter(name.text()) {}
    template <typename Value>
    Parameter(const std::optional<Value>& optional) {
        if (optional) {
            value = Parameter(*optional).value;
        }
    }

    std::variant<std::monostate, std::int64_t, std::string_view> value;
};

/// A view of the caller's parameters, for the length of one call.
class Parameters : public std::span<const Parameter> {
public:
    Parameters() = default;
    Parameters(std::initializer_list<Parameter> list) : span(list.begin(), list.size()) {}
    explicit Parameters(const std::vector<Parameter>& list) : span(list) {}
};

/// One row of a result, valid until the next.
class Row {
public:
    virtual ~Row() = default;

    [[nodiscard]] virtual bool is_null(int column) const = 0;
    [[nodiscard]] virtual std::int64_t number(int column) const = 0;
    [[nodiscard]] virtual std::string_view text(int column) const = 0;

    template <typename Text = std::string>
    [[nodiscard]] Text copy(int column) const {
        return Text(std::string(text(column)));
    }
    [[nodiscard]] Time time(int column) const {
        return Time(std::chrono::milliseconds(number(column)));
    }
    [[nodiscard]] std::optional<Time> optional_time(int column) const {
        return is_null(column) ? std::nullopt : std::optional(time(column));
    }
};

/// It must not use the connection, whose rows are still arriving.
using RowVisitor = std::function<void(const Row&)>;

/// One thread's link to a database. Every method may throw `DatabaseError`.
///
/// Queries keep to the SQL that SQLite and PostgreSQL share: TEXT, BIGINT, `$1` parameters,
/// partial indexes, ON CONFLICT and RETURNING.
class Connection {
public:
    virtual ~Connection() = default;

    /// Runs one statement and streams its rows. It is prepared once and kept, so `sql` must never
    /// hold data.
    virtual void run(std::string_view sql, Parameters parameters, const RowVisitor& visit) = 0;
    /// Runs statements that have neither parameters nor rows.
    virtual void run_script(const std::string& sql) = 0;
    /// Runs a migration. Its TEXT columns compare byte by byte, whatever the database's locale.
    virtual void change_schema(const std::string& sql) = 0;
    [[nodiscard]] virtual bool has_table(std::string_view name) = 0;

    /// What follows sees one committed state, and holds up no writer.
    virtual void begin_read() = 0;
    /// Waits until no other writer, in any process, is at work.
    virtual void begin_write() = 0;
    /// Whether the open transaction is on a server that takes no writes, for want of one that does.
    [[nodiscard]] virtual bool is_read_only() const { return false; }
    /// Says that the open transaction will write very many rows, and may take long.
    virtual void expect_bulk() = 0;
    /// What was written is on disk when this returns.
    virtual void commit() = 0;
    virtual void rollback() = 0;
};

}  // namespace redirect_guard
