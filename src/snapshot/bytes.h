#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

namespace redirect_guard {

static_assert(std::endian::native == std::endian::little, "the formats are little-endian");

/// A type whose bytes are all of its value, so that they can be stored and checksummed.
template <typename Value>
concept Packed = std::has_unique_object_representations_v<Value>;

/// Nothing in the formats is aligned, so all of it is read this way.
template <Packed Value>
Value read_as(const char* bytes) {
    Value value;
    std::memcpy(&value, bytes, sizeof value);
    return value;
}

template <Packed Value>
std::string_view bytes_of(const Value& value) {
    return {reinterpret_cast<const char*>(&value), sizeof value};
}

template <Packed Value>
void write_at(std::string& bytes, std::size_t offset, const Value& value) {
    std::memcpy(bytes.data() + offset, &value, sizeof value);
}

/// Names and labels are short, and a call to memcmp costs more than comparing them.
inline bool same_bytes(const char* left, const char* right, std::size_t size) {
    const auto differ = [=]<typename Word>(Word /*type*/, std::size_t offset) {
        return read_as<Word>(left + offset) ^ read_as<Word>(right + offset);
    };
    if (size >= 8) {
        std::uint64_t difference = differ(std::uint64_t{}, size - 8);
        for (std::size_t offset = 0; offset + 8 < size; offset += 8) {
            difference |= differ(std::uint64_t{}, offset);
        }
        return difference == 0;
    }
    if (size >= 4) {
        return (differ(std::uint32_t{}, 0) | differ(std::uint32_t{}, size - 4)) == 0;
    }
    return size == 0 || (left[0] == right[0] && left[size / 2] == right[size / 2] &&
                         left[size - 1] == right[size - 1]);
}

inline bool same_bytes(std::string_view left, std::string_view right) {
    return left.size() == right.size() && same_bytes(left.data(), right.data(), left.size());
}

}  // namespace redirect_guard
