#include "sidecar/feedback/edges.h"

#include <algorithm>
#include <utility>

#include "sidecar/feedback/limits.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/store/traffic.h"

namespace redirect_guard {
namespace {

void drop_edge(WriteTransaction& transaction, const KnownEdge& edge, Time now) {
    delete_known_edge(transaction, edge.id);
    if (!edge.stopped) {
        record_feedback_loss(transaction, now);
    }
}

}  // namespace

Liveness liveness_of(const KnownEdge& edge, Time now) {
    if (edge.stopped) {
        return Liveness::stopped;
    }
    return now - edge.heard_at <= feedback_limits::live_time ? Liveness::live : Liveness::silent;
}

std::string_view to_string(Liveness liveness) {
    switch (liveness) {
        case Liveness::live:
            return "live";
        case Liveness::silent:
            return "silent";
        case Liveness::stopped:
            break;
    }
    return "stopped";
}

Page<EdgeStanding> list_edges(const Context& context, const PageRequest& page) {
    const Transaction transaction = context.services.store.read();
    const Time now = context.services.now();
    Page<KnownEdge> edges = select_known_edges(transaction, page);
    Page<EdgeStanding> standings{{}, std::move(edges.next)};
    for (const KnownEdge& edge : edges.records) {
        const Time behind_since = first_change_after(transaction, edge.version).value_or(now);
        standings.records.push_back(
            {edge, liveness_of(edge, now),
             std::chrono::floor<std::chrono::seconds>(now - std::min(behind_since, now))});
    }
    return standings;
}

void forget_edge(const Context& context, const KnownEdgeId& id) {
    WriteTransaction transaction = context.services.store.write();
    const auto edge = find_known_edge(transaction, id);
    if (!edge) {
        throw Failure("unknown_edge", "No edge has this ID.", "Use an id from GET /v1/edges.");
    }
    drop_edge(transaction, *edge, context.services.now());
    record_event(transaction, context, {}, "edge.forgotten", id.text(), {{"name", edge->name}});
    transaction.commit();
}

void forget_old_edges(WriteTransaction& transaction, Time now) {
    for (const auto& [id, edge] : select_known_edges(transaction)) {
        if (now - edge.heard_at > feedback_limits::edge_retention) {
            drop_edge(transaction, edge, now);
        }
    }
}

}  // namespace redirect_guard
