#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace redirect_guard {

/// A bit for each letter, whatever its case.
using Initials = std::uint32_t;

constexpr Initials initial_bit(char letter) {
    return Initials{1} << (letter & 0x1F);
}

/// Checks a JSON object and picks out a few of its members, in one pass that builds nothing.
class JsonSkim {
public:
    struct Member {
        /// It has no escape.
        std::string_view name;
        /// As it is written, with its quotes or brackets.
        std::string_view value;
        bool has_escapes;
    };

    /// Keeps all members but those whose names begin with a letter that is not among `initials`.
    /// False for all that is malformed, and for some that is only unusual.
    [[nodiscard]] bool read(std::string_view json, Initials initials);

    /// In their order. They last until the next `read`, and no longer than `json`.
    [[nodiscard]] std::span<const Member> members() const { return {members_.data(), count_}; }
    [[nodiscard]] bool is_ascii() const { return is_ascii_; }

    static constexpr std::size_t max_members = 32;
    static constexpr std::size_t window_bytes = 64;

private:
    std::size_t count_ = 0;
    bool is_ascii_ = true;
    std::array<Member, max_members> members_;
    /// For a document that is shorter than this.
    std::array<char, window_bytes> lengthened_;
};

}  // namespace redirect_guard
