#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "channel/report/allowed_counts.h"
#include "channel/report/pages.h"
#include "redirect_guard/note_ring.h"
#include "redirect_guard/reporter.h"

namespace redirect_guard {

/// What the workers have noted, added up, until it is reported.
class EdgeTally {
public:
    /// Empties the ring. False if there was no room for all of its counts.
    [[nodiscard]] bool collect(NoteRing& ring);

    /// Moves to the pages as much as they take. Refusals and requests that were not judged go
    /// first, so that no organization looks clean only because they are still waiting.
    void move_to(PageWriter& pages);

    [[nodiscard]] bool empty() const { return troubles_.empty() && allowed_.empty(); }

private:
    struct Trouble {
        RequestCounts counts;
        std::vector<RefusalGroup> groups;
    };
    using Troubles = std::map<std::string, Trouble, std::less<>>;

    /// Null if there is no room.
    [[nodiscard]] Trouble* count_trouble(Note note, std::string_view organization);
    void add_details(Trouble& trouble, const NotedRefusal& refusal);

    AllowedCounts allowed_;
    Troubles troubles_;
    /// The oldest first.
    std::deque<Troubles::iterator> queue_;
    /// Beside the first of each organization.
    std::size_t further_groups_ = 0;
};

}  // namespace redirect_guard
