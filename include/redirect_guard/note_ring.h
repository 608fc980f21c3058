#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/names.h"

namespace redirect_guard {

/// What a worker notes of a request. Each note is this byte, the length of the organization's ID,
/// and the ID. `detailed_refusal` has more after that.
enum class Note : std::uint8_t { allowed, refused, not_judged, detailed_refusal };

/// Carries notes from one worker to the reporter, through shared memory. Neither ever waits.
class NoteRing {
public:
    static constexpr std::size_t capacity = std::size_t{1024} * 1024;
    static constexpr std::size_t max_note_bytes = 2048;
    static constexpr std::size_t opening_bytes = 2;
    static_assert(max_organization_id_bytes <= UINT8_MAX);

    // NOLINTNEXTLINE(modernize-use-equals-default): the pages of an unused ring stay untouched
    NoteRing() {}

    /// False if it would fill more than `limit` bytes of the ring.
    [[nodiscard]] bool write(Note note, std::string_view organization, std::string_view more = {},
                             std::size_t limit = capacity) noexcept {
        const std::uint64_t start = written_.load(std::memory_order_relaxed);
        const std::uint64_t end = start + opening_bytes + organization.size() + more.size();
        if (end - read_position() > limit) {
            return false;
        }
        char* const out = &bytes_[start % capacity];
        out[0] = static_cast<char>(note);
        out[1] = static_cast<char>(organization.size());
        organization.copy(out + opening_bytes, organization.size());
        more.copy(out + opening_bytes + organization.size(), more.size());
        written_.store(end, std::memory_order_release);
        return true;
    }

    [[nodiscard]] std::uint64_t write_position() const {
        return written_.load(std::memory_order_acquire);
    }
    [[nodiscard]] std::uint64_t read_position() const {
        return read_.load(std::memory_order_acquire);
    }
    [[nodiscard]] const char* note_at(std::uint64_t position) const {
        return &bytes_[position % capacity];
    }
    void free_up_to(std::uint64_t position) { read_.store(position, std::memory_order_release); }

private:
    alignas(64) std::atomic<std::uint64_t> written_ = 0;
    std::atomic<std::uint64_t> read_ = 0;
    /// A note that passes the end lies whole in the spare bytes, and leaves a gap at the start.
    std::array<char, capacity + max_note_bytes> bytes_;
};

}  // namespace redirect_guard
