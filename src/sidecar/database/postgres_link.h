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
    explicit PostgresLink(const std::string& address);

    [[nodiscard]] PGconn* handle() const { return handle_.get(); }

    /// Reads all that a `PQsend...` call, which returned `sent`, gives rise to. Returns the last
    /// command's tag. The server may be silent for `patience` at a time.
    std::string finish(int sent, std::chrono::milliseconds patience, const RowVisitor& visit = {});

    [[noreturn]] void fail(const std::string& cause) const;

private:
    using Reply = std::unique_ptr<PGresult, decltype(&PQclear)>;

    Reply next_reply(std::chrono::milliseconds patience);
    void await_input(std::chrono::milliseconds patience);
    void take(const PGresult* reply, const RowVisitor& visit) const;
    [[noreturn]] void close_and_fail(const std::string& cause);

    std::string name_;
    /// Null once it is broken. libpq answers every call on a null handle with an error.
    std::unique_ptr<PGconn, decltype(&PQfinish)> handle_{nullptr, PQfinish};
};

}  // namespace redirect_guard
