#include "channel/report/tally.h"

#include <array>
#include <cstdint>
#include <utility>

#include "channel/report/notes.h"
#include "channel/report/report_limits.h"
#include "redirect_guard/outline.h"

namespace redirect_guard {

bool EdgeTally::collect(NoteRing& ring) {
    std::array<std::string_view, AllowedCounts::batch_size> batch;
    std::size_t batched = 0;
    bool whole = true;
    const std::uint64_t end = ring.write_position();
    for (std::uint64_t position = ring.read_position(); position < end;) {
        const NoteOpening opening(ring.note_at(position));
        position += opening.size();
        if (opening.note == Note::allowed) {
            batch[batched++] = opening.organization;
            if (batched == batch.size()) {
                whole &= allowed_.add({batch.data(), std::exchange(batched, 0)});
            }
            continue;
        }
        Trouble* trouble = count_trouble(opening.note, opening.organization);
        whole &= trouble != nullptr;
        if (opening.note == Note::detailed_refusal) {
            if (const NotedRefusal refusal = read_details(opening, position); trouble != nullptr) {
                add_details(*trouble, refusal);
            }
        }
    }
    whole &= allowed_.add({batch.data(), batched});
    ring.free_up_to(end);
    return whole;
}

EdgeTally::Trouble* EdgeTally::count_trouble(Note note, std::string_view organization) {
    auto found = troubles_.find(organization);
    if (found == troubles_.end()) {
        if (troubles_.size() == report_limits::max_troubled_organizations) {
            return nullptr;
        }
        found = troubles_.emplace(organization, Trouble{}).first;
        queue_.push_back(found);
    }
    RequestCounts& counts = found->second.counts;
    ++(note == Note::not_judged ? counts.not_judged : counts.refused);
    return &found->second;
}

void EdgeTally::add_details(Trouble& trouble, const NotedRefusal& refusal) {
    Outline outline = outline_of(refusal.url);
    for (RefusalGroup& group : trouble.groups) {
        if (group.outline.host == outline.host && group.outline.origin == outline.origin &&
            group.field == refusal.field && group.reason == refusal.reason &&
            group.enforced == refusal.enforced) {
            ++group.count;
            return;
        }
    }
    if (!trouble.groups.empty()) {
        if (trouble.groups.size() == report_limits::max_details_per_organization ||
            further_groups_ == report_limits::max_further_details) {
            return;
        }
        ++further_groups_;
    }
    trouble.groups.push_back(
        {std::move(outline), std::string(refusal.field), refusal.reason, refusal.enforced, 1});
}

void EdgeTally::move_to(PageWriter& pages) {
    for (; !queue_.empty(); queue_.pop_front()) {
        auto& [organization, trouble] = *queue_.front();
        trouble.counts.allowed += allowed_.take(organization);
        if (!pages.add(organization, trouble.counts, trouble.groups)) {
            return;
        }
        further_groups_ -= trouble.groups.empty() ? 0 : trouble.groups.size() - 1;
        troubles_.erase(queue_.front());
    }
    allowed_.take_while([&pages](std::string_view organization, std::uint32_t count) {
        return pages.add(organization, {.allowed = count});
    });
}

}  // namespace redirect_guard
