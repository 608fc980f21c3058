#include "sidecar/store/rollout.h"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <span>

#include "sidecar/base/text.h"
#include "sidecar/store/key_lists.h"
#include "sidecar/store/settings.h"

namespace redirect_guard {
namespace {

constexpr std::size_t organizations_per_update = 512;

Conduct read_conduct(const Row& row) {
    Conduct conduct{.id = row.copy<OrganizationId>(0),
                    .name = row.copy(1),
                    .created_at = row.time(2),
                    .allowed = row.number(3),
                    .refused = row.number(4),
                    .last_allowed_at = row.optional_time(5),
                    .last_not_judged_at = row.optional_time(6),
                    .last_refused_at = row.optional_time(7)};
    if (const auto listed = row.optional_time(8); listed && listed >= conduct.last_refused_at) {
        conduct.last_refused_at = listed;
        conduct.refused_host = row.copy(9);
        conduct.refused_reason = row.copy(10);
    }
    return conduct;
}

HourOfTraffic read_hour_of_traffic(const Row& row) {
    return {.start = row.time(0),
            .allowed = row.number(1),
            .refused = row.number(2),
            .not_judged = row.number(3),
            .refused_unattributed = row.number(4),
            .last_loss_at = row.optional_time(5)};
}

}  // namespace

void for_each_conduct(const Transaction& transaction, const std::string& after, std::int64_t limit,
                      const std::function<void(Conduct)>& visit) {
    // The `+ 0` keeps the planner from walking everyone's refusals by age, for each organization.
    transaction.connection().run(
        "SELECT o.id, o.name, o.created_at, COALESCE(t.allowed, 0), COALESCE(t.refused, 0), "
        "t.last_allowed_at, t.last_not_judged_at, t.last_unlisted_refusal_at, "
        "r.last_at, r.host, r.reason FROM organizations o "
        "LEFT JOIN organization_traffic t ON t.organization_id = o.id "
        "LEFT JOIN refusals r ON r.id = (SELECT own.id FROM refusals own "
        "WHERE own.organization_id = o.id ORDER BY own.last_at + 0 DESC, own.host LIMIT 1) "
        "WHERE o.enforcement = 'report' AND o.id > $1 ORDER BY o.id LIMIT $2",
        {after, limit}, [&](const Row& row) { visit(read_conduct(row)); });
}

std::int64_t count_enforced_organizations(const Transaction& transaction) {
    return transaction.number("SELECT COUNT(*) FROM organizations WHERE enforcement = 'on'", {})
        .value_or(0);
}

FeedbackHistory read_feedback_history(const Transaction& transaction, Time first_hour) {
    const auto since =
        parse_number<std::int64_t>(find_setting(transaction, "feedback_since").value_or(""));
    return {.since = since ? std::optional(Time(std::chrono::milliseconds(*since))) : std::nullopt,
            .oldest_report = transaction.one(
                "SELECT name, heard_at FROM edges WHERE stopped = 0 ORDER BY heard_at LIMIT 1", {},
                [](const Row& row) {
                    return LastReport{row.copy(0), row.time(1)};
                }),
            .hours = transaction.all(
                "SELECT hour, allowed, refused, not_judged, refused_unattributed, last_loss_at "
                "FROM traffic_hours WHERE hour >= $1 ORDER BY hour",
                {first_hour}, read_hour_of_traffic)};
}

std::optional<Batch> find_last_batch(const Transaction& transaction) {
    return transaction.one(
        "SELECT rollout_batch, COUNT(*) FROM organizations WHERE rollout_batch IS NOT NULL "
        "GROUP BY rollout_batch ORDER BY rollout_batch DESC LIMIT 1",
        {}, [](const Row& row) {
            return Batch{row.copy<BatchId>(0), row.number(1)};
        });
}

void enforce_as_batch(WriteTransaction& transaction, const BatchId& batch,
                      const std::vector<OrganizationId>& organizations) {
    for (std::span rest(organizations); !rest.empty();) {
        const std::span some = rest.first(std::min(rest.size(), organizations_per_update));
        select_by_keys(transaction,
                       "UPDATE organizations SET enforcement = 'on', rollout_batch = $1 "
                       "WHERE id IN ($keys)",
                       {some.begin(), some.end()}, {}, {batch});
        rest = rest.subspan(some.size());
    }
    for (const OrganizationId& id : organizations) {
        transaction.changes().add_organization(id);
    }
}

std::vector<OrganizationId> dissolve_batch(WriteTransaction& transaction, const BatchId& batch) {
    std::vector<OrganizationId> organizations = transaction.all(
        "UPDATE organizations SET enforcement = 'report', rollout_batch = NULL "
        "WHERE rollout_batch = $1 RETURNING id",
        {batch}, [](const Row& row) { return row.copy<OrganizationId>(0); });
    for (const OrganizationId& id : organizations) {
        transaction.changes().add_organization(id);
    }
    return organizations;
}

}  // namespace redirect_guard
