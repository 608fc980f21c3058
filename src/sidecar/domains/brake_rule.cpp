#include "sidecar/domains/brake_rule.h"

#include <algorithm>

#include "sidecar/domains/limits.h"

namespace redirect_guard {
namespace {

constexpr std::size_t hundred = 100;

/// A fault that hides every record need not wait until it fills its share of a long survey.
/// Organizations with many domains are always among the latest, and often lack some record, so one
/// whose record has just been seen ends the run.
bool ends_in_a_run(std::span<const WatchedOrganization> latest) {
    return latest.size() >= missing_run_length &&
           std::ranges::all_of(
               latest.first(missing_run_length),
               [](const WatchedOrganization& each) { return each.missing && !each.last_seen; });
}

}  // namespace

bool is_mass_loss(std::size_t lost, std::size_t total, unsigned percent) {
    return lost * hundred > total * percent &&
           lost >= (lost == total ? min_total_loss : min_mass_loss);
}

Survey survey_of(std::span<const WatchedOrganization> latest, unsigned percent, bool held) {
    Survey survey;
    const bool could_hold = is_mass_loss(latest.size(), latest.size(), percent);
    for (const auto& [watched_since, rechecked_at, missing, last_seen] : latest) {
        survey.rechecked += rechecked_at ? 1 : 0;
        survey.missing += rechecked_at && missing ? 1 : 0;
        if (could_hold) {
            survey.heard_until = std::min(survey.heard_until, rechecked_at.value_or(watched_since));
        }
    }
    // A full survey is only a sample, whose share wavers. The brake must not waver with it.
    const bool steadied = held && survey.rechecked == max_surveyed_organizations;
    survey.holds = could_hold && (is_mass_loss(survey.missing, survey.rechecked,
                                               steadied ? percent / 2 : percent) ||
                                  ends_in_a_run(latest.first(survey.rechecked)));
    return survey;
}

}  // namespace redirect_guard
