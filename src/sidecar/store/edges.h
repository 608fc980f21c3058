#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using KnownEdgeId = Name<struct KnownEdgeIdTag>;

/// What an NGINX instance last said of itself.
struct KnownEdge {
    KnownEdgeId id{};
    std::string name{};
    std::string release{};
    Version version = 0;
    /// Its reports are numbered from 1 in each run.
    std::string run{};
    std::int64_t sequence = 0;
    Time heard_at{};
    bool stopped = false;
};

using KnownEdges = std::map<KnownEdgeId, KnownEdge>;

[[nodiscard]] KnownEdges select_known_edges(const Transaction& transaction);
[[nodiscard]] Page<KnownEdge> select_known_edges(const Transaction& transaction,
                                                 const PageRequest& page);
[[nodiscard]] std::optional<KnownEdge> find_known_edge(const Transaction& transaction,
                                                       const KnownEdgeId& id);
/// When the oldest change after `version` was made, as far as the log remembers.
[[nodiscard]] std::optional<Time> first_change_after(const Transaction& transaction,
                                                     Version version);

void save_known_edge(WriteTransaction& transaction, const KnownEdge& edge);
void delete_known_edge(WriteTransaction& transaction, const KnownEdgeId& id);

}  // namespace redirect_guard
