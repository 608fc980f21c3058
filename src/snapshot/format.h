#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/digest.h"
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

/// The first release's loader rejects any other kind, so grants ride in records of the kind `key`
/// whose names no digest can equal. That release keeps such records, and never finds them.
enum class RecordKind : std::uint8_t { domain, key };

/// The record of the grants to everyone has this name, and this for an organization.
inline constexpr std::string_view everyone_name{"\0", 1};

/// The name of an organization's record: its ID, with a NUL after it if it is as long as a digest.
class OrganizationName {
public:
    explicit OrganizationName(std::string_view id) : text_(id) {
        if (id.size() == sizeof(Digest)) {
            *std::copy(id.begin(), id.end(), padded_.begin()) = '\0';
            text_ = {padded_.data(), padded_.size()};
        }
    }
    OrganizationName(const OrganizationName&) = delete;
    OrganizationName& operator=(const OrganizationName&) = delete;

    [[nodiscard]] std::string_view text() const { return text_; }

private:
    std::array<char, sizeof(Digest) + 1> padded_;
    std::string_view text_;
};

/// It is followed by the name, the organization and, in a record that needs one, a trie.
struct RecordHeader {
    /// In a domain, only `https` patterns count.
    static constexpr std::uint8_t has_patterns = 1;
    static constexpr std::uint8_t needs_patterns = 2;
    /// Also set to announce a trie that holds only apps' patterns.
    static constexpr std::uint8_t has_boundaries = 4;
    /// Some pattern is a literal, or has a `*` for a port or for part of a label or segment.
    static constexpr std::uint8_t has_globs = 8;
    /// In an organization's record: its refused URLs are only reported.
    static constexpr std::uint8_t report_only = 16;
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
    [[nodiscard]] bool is_api_key() const {
        return header().kind == RecordKind::key && header().name_size == sizeof(Digest);
    }

    /// A domain name, the SHA-256 of a key, or an `OrganizationName`.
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
