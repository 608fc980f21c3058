#include "channel/cache_writer.h"

#include <algorithm>

#include "channel/channel_limits.h"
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

CacheWriter::CacheWriter(const CacheFolder& folder, std::shared_ptr<const CachedSnapshot> in_use)
    : folder_(folder), current_(std::move(in_use)) {
    try {
        auto stored = folder_.load(current_ ? current_->base : nullptr);
        if (stored && (!current_ || stored->version() >= current_->version())) {
            current_ = std::move(stored);
            folder_.sweep(current_->base.get());
        }
    } catch (const std::exception&) {
        // Each worker has reported it; writing a good snapshot is the cure.
    }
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
    switch_base(folder_.add_base(base), updates, signer);
}

void CacheWriter::switch_base(const std::shared_ptr<const CachedBase>& base,
                              std::span<const Table> updates, const PublicKey& signer) {
    const std::string empty = empty_overlay(base->table.version(), base->table.seed());
    current_ = folder_.commit(base, merge(*Table::load(empty), updates), signer);
    folder_.sweep(base.get());
}

void CacheWriter::maintain() {
    if (!current_) {
        return;
    }
    if (!folder_.holds(*current_)) {
        restore();
    } else if (folded_.valid()) {
        finish_folding();
    } else if (is_worth_folding(current_->snapshot) && SteadyClock::now() >= next_fold_) {
        start_folding();
    }
}

void CacheWriter::restore() {
    folded_ = {};
    const Snapshot snapshot = current_->snapshot;
    const auto kept = current_;
    folder_.sweep(kept->base.get());
    switch_base(folder_.add_base(snapshot.base.bytes()), {&snapshot.overlay, 1}, kept->signer);
}

void CacheWriter::start_folding() {
    next_fold_ = SteadyClock::now() + channel_limits::min_fold_interval;
    since_fold_ = empty_overlay(current_->version(), current_->snapshot.base.seed());
    folder_.sweep(current_->base.get());
    folded_ = std::async(std::launch::async, [&folder = folder_, from = current_] {
        return folder.add_base(merge(from->snapshot.base, {&from->snapshot.overlay, 1}));
    });
}

void CacheWriter::finish_folding() {
    if (folded_.wait_for(Milliseconds(0)) == std::future_status::ready) {
        const Table since = *Table::load(since_fold_);
        switch_base(folded_.get(), {&since, 1}, current_->signer);
    }
}

}  // namespace redirect_guard
