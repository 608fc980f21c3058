#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "snapshot/bytes.h"

// A table is a header, records laid end to end, and a hash index of the records.
namespace redirect_guard {

inline constexpr std::array<char, 8> table_magic{'R', 'G', '-', 'T', 'A', 'B', 'L', 'E'};
inline constexpr std::uint32_t table_format = 1;
/// Offsets have 32 bits.
inline constexpr std::size_t max_table_bytes = 0xFFFF'FFFF;

struct TableHeader {
    std::array<char, 8> magic;
    std::uint32_t format;
    std::uint32_t length;
    /// XXH3 of all that follows it.
    std::uint64_t checksum;
    std::uint64_t version;
    std::uint64_t since;
    std::uint64_t seed;
    /// The `label_count_bit` of every domain, so that a look-up tries no suffix in vain.
    std::uint32_t label_counts;
    std::uint32_t record_count;
    std::uint32_t slots_offset;
    std::uint32_t slot_count;
};

inline constexpr std::size_t checksummed_offset = offsetof(TableHeader, version);

constexpr std::uint32_t label_count_bit(std::size_t labels) {
    return std::uint32_t{1} << std::min<std::size_t>(labels, 31);
}

/// Open addressing with linear probing; at most half of the slots are taken.
struct Slot {
    /// The low half of the name's hash.
    std::uint32_t tag;
    /// Of the record, from the start of the table; 0 in an empty slot.
    std::uint32_t offset;
};

enum class RecordKind : std::uint8_t { domain, key };

/// It is followed by the name, the organization and, in a domain that needs one, a trie.
struct RecordHeader {
    static constexpr std::uint8_t has_patterns = 1;
    static constexpr std::uint8_t needs_patterns = 2;
    static constexpr std::uint8_t has_boundaries = 4;
    static constexpr std::uint8_t has_trie = has_patterns | has_boundaries;

    std::uint32_t size;
    RecordKind kind;
    std::uint8_t flags;
    std::uint8_t name_size;
    /// 0 marks a removal.
    std::uint8_t organization_size;
};

/// A view of one record, or of none.
class Record {
public:
    Record() = default;
    explicit Record(const char* bytes) : bytes_(bytes) {}

    explicit operator bool() const { return bytes_ != nullptr; }

    [[nodiscard]] RecordHeader header() const { return read_as<RecordHeader>(bytes_); }
    [[nodiscard]] std::string_view bytes() const { return {bytes_, header().size}; }
    [[nodiscard]] bool is_removal() const { return header().organization_size == 0; }

    /// A domain name, or the SHA-256 of a key.
    [[nodiscard]] std::string_view name() const {
        return {bytes_ + sizeof(RecordHeader), header().name_size};
    }
    [[nodiscard]] std::string_view organization() const {
        return {name().end(), header().organization_size};
    }
    [[nodiscard]] const char* trie() const { return organization().end(); }

private:
    const char* bytes_ = nullptr;
};

/// Visits the records of a table whose sizes can be trusted.
template <typename Visitor>
void for_each_record(std::string_view table, std::uint32_t count, Visitor visit) {
    const char* next = table.data() + sizeof(TableHeader);
    for (std::uint32_t index = 0; index < count; ++index) {
        const Record record(next);
        visit(record);
        next = record.bytes().end();
    }
}

}  // namespace redirect_guard
