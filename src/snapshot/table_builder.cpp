#include "redirect_guard/table_builder.h"

#include <algorithm>
#include <random>
#include <stdexcept>

#include "snapshot/format.h"
#include "snapshot/hash.h"
#include "snapshot/trie_builder.h"

namespace redirect_guard {
namespace {

std::uint64_t random_seed() {
    std::random_device device;
    return std::uniform_int_distribution<std::uint64_t>()(device);
}

std::string_view checked(const OrganizationId& organization) {
    if (organization.empty() || organization.text().size() > max_organization_id_bytes) {
        throw std::invalid_argument("an organization's ID is empty or too long");
    }
    return organization.text();
}

std::string encode_record(RecordKind kind, std::string_view name,
                          std::string_view organization = {}, unsigned flags = 0,
                          std::string_view trie = {}) {
    if (name.empty() || name.size() > max_host_bytes) {
        throw std::invalid_argument("a domain's name is empty or too long");
    }
    const std::size_t size = sizeof(RecordHeader) + name.size() + organization.size() + trie.size();
    std::string record;
    record.reserve(size);
    record += bytes_of(RecordHeader{
        static_cast<std::uint32_t>(size), kind, static_cast<std::uint8_t>(flags),
        static_cast<std::uint8_t>(name.size()), static_cast<std::uint8_t>(organization.size())});
    record.append(name).append(organization).append(trie);
    return record;
}

void index_record(std::string& table, TableHeader& header, Record record) {
    const std::string_view name = record.name();
    const RecordKind kind = record.header().kind;
    const std::uint64_t hash = hash_of(name, header.seed);
    const Slot added{static_cast<std::uint32_t>(hash),
                     static_cast<std::uint32_t>(record.bytes().data() - table.data())};
    if (kind == RecordKind::domain) {
        const auto dots = static_cast<std::size_t>(std::count(name.begin(), name.end(), '.'));
        header.label_counts |= label_count_bit(dots + 1);
    }
    for (auto at = first_slot(hash, header.slot_count);; at = next_slot(at, header.slot_count)) {
        const std::size_t position = header.slots_offset + sizeof(Slot) * at;
        const auto slot = read_as<Slot>(table.data() + position);
        if (slot.offset == 0) {
            write_at(table, position, added);
            return;
        }
        const Record other(table.data() + slot.offset);
        if (slot.tag == added.tag && other.header().kind == kind && other.name() == name) {
            throw std::invalid_argument("a table was given one name twice");
        }
    }
}

}  // namespace

TableBuilder::TableBuilder() : TableBuilder(random_seed()) {}

TableBuilder::TableBuilder(std::uint64_t seed) : seed_(seed), bytes_(sizeof(TableHeader), '\0') {}

void TableBuilder::add_domain(const DomainEntry& domain) {
    const auto [trie, flags] = encode_trie(domain, static_cast<std::uint32_t>(seed_));
    add_record(encode_record(RecordKind::domain, domain.name.text(), checked(domain.organization),
                             flags | (domain.patterns_required ? RecordHeader::needs_patterns : 0U),
                             trie));
}

void TableBuilder::add_organization(const OrganizationEntry& entry) {
    const std::string_view id = checked(entry.organization);
    const auto [trie, flags] = encode_grants(entry.grants, static_cast<std::uint32_t>(seed_));
    add_record(encode_record(RecordKind::key, OrganizationName(id).text(), id,
                             flags | (entry.enforced ? 0U : RecordHeader::report_only), trie));
}

void TableBuilder::set_common_grants(std::span<const Pattern> grants) {
    const auto [trie, flags] = encode_grants(grants, static_cast<std::uint32_t>(seed_));
    add_record(encode_record(RecordKind::key, everyone_name, grants.empty() ? "" : everyone_name,
                             flags, trie));
}

void TableBuilder::add_key(const Digest& key, const OrganizationId& organization) {
    add_record(encode_record(RecordKind::key, as_text(key), checked(organization)));
}

void TableBuilder::remove_domain(const DomainName& name) {
    add_record(encode_record(RecordKind::domain, name.text()));
}

void TableBuilder::remove_key(const Digest& key) {
    add_record(encode_record(RecordKind::key, as_text(key)));
}

void TableBuilder::remove_organization(const OrganizationId& organization) {
    add_record(encode_record(RecordKind::key, OrganizationName(checked(organization)).text()));
}

void TableBuilder::reserve(std::size_t bytes) {
    bytes_.reserve(bytes);
}

void TableBuilder::add_record(std::string_view record) {
    bytes_ += record;
    ++record_count_;
}

std::string TableBuilder::finish(Version version, Version since) && {
    const std::size_t slots_offset = (bytes_.size() / sizeof(Slot) + 1) * sizeof(Slot);
    const std::size_t slot_count = 2 * record_count_ + 1;
    const std::size_t length = slots_offset + sizeof(Slot) * slot_count;
    if (length > max_table_bytes) {
        throw std::length_error("the snapshot would be larger than 4 GiB");
    }
    TableHeader header{.magic = table_magic,
                       .format = table_format,
                       .length = static_cast<std::uint32_t>(length),
                       .checksum = 0,
                       .version = version,
                       .since = since,
                       .seed = seed_,
                       .label_counts = 0,
                       .record_count = static_cast<std::uint32_t>(record_count_),
                       .slots_offset = static_cast<std::uint32_t>(slots_offset),
                       .slot_count = static_cast<std::uint32_t>(slot_count)};
    bytes_.resize(length);
    for_each_record(bytes_, header.record_count,
                    [&](Record record) { index_record(bytes_, header, record); });
    write_at(bytes_, 0, header);
    header.checksum = hash_of(std::string_view(bytes_).substr(checksummed_offset), 0);
    write_at(bytes_, 0, header);
    return std::move(bytes_);
}

}  // namespace redirect_guard
