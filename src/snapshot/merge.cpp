#include <set>
#include <utility>

#include "redirect_guard/table_builder.h"
#include "snapshot/index.h"

namespace redirect_guard {
namespace {

template <typename Visitor>
void for_each_in(const Table& table, Visitor visit) {
    for_each_record(table.bytes(), static_cast<std::uint32_t>(table.record_count()), visit);
}

/// The newest record of each name, in a table that takes the hashes of `start`.
std::string newest_records(const Table& start, std::span<const Table> changes) {
    TableBuilder builder(start.seed());
    std::set<std::pair<RecordKind, std::string_view>> seen;
    for (std::size_t left = changes.size(); left > 0; --left) {
        for_each_in(changes[left - 1], [&](Record record) {
            if (seen.emplace(record.header().kind, record.name()).second) {
                builder.add_record(record.bytes());
            }
        });
    }
    return std::move(builder).finish(changes.empty() ? start.version() : changes.back().version());
}

}  // namespace

std::string merge(const Table& start, std::span<const Table> changes) {
    const std::string newest_bytes = newest_records(start, changes);
    const Table newest = *Table::load(newest_bytes);
    const std::uint64_t seed = start.seed();
    const bool whole = start.since() == 0;

    TableBuilder builder(seed);
    builder.reserve(start.bytes().size() + newest_bytes.size());
    for_each_in(start, [&](Record record) {
        if (!Index(newest).find(record.header().kind, record.name(),
                                hash_of(record.name(), seed))) {
            builder.add_record(record.bytes());
        }
    });
    for_each_in(newest, [&](Record record) {
        if (!whole || !record.is_removal()) {
            builder.add_record(record.bytes());
        }
    });
    return std::move(builder).finish(newest.version(), start.since());
}

}  // namespace redirect_guard
