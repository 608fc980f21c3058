#pragma once

#include <cstdint>
#include <string_view>

#include "redirect_guard/table.h"
#include "snapshot/format.h"
#include "snapshot/hash.h"

namespace redirect_guard {

inline constexpr std::size_t cache_line_bytes = 64;

/// Finds the records of a checked table.
class Index {
public:
    explicit Index(const Table& table) : table_(table.bytes().data()) {}

    [[nodiscard]] TableHeader header() const { return read_as<TableHeader>(table_); }

    void prefetch(std::uint64_t hash) const {
        __builtin_prefetch(slot_address(first_slot(hash, header().slot_count)));
    }

    /// The record may be a removal.
    [[nodiscard]] Record find(RecordKind kind, std::string_view name, std::uint64_t hash) const {
        const std::uint32_t count = header().slot_count;
        for (std::uint32_t at = first_slot(hash, count);; at = next_slot(at, count)) {
            const auto slot = read_as<Slot>(slot_address(at));
            if (slot.offset == 0) {
                return {};
            }
            if (slot.tag == static_cast<std::uint32_t>(hash)) {
                // The trie follows the name: wait for all of it once, not for each line in turn.
                __builtin_prefetch(table_ + slot.offset + cache_line_bytes);
                __builtin_prefetch(table_ + slot.offset + 2 * cache_line_bytes);
                const Record record(table_ + slot.offset);
                if (record.header().kind == kind && same_bytes(record.name(), name)) {
                    return record;
                }
            }
        }
    }

private:
    [[nodiscard]] const char* slot_address(std::uint32_t slot) const {
        return table_ + header().slots_offset + sizeof(Slot) * slot;
    }

    const char* table_;
};

/// The present record of a name: the overlay's if it has one. A removal has no organization.
inline Record find_record(const Snapshot& snapshot, RecordKind kind, std::string_view name,
                          std::uint64_t hash) {
    const Index overlay(snapshot.overlay);
    if (overlay.header().record_count != 0) {
        if (const Record record = overlay.find(kind, name, hash)) {
            return record;
        }
    }
    return Index(snapshot.base).find(kind, name, hash);
}

/// The organization's own record, if it has one.
inline Record find_organization_record(const Snapshot& snapshot, std::string_view organization) {
    if (!snapshot.base.has_organizations() && !snapshot.overlay.has_organizations()) {
        return {};
    }
    const OrganizationName name(organization);
    const Record record = find_record(snapshot, RecordKind::key, name.text(),
                                      hash_of(name.text(), Index(snapshot.base).header().seed));
    return record && same_bytes(record.organization(), organization) ? record : Record();
}

inline Record find_common_grants(const Snapshot& snapshot) {
    const char* changed = snapshot.overlay.common_grants();
    return Record(changed != nullptr ? changed : snapshot.base.common_grants());
}

}  // namespace redirect_guard
