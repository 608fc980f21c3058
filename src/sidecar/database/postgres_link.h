#pragma once

#include <libpq-fe.h>

#include <chrono>
#include <memory>
#include <string>

#include "sidecar/database/connection.h"

namespace redirect_guard {

/// A libpq connection whose every wait has a limit, and whose failures are exceptions.
class PostgresLink {
public:
    /// Connects to the host that takes writes, unless the address asks for another kind.
    explicit PostgresLink(const std::string& address);

    /// SQL that is true on a standby, and on a primary that has been closed to writes.
    static constexpr const char* read_only_test =
        "pg_is_in_recovery() OR current_setting('default_transaction_read_only')::boolean";

    [[nodiscard]] bool wants_primary() const { return wants_primary_; }
    /// Whether a pooler stands between, which may give each transaction another server session.
    [[nodiscard]] bool is_pooled() const { return is_pooled_; }

    [[nodiscard]] PGconn* handle() const { return handle_.get(); }

    /// Reads all that a `PQsend...` call, which returned `sent`, gives rise to. Returns the last
    /// command's tag. The server may be silent for `patience` at a time.
    std::string finish(int sent, std::chrono::milliseconds patience, const RowVisitor& visit = {});

    [[noreturn]] void fail(const std::string& cause) const;

private:
    using Reply = std::unique_ptr<PGresult, decltype(&PQclear)>;

    void require_usable();
    Reply next_reply(std::chrono::milliseconds patience);
    void await_input(std::chrono::milliseconds patience);
    void take(const PGresult* reply, const RowVisitor& visit) const;
    [[noreturn]] void close_and_fail(const std::string& cause);

    std::string name_;
    /// Null once it is broken. libpq answers every call on a null handle with an error.
    std::unique_ptr<PGconn, decltype(&PQfinish)> handle_{nullptr, PQfinish};
    bool wants_primary_ = true;
    bool is_pooled_ = false;
};

}  // namespace redirect_guard
