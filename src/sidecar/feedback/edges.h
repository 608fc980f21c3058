#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

#include "sidecar/operations/context.h"
#include "sidecar/store/edges.h"

namespace redirect_guard {

enum class Liveness : std::uint8_t { live, silent, stopped };

[[nodiscard]] Liveness liveness_of(const KnownEdge& edge, Time now);
[[nodiscard]] std::string_view to_string(Liveness liveness);

struct EdgeStanding {
    KnownEdge edge;
    Liveness liveness;
    /// The age of the oldest change that it has not reported having.
    std::chrono::seconds lag;
};

[[nodiscard]] Page<EdgeStanding> list_edges(const Context& context, const PageRequest& page);
/// Unless the edge had stopped, its last counts are taken to be lost.
void forget_edge(const Context& context, const KnownEdgeId& id);
/// Likewise, for all that have not been heard for long.
void forget_old_edges(WriteTransaction& transaction, Time now);

}  // namespace redirect_guard
