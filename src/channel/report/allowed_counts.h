#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace redirect_guard {

/// Each organization's allowed requests since it was last reported. Every request comes through
/// here, so it is a flat table that knows an organization by a seeded hash of 64 bits alone.
class AllowedCounts {
public:
    static constexpr std::size_t batch_size = 32;

    AllowedCounts();

    /// Counts one request for each of up to `batch_size`, whose cache misses so overlap. False if
    /// there was no room for one.
    [[nodiscard]] bool add(std::span<const std::string_view> organizations);
    /// Returns the count, and makes it 0.
    [[nodiscard]] std::uint32_t take(std::string_view organization);

    /// Offers each count in turn until `accept` returns false, and goes on from there next time.
    template <typename Accept>
    void take_while(Accept accept) {
        for (std::size_t step = 0; waiting_ > 0 && step < slots_.size(); ++step) {
            if (Slot& slot = slots_[turn_]; slot.count != 0) {
                if (!accept(names_[slot.name], slot.count)) {
                    return;
                }
                slot.count = 0;
                --waiting_;
            }
            turn_ = (turn_ + 1) & (slots_.size() - 1);
        }
    }

    [[nodiscard]] bool empty() const { return waiting_ == 0; }

private:
    struct Slot {
        /// 0 if the slot is free.
        std::uint64_t hash = 0;
        std::uint32_t count = 0;
        std::uint32_t name = 0;
    };

    [[nodiscard]] std::uint64_t hash(std::string_view organization) const;
    [[nodiscard]] Slot& slot_for(std::uint64_t hash);
    [[nodiscard]] bool admit(std::uint64_t hash, std::string_view organization);
    void rebuild();

    std::uint64_t seed_;
    /// A power of two, and at most half full.
    std::vector<Slot> slots_;
    std::vector<std::string> names_;
    /// How many counts are above 0.
    std::size_t waiting_ = 0;
    std::size_t turn_ = 0;
};

}  // namespace redirect_guard
