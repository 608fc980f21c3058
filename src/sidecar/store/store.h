#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "sidecar/database/connection.h"
#include "sidecar/database/pool.h"
#include "sidecar/store/change_log.h"

namespace redirect_guard {

class Store;

/// One consistent view of the database. Keep it short, and never across a network call.
class Transaction {
public:
    ~Transaction();
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;

    [[nodiscard]] Connection& connection() const { return *connection_; }

    /// Every row, as converted by `read`.
    template <typename Reader>
    auto all(std::string_view sql, Parameters parameters, Reader read) const {
        std::vector<std::invoke_result_t<Reader, const Row&>> records;
        connection_->run(sql, parameters, [&](const Row& row) { records.push_back(read(row)); });
        return records;
    }

    /// The row of a query that gives one at most.
    template <typename Reader>
    auto one(std::string_view sql, Parameters parameters, Reader read) const {
        std::optional<std::invoke_result_t<Reader, const Row&>> record;
        connection_->run(sql, parameters, [&](const Row& row) { record = read(row); });
        return record;
    }

    /// The first column of such a row.
    [[nodiscard]] std::optional<std::int64_t> number(std::string_view sql,
                                                     Parameters parameters) const {
        return one(sql, parameters, [](const Row& row) { return row.number(0); });
    }

private:
    friend class Store;
    friend class WriteTransaction;

    /// It writes if it is given the writer's turn.
    Transaction(Store& store, std::unique_lock<std::timed_mutex> writer_turn);

    Store& store_;
    std::unique_lock<std::timed_mutex> writer_turn_;
    std::unique_ptr<Connection> connection_;
    bool committed_ = false;
};

/// The only writer for as long as it lasts. Unless committed, it leaves no trace.
class WriteTransaction : public Transaction {
public:
    void execute(std::string_view sql, Parameters parameters) const {
        connection().run(sql, parameters, {});
    }

    /// The store's own functions note here whatever the edge must learn of.
    [[nodiscard]] ChangeSet& changes() { return changes_; }

    /// The store's own functions note here that the outbox has grown.
    void note_queued_message() { queued_message_ = true; }

    /// Logs the changes, if any, under one new version.
    void commit();

private:
    friend class Store;
    using Transaction::Transaction;

    ChangeSet changes_;
    bool queued_message_ = false;
};

/// Whether there is a SQLite file, or a PostgreSQL database with our tables. It makes neither.
[[nodiscard]] bool database_exists(const std::string& address);
/// Throws unless there is.
void require_database(const std::string& address);

enum class IfMissing : bool { fail, create };

/// The database: a pool of connections, safe to share between threads.
class Store {
public:
    using Connect = ConnectionPool::Connect;

    /// Opens `sqlite:PATH` or `postgresql://...` and brings its schema up to date, or throws
    /// `DatabaseError`.
    explicit Store(std::string_view address, IfMissing if_missing = IfMissing::create);
    explicit Store(Connect connect);

    [[nodiscard]] Transaction read();
    [[nodiscard]] WriteTransaction write();

    /// Hears of each commit that made a new version. Set it before threads share the store.
    void on_new_version(std::function<void()> listener) { on_new_version_ = std::move(listener); }
    /// Likewise, of each commit that added to the outbox.
    void on_queued_message(std::function<void()> listener) {
        on_queued_message_ = std::move(listener);
    }

private:
    friend class Transaction;
    friend class WriteTransaction;

    ConnectionPool pool_;
    std::function<void()> on_new_version_;
    std::function<void()> on_queued_message_;
    /// Threads queue here, so that waiting writers neither poll nor hold connections.
    std::timed_mutex writer_mutex_;
    /// Guarded by `writer_mutex_`.
    std::uint64_t versions_made_ = 0;
};

}  // namespace redirect_guard
