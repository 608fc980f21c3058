#include "sidecar/store/brake.h"

#include <string>

#include "sidecar/base/text.h"
#include "sidecar/store/settings.h"

namespace redirect_guard {
namespace {

constexpr std::string_view brake_setting = "brake_held_since";

/// The condition of the index `watched_domains`.
constexpr const char* is_watched =
    "status = 'active' AND next_check_at IS NOT NULL AND loss_confirmed = 0";

/// Not EXISTS, which PostgreSQL may answer by hashing every such domain of every organization.
std::string has_domain_where(std::string_view condition) {
    return "((SELECT 1 FROM domains WHERE "
           "domains.organization_id = watched_organizations.organization_id AND " +
           std::string(condition) + " LIMIT 1) IS NOT NULL)";
}

WatchedOrganization read_watched(const Row& row) {
    return {.watched_since = row.time(0),
            .rechecked_at = row.number(1) == 0 ? std::nullopt : std::optional(row.time(1)),
            .missing = row.number(2) != 0,
            .last_seen = row.number(3) != 0};
}

}  // namespace

void watch_organization(WriteTransaction& transaction, const OrganizationId& organization,
                        Time now) {
    transaction.execute(
        "INSERT INTO watched_organizations (organization_id, watched_since, rechecked_at) "
        "VALUES ($1, $2, 0) ON CONFLICT (organization_id) DO NOTHING",
        {organization, now});
}

void note_recheck(WriteTransaction& transaction, const OrganizationId& organization, Time begun,
                  bool seen) {
    transaction.execute(
        "INSERT INTO watched_organizations (organization_id, watched_since, rechecked_at, "
        "last_seen) SELECT id, 0, CAST($2 AS BIGINT), CAST($3 AS BIGINT) FROM organizations "
        "WHERE id = $1 ON CONFLICT (organization_id) DO UPDATE SET "
        "rechecked_at = excluded.rechecked_at, last_seen = excluded.last_seen",
        {organization, begun, static_cast<std::int64_t>(seen)});
}

std::vector<WatchedOrganization> select_watched_organizations(const Transaction& transaction,
                                                              std::size_t most) {
    static const std::string sql =
        "SELECT watched_since, rechecked_at, CASE WHEN " +
        has_domain_where("status = 'active' AND doubted_since IS NOT NULL") +
        " THEN 1 ELSE 0 END, last_seen FROM watched_organizations WHERE " +
        has_domain_where(is_watched) + " ORDER BY rechecked_at DESC LIMIT $1";
    return transaction.all(sql, {static_cast<std::int64_t>(most)}, read_watched);
}

std::optional<Time> brake_held_since(const Transaction& transaction) {
    const std::optional<std::string> text = find_setting(transaction, brake_setting);
    if (!text) {
        return std::nullopt;
    }
    return Time(Time::duration(parse_number<Time::rep>(*text).value_or(0)));
}

void save_brake(WriteTransaction& transaction, std::optional<Time> held_since) {
    if (held_since) {
        save_setting(transaction, brake_setting,
                     std::to_string(held_since->time_since_epoch().count()));
    } else {
        delete_setting(transaction, brake_setting);
    }
}

void confirm_losses(WriteTransaction& transaction, Time pulled, Time now) {
    transaction.connection().expect_bulk();
    transaction.execute(
        "UPDATE domains SET loss_confirmed = 1, doubted_since = NULL, next_check_at = CASE WHEN "
        "doubted_since IS NULL AND consecutive_misses = 0 AND next_check_at > $2 THEN $2 "
        "ELSE next_check_at END WHERE " +
            std::string(is_watched) +
            " AND (doubted_since IS NOT NULL OR failing_since IS NOT NULL OR "
            "COALESCE(last_checked_at, 0) < $1)",
        {pulled, now});
    // Or every later survey would have to step over them.
    transaction.execute(
        "DELETE FROM watched_organizations WHERE NOT " + has_domain_where(is_watched), {});
}

}  // namespace redirect_guard
