#include "sidecar/database/pool.h"

#include "sidecar/database/limits.h"

namespace redirect_guard {
namespace {

std::unique_ptr<Connection> begun(std::unique_ptr<Connection> connection,
                                  ConnectionPool::Purpose purpose) {
    if (purpose == ConnectionPool::Purpose::write) {
        connection->begin_write();
    } else {
        connection->begin_read();
    }
    return connection;
}

}  // namespace

ConnectionPool::ConnectionPool(Connect connect, const std::function<void(Connection&)>& prepare)
    : connect_(std::move(connect)) {
    idle_.reserve(max_connections);
    prepare(*idle_.emplace_back(connect_()));
}

std::unique_ptr<Connection> ConnectionPool::begin(Purpose purpose) {
    std::unique_ptr<Connection> rested = take_place(purpose);
    try {
        try {
            if (rested) {
                return begun(std::move(rested), purpose);
            }
        } catch (const DatabaseBusy&) {
            throw;
        } catch (const DatabaseError&) {
            // Nothing is done yet, so another try is safe. What broke one has likely broken all.
            close_idle();
        }
        return begun(connect_(), purpose);
    } catch (...) {
        give_back(nullptr);
        throw;
    }
}

void ConnectionPool::give_back(std::unique_ptr<Connection> connection) {
    const std::lock_guard lock(mutex_);
    if (connection) {
        idle_.push_back(std::move(connection));
    }
    --lent_;
    place_freed_.notify_all();
}

/// An idle connection, or null for the right to open one.
std::unique_ptr<Connection> ConnectionPool::take_place(Purpose purpose) {
    // The last place is the writer's, so that a flood of readers holds up no revocation.
    const std::size_t places = max_connections - (purpose == Purpose::read ? 1 : 0);
    std::unique_lock lock(mutex_);
    if (!place_freed_.wait_for(lock, max_connection_wait, [&] { return lent_ < places; })) {
        throw DatabaseError("every connection to the database is in use");
    }
    ++lent_;
    if (idle_.empty()) {
        return nullptr;
    }
    std::unique_ptr<Connection> connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
}

void ConnectionPool::close_idle() {
    const std::lock_guard lock(mutex_);
    idle_.clear();
}

}  // namespace redirect_guard
