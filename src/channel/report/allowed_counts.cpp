#include "channel/report/allowed_counts.h"

#include <algorithm>
#include <array>
#include <bit>
#include <random>
#include <utility>

#include "channel/report/report_limits.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

constexpr std::size_t min_count_slots = 1024;
constexpr std::size_t max_count_slots = 2 * report_limits::max_allowed_organizations;
/// A full table is rebuilt only once that would free this much of it.
constexpr std::size_t min_freed_names = report_limits::max_allowed_organizations / 16;

}  // namespace

AllowedCounts::AllowedCounts() : seed_(std::random_device()()), slots_(min_count_slots) {}

[[gnu::flatten]] bool AllowedCounts::add(std::span<const std::string_view> organizations) {
    std::array<std::uint64_t, batch_size> hashes;
    for (std::size_t index = 0; index < organizations.size(); ++index) {
        hashes[index] = hash(organizations[index]);
        __builtin_prefetch(&slots_[hashes[index] & (slots_.size() - 1)]);
    }
    bool whole = true;
    for (std::size_t index = 0; index < organizations.size(); ++index) {
        Slot& slot = slot_for(hashes[index]);
        if (slot.hash == 0) {
            whole &= admit(hashes[index], organizations[index]);
        } else if (slot.count == UINT32_MAX) {
            whole = false;
        } else if (slot.count++ == 0) {
            ++waiting_;
        }
    }
    return whole;
}

std::uint32_t AllowedCounts::take(std::string_view organization) {
    const std::uint32_t count = std::exchange(slot_for(hash(organization)).count, 0);
    waiting_ -= count != 0 ? 1 : 0;
    return count;
}

std::uint64_t AllowedCounts::hash(std::string_view organization) const {
    return hash_of(organization, seed_) | std::uint64_t{1} << 63;
}

AllowedCounts::Slot& AllowedCounts::slot_for(std::uint64_t hash) {
    for (std::uint64_t at = hash;; ++at) {
        if (Slot& slot = slots_[at & (slots_.size() - 1)]; slot.hash == hash || slot.hash == 0) {
            return slot;
        }
    }
}

[[gnu::noinline]] bool AllowedCounts::admit(std::uint64_t hash, std::string_view organization) {
    if (2 * names_.size() == slots_.size()) {
        if (slots_.size() == max_count_slots && names_.size() - waiting_ < min_freed_names) {
            return false;
        }
        rebuild();
    }
    names_.emplace_back(organization);
    slot_for(hash) = {hash, 1, static_cast<std::uint32_t>(names_.size() - 1)};
    ++waiting_;
    return true;
}

/// Forgets the organizations that have nothing to report.
void AllowedCounts::rebuild() {
    std::vector<Slot> slots(
        std::clamp(std::bit_ceil(4 * waiting_), slots_.size(), max_count_slots));
    std::vector<std::string> names;
    names.reserve(slots.size() / 2);
    slots.swap(slots_);
    names.swap(names_);
    for (const Slot& slot : slots) {
        if (slot.count != 0) {
            slot_for(slot.hash) = {slot.hash, slot.count,
                                   static_cast<std::uint32_t>(names_.size())};
            names_.push_back(std::move(names[slot.name]));
        }
    }
}

}  // namespace redirect_guard
