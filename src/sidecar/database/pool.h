#pragma once

#include <condition_variable>
#include <cstddef>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "sidecar/database/connection.h"

namespace redirect_guard {

/// Lends a bounded number of connections, to any thread.
class ConnectionPool {
public:
    using Connect = std::function<std::unique_ptr<Connection>()>;
    enum class Purpose : bool { read, write };

    /// Opens the first connection, and has `prepare` use it.
    ConnectionPool(Connect connect, const std::function<void(Connection&)>& prepare);

    /// A connection with a transaction begun. Each must be given back.
    [[nodiscard]] std::unique_ptr<Connection> begin(Purpose purpose);
    /// Takes null for a connection that had to be closed.
    void give_back(std::unique_ptr<Connection> connection);

private:
    std::unique_ptr<Connection> take_place(Purpose purpose);
    void close_idle();

    Connect connect_;
    std::mutex mutex_;
    std::condition_variable place_freed_;
    std::vector<std::unique_ptr<Connection>> idle_;
    std::size_t lent_ = 0;
};

}  // namespace redirect_guard
