#include "redirect_guard/table.h"

#include <optional>
#include <vector>

#include "snapshot/format.h"
#include "snapshot/hash.h"
#include "snapshot/trie_check.h"

namespace redirect_guard {
namespace {

struct EmptyTable {
    TableHeader header;
    Slot slot;
};

constexpr EmptyTable empty_table{
    {table_magic, table_format, sizeof(EmptyTable), 0, 0, 0, 0, 0, 0, sizeof(TableHeader), 1}, {}};

TableHeader header_of(std::string_view bytes) {
    return read_as<TableHeader>(bytes.data());
}

Problem damaged(const std::string& what) {
    return {"damaged", "the snapshot is damaged: " + what};
}

std::optional<Problem> check_header(std::string_view bytes) {
    if (bytes.size() < sizeof(TableHeader) || header_of(bytes).magic != table_magic) {
        return damaged("it does not begin with a header");
    }
    const TableHeader header = header_of(bytes);
    if (header.format != table_format) {
        return unknown_format(header.format, table_format);
    }
    if (header.length != bytes.size()) {
        return damaged("its length is wrong");
    }
    if (header.checksum != hash_of(bytes.substr(checksummed_offset), 0)) {
        return damaged("its checksum is wrong");
    }
    if (header.slots_offset < sizeof header || header.slot_count <= header.record_count ||
        header.slots_offset + sizeof(Slot) * header.slot_count != bytes.size()) {
        return damaged("its index is misplaced");
    }
    return std::nullopt;
}

/// Whether `rest` begins with a record that stays within it.
bool begins_with_sound_record(std::string_view rest) {
    if (rest.size() < sizeof(RecordHeader)) {
        return false;
    }
    const auto header = read_as<RecordHeader>(rest.data());
    const std::size_t trie_offset = sizeof header + header.name_size + header.organization_size;
    if (header.size < trie_offset || header.size > rest.size() || header.kind > RecordKind::key) {
        return false;
    }
    const std::string_view trie = rest.substr(trie_offset, header.size - trie_offset);
    return (header.flags & RecordHeader::has_trie) != 0 ? is_sound_trie(trie) : trie.empty();
}

/// Marks the offset at which each record starts, and visits each that is sound.
template <typename Visitor>
bool check_records(std::string_view bytes, std::vector<bool>& starts, Visitor visit) {
    const TableHeader header = header_of(bytes);
    std::size_t offset = sizeof header;
    for (std::uint32_t index = 0; index < header.record_count; ++index) {
        if (!begins_with_sound_record(bytes.substr(offset, header.slots_offset - offset))) {
            return false;
        }
        starts[offset] = true;
        const Record record(bytes.data() + offset);
        visit(record);
        offset += record.header().size;
    }
    return true;
}

/// Each record has one slot at most, so some slot is empty and every probe ends.
bool check_slots(std::string_view bytes, std::vector<bool>& starts) {
    for (std::size_t at = header_of(bytes).slots_offset; at < bytes.size(); at += sizeof(Slot)) {
        const std::uint32_t offset = read_as<Slot>(bytes.data() + at).offset;
        if (offset != 0 && (offset >= starts.size() || !starts[offset])) {
            return false;
        }
        starts[offset] = false;
    }
    return true;
}

}  // namespace

Problem unknown_format(std::uint32_t found, std::uint32_t known) {
    return {"unknown_format", "the snapshot has format " + std::to_string(found) +
                                  ", and this release reads format " + std::to_string(known) +
                                  ": upgrade the edges before the sidecar"};
}

Table::Table() : bytes_(bytes_of(empty_table)) {}

Result<Table> Table::load(std::string_view bytes) {
    if (auto problem = check_header(bytes)) {
        return *problem;
    }
    std::vector<bool> starts(header_of(bytes).slots_offset);
    Table table(bytes);
    const auto note_grants = [&table](Record record) {
        if (record.header().kind != RecordKind::key || record.is_api_key()) {
            return;
        }
        if (record.name() == everyone_name) {
            table.common_grants_ = record.bytes().data();
        } else {
            table.has_organizations_ = true;
        }
    };
    if (!check_records(bytes, starts, note_grants)) {
        return damaged("a record is malformed");
    }
    if (!check_slots(bytes, starts)) {
        return damaged("its index points outside the records");
    }
    return table;
}

Version Table::version() const {
    return header_of(bytes_).version;
}

Version Table::since() const {
    return header_of(bytes_).since;
}

std::uint64_t Table::seed() const {
    return header_of(bytes_).seed;
}

std::uint64_t Table::checksum() const {
    return header_of(bytes_).checksum;
}

std::size_t Table::record_count() const {
    return header_of(bytes_).record_count;
}

}  // namespace redirect_guard
