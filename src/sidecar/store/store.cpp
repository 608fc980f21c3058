#include "sidecar/store/store.h"

#include "sidecar/database/address.h"
#include "sidecar/database/limits.h"
#include "sidecar/store/limits.h"
#include "sidecar/store/migrations.h"

namespace redirect_guard {
namespace {

Store::Connect connector(const std::string& address, IfMissing if_missing) {
    if (if_missing == IfMissing::fail) {
        require_database(address);
    }
    return [address] { return connect_to_database(address); };
}

}  // namespace

Transaction::Transaction(Store& store, std::unique_lock<std::timed_mutex> writer_turn)
    : store_(store),
      writer_turn_(std::move(writer_turn)),
      connection_(store.pool_.begin(writer_turn_ ? ConnectionPool::Purpose::write
                                                 : ConnectionPool::Purpose::read)) {}

Transaction::~Transaction() {
    try {
        if (!committed_) {
            connection_->rollback();
        }
    } catch (const std::exception&) {
        // Closing rolls back too, and keeps a doubtful connection out of the pool.
        connection_.reset();
    }
    store_.pool_.give_back(std::move(connection_));
}

void WriteTransaction::commit() {
    require_known_schema(connection());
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

bool database_exists(const std::string& address) {
    const auto file = sqlite_file_in(address);
    if (!file) {
        return schema_of(*connect_to_database(address)) != 0;
    }
    std::error_code error;
    const bool exists = std::filesystem::exists(*file, error);
    if (error) {
        throw cannot_open(*file, error);
    }
    return exists;
}

void require_database(const std::string& address) {
    if (!database_exists(address)) {
        throw DatabaseError("there is no database at " + database_name(address) +
                            "; `serve`, `import` or `restore` makes one");
    }
}

Store::Store(std::string_view address, IfMissing if_missing)
    : Store(connector(std::string(address), if_missing)) {}

Store::Store(Connect connect) : pool_(std::move(connect), migrate) {}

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

}  // namespace redirect_guard
