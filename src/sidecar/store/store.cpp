#include "sidecar/store/store.h"

#include <filesystem>

#include "sidecar/store/limits.h"
#include "sidecar/store/migrations.h"
#include "sidecar/store/sqlite.h"

namespace redirect_guard {
namespace {

Store::Connect connector(std::string_view address, IfMissing if_missing) {
    constexpr std::string_view scheme = "sqlite:";
    if (!address.starts_with(scheme) || address == scheme) {
        // The address is not repeated, since it may hold a password.
        throw DatabaseError("database must be written sqlite:PATH");
    }
    const auto file = std::filesystem::absolute(address.substr(scheme.size()));
    std::error_code error;
    if (if_missing == IfMissing::create) {
        std::filesystem::create_directories(file.parent_path(), error);
    } else if (!std::filesystem::exists(file, error) && !error) {
        throw DatabaseError("there is no database at " + file.string() +
                            "; `serve` or `import` makes one");
    }
    if (error) {
        throw DatabaseError("cannot open the database " + file.string() + ": " + error.message());
    }
    return [file] { return connect_to_sqlite(file); };
}

}  // namespace

Transaction::Transaction(Store& store, std::unique_lock<std::timed_mutex> writer_turn)
    : store_(store), writer_turn_(std::move(writer_turn)), connection_(store.borrow()) {
    if (writer_turn_) {
        connection_->begin_write();
    } else {
        connection_->begin_read();
    }
}

Transaction::~Transaction() {
    try {
        if (!committed_) {
            connection_->rollback();
        }
        store_.give_back(std::move(connection_));
    } catch (const std::exception&) {
        // Closing rolls back too, and keeps a doubtful connection out of the pool.
        connection_.reset();
    }
}

void WriteTransaction::commit() {
    const bool new_version = !changes_.empty();
    if (new_version) {
        append_to_change_log(connection(), changes_);
        if (store_.versions_made_++ % commits_between_prunings == 0) {
            prune_change_log(connection());
        }
    }
    connection().commit();
    committed_ = true;
    writer_turn_.unlock();
    if (new_version && store_.on_new_version_) {
        store_.on_new_version_();
    }
    if (queued_message_ && store_.on_queued_message_) {
        store_.on_queued_message_();
    }
}

Store::Store(std::string_view address, IfMissing if_missing)
    : Store(connector(address, if_missing)) {}

Store::Store(Connect connect) : connect_(std::move(connect)) {
    auto connection = connect_();
    migrate(*connection);
    give_back(std::move(connection));
}

Transaction Store::read() {
    return {*this, {}};
}

WriteTransaction Store::write() {
    std::unique_lock turn(writer_mutex_, std::chrono::system_clock::now() + max_writer_wait);
    if (!turn) {
        throw DatabaseBusy();
    }
    return {*this, std::move(turn)};
}

std::unique_ptr<Connection> Store::borrow() {
    if (const std::lock_guard lock(pool_mutex_); !idle_.empty()) {
        auto connection = std::move(idle_.back());
        idle_.pop_back();
        return connection;
    }
    return connect_();
}

void Store::give_back(std::unique_ptr<Connection> connection) {
    const std::lock_guard lock(pool_mutex_);
    if (idle_.size() < max_idle_connections) {
        idle_.push_back(std::move(connection));
    }
}

}  // namespace redirect_guard
