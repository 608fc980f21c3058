#include "sidecar/operations/audit_retention.h"

#include <condition_variable>
#include <mutex>

#include "sidecar/base/log.h"
#include "sidecar/store/events.h"
#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr std::chrono::milliseconds pruning_interval = std::chrono::minutes(1);
/// Leaves the database to other writers for most of the time.
constexpr std::chrono::milliseconds pause_between_batches{100};

/// Whether it found anything to delete.
bool prune_batch(Store& store, Time before) {
    try {
        if (!has_events_before(store.read(), before, max_upkeep_batch)) {
            return false;
        }
        WriteTransaction transaction = store.write();
        delete_events_before(transaction, before, max_upkeep_batch);
        transaction.commit();
        return true;
    } catch (const std::exception& error) {
        write_log(LogLevel::warning, "cannot prune the audit log", {{"cause", error.what()}});
        return false;
    }
}

}  // namespace

std::jthread enforce_audit_retention(const Services& services,
                                     std::chrono::milliseconds retention) {
    if (retention.count() == 0) {
        return {};
    }
    return std::jthread([&services, retention](const std::stop_token& stop) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any stopped;
        while (!stop.stop_requested()) {
            const bool pruned = prune_batch(services.store, services.now() - retention);
            stopped.wait_for(lock, stop, pruned ? pause_between_batches : pruning_interval,
                             [] { return false; });
        }
    });
}

}  // namespace redirect_guard
