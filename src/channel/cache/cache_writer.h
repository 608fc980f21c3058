#pragma once

#include <functional>
#include <future>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "channel/cache/cache_folder.h"
#include "channel/runtime/waiting.h"

namespace redirect_guard {

/// Moves the cache folder from one snapshot to the next. Its owner holds the folder's lock.
class CacheWriter {
public:
    /// Starts from the folder's snapshot, or from `in_use` if the folder has lost that.
    CacheWriter(const CacheFolder& folder, std::shared_ptr<const CachedSnapshot> in_use,
                const ChannelClock& clock);

    /// Null while there is none.
    [[nodiscard]] const CachedSnapshot* current() const { return current_.get(); }

    void apply(std::span<const Table> updates);
    void replace(PendingFile& base, std::span<const Table> updates, const PublicKey& signer);
    /// Writes again what was deleted or damaged, and folds a large overlay into a new base.
    void maintain();
    /// Why the last fold failed, until one succeeds or is needless. Updates go on meanwhile.
    [[nodiscard]] const std::string& fold_failure() const { return fold_failure_; }

private:
    /// Takes the folder's snapshot, if it is sound and no older.
    bool catch_up();
    void restore();
    void fold();
    void start_folding();
    void finish_folding();
    /// Whether it fails or not, it leaves no base that is of no use.
    void switch_base(const std::function<std::shared_ptr<const CachedBase>()>& add_base,
                     std::span<const Table> updates, const PublicKey& signer);

    const CacheFolder& folder_;
    const ChannelClock& clock_;
    std::shared_ptr<const CachedSnapshot> current_;
    /// Folding runs on its own thread, so that it delays no update.
    std::future<std::shared_ptr<const CachedBase>> folded_;
    /// The overlay that the folded base will need.
    std::string since_fold_;
    SteadyClock::time_point next_fold_;
    std::string fold_failure_;
};

}  // namespace redirect_guard
