#include "sidecar/store/edges.h"

#include <chrono>
#include <string_view>
#include <utility>

namespace redirect_guard {
namespace {

std::string known_edges_query(std::string_view clauses) {
    return "SELECT id, name, release_name, version, run, sequence, heard_at, stopped FROM edges " +
           std::string(clauses);
}

KnownEdge read_known_edge(const Row& row) {
    return {.id = row.copy<KnownEdgeId>(0),
            .name = row.copy(1),
            .release = row.copy(2),
            .version = static_cast<Version>(row.number(3)),
            .run = row.copy(4),
            .sequence = row.number(5),
            .heard_at = row.time(6),
            .stopped = row.number(7) != 0};
}

}  // namespace

KnownEdges select_known_edges(const Transaction& transaction) {
    KnownEdges edges;
    for (const KnownEdge& edge : transaction.all(known_edges_query(""), {}, read_known_edge)) {
        edges.emplace(edge.id, edge);
    }
    return edges;
}

Page<KnownEdge> select_known_edges(const Transaction& transaction, const PageRequest& page) {
    auto rows = transaction.all(known_edges_query("WHERE id > $1 ORDER BY id LIMIT $2"),
                                {page.after, page.rows_to_read()}, read_known_edge);
    return page_of(std::move(rows), page, &KnownEdge::id);
}

std::optional<KnownEdge> find_known_edge(const Transaction& transaction, const KnownEdgeId& id) {
    return transaction.one(known_edges_query("WHERE id = $1"), {id}, read_known_edge);
}

std::optional<Time> first_change_after(const Transaction& transaction, Version version) {
    return transaction.one(
        "SELECT version FROM changes WHERE version > $1 ORDER BY version LIMIT 1",
        {static_cast<std::int64_t>(version)}, [](const Row& row) {
            const std::chrono::microseconds time(row.number(0));
            return Time(std::chrono::floor<Time::duration>(time));
        });
}

void save_known_edge(WriteTransaction& transaction, const KnownEdge& edge) {
    transaction.execute(
        "INSERT INTO edges (id, name, release_name, version, run, sequence, first_heard_at, "
        "heard_at, stopped) VALUES ($1, $2, $3, $4, $5, $6, $7, $7, $8) "
        "ON CONFLICT (id) DO UPDATE SET name = $2, release_name = $3, version = $4, run = $5, "
        "sequence = $6, heard_at = $7, stopped = $8",
        {edge.id, edge.name, edge.release, static_cast<std::int64_t>(edge.version), edge.run,
         edge.sequence, edge.heard_at, std::int64_t{edge.stopped ? 1 : 0}});
}

void delete_known_edge(WriteTransaction& transaction, const KnownEdgeId& id) {
    transaction.execute("DELETE FROM edges WHERE id = $1", {id});
}

}  // namespace redirect_guard
