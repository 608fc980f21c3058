#include "channel/cache/cache_writer.h"

#include <algorithm>
#include <stdexcept>

#include "channel/runtime/channel_limits.h"
#include "redirect_guard/table_builder.h"

namespace redirect_guard {
namespace {

std::string empty_overlay(Version version, std::uint64_t seed) {
    return TableBuilder(seed).finish(version, version);
}

bool is_worth_folding(const Snapshot& snapshot) {
    return snapshot.overlay.bytes().size() > std::clamp(snapshot.base.bytes().size() / 8,
                                                        channel_limits::min_folded_overlay_bytes,
                                                        channel_limits::max_overlay_bytes);
}

}  // namespace

CacheWriter::CacheWriter(const CacheFolder& folder, std::shared_ptr<const CachedSnapshot> in_use,
                         const ChannelClock& clock)
    : folder_(folder), clock_(clock), current_(std::move(in_use)) {
    catch_up();
    folder_.sweep(current_ ? current_->base.get() : nullptr);
}

bool CacheWriter::catch_up() {
    try {
        auto stored = folder_.load(current_ ? current_->base : nullptr);
        if (stored && (!current_ || stored->version() >= current_->version())) {
            current_ = std::move(stored);
            return true;
        }
    } catch (const std::exception&) {
        // Each worker has reported it; writing a good snapshot is the cure.
    }
    return false;
}

void CacheWriter::apply(std::span<const Table> updates) {
    std::string since_fold = folded_.valid() ? merge(*Table::load(since_fold_), updates) : "";
    current_ = folder_.commit(current_->base, merge(current_->snapshot.overlay, updates),
                              current_->signer);
    since_fold_ = std::move(since_fold);
}

void CacheWriter::replace(PendingFile& base, std::span<const Table> updates,
                          const PublicKey& signer) {
    folded_ = {};
    switch_base([&] { return folder_.add_base(base); }, updates, signer);
}

void CacheWriter::switch_base(const std::function<std::shared_ptr<const CachedBase>()>& add_base,
                              std::span<const Table> updates, const PublicKey& signer) {
    try {
        const auto base = add_base();
        const std::string empty = empty_overlay(base->table.version(), base->table.seed());
        current_ = folder_.commit(base, merge(*Table::load(empty), updates), signer);
    } catch (const std::exception&) {
        folder_.sweep(current_ ? current_->base.get() : nullptr);
        throw;
    }
    folder_.sweep(current_->base.get());
}

void CacheWriter::maintain() {
    if (!current_) {
        return;
    }
    if (current_->is_detached() || !folder_.holds(*current_)) {
        restore();
    } else {
        fold();
    }
}

void CacheWriter::fold() {
    try {
        if (folded_.valid()) {
            finish_folding();
        } else if (is_worth_folding(current_->snapshot) && clock_.now() >= next_fold_) {
            start_folding();
        }
        if (!is_worth_folding(current_->snapshot)) {
            fold_failure_.clear();
        }
    } catch (const std::exception& error) {
        fold_failure_ = error.what();
    }
}

void CacheWriter::restore() {
    folded_ = {};
    // A commit that failed after its rename has left a newer snapshot, which workers may be using.
    if (!current_->is_detached() && catch_up()) {
        folder_.sweep(current_->base.get());
        return;
    }
    const auto kept = current_;
    const Snapshot& snapshot = kept->snapshot;
    // With no lease, what was done to the files was done to these bytes too.
    if (!Table::load(snapshot.base.bytes()) || !Table::load(snapshot.overlay.bytes())) {
        current_ = nullptr;
        throw std::runtime_error(folder_.path() + ": the snapshot was damaged while in use");
    }
    const bool base_is_whole = !kept->base->file->is_detached() && folder_.holds(*kept->base);
    folder_.sweep(kept->base.get());
    switch_base(
        [&] { return base_is_whole ? kept->base : folder_.add_base(snapshot.base.bytes()); },
        {&snapshot.overlay, 1}, kept->signer);
}

void CacheWriter::start_folding() {
    next_fold_ = clock_.now() + channel_limits::min_fold_interval;
    since_fold_ = empty_overlay(current_->version(), current_->snapshot.base.seed());
    folder_.sweep(current_->base.get());
    folded_ = std::async(std::launch::async, [&folder = folder_, from = current_] {
        return folder.add_base(merge(from->snapshot.base, {&from->snapshot.overlay, 1}));
    });
}

void CacheWriter::finish_folding() {
    if (is_ready(folded_)) {
        const Table since = *Table::load(since_fold_);
        switch_base([this] { return folded_.get(); }, {&since, 1}, current_->signer);
    }
}

}  // namespace redirect_guard
