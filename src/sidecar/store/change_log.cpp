#include "sidecar/store/change_log.h"

#include <algorithm>

#include "sidecar/store/limits.h"

namespace redirect_guard {
namespace {

constexpr std::string_view domain_kind = "domain";
constexpr std::string_view key_kind = "key";
constexpr std::string_view organization_kind = "organization";
constexpr std::string_view common_grants_kind = "common_grants";
constexpr std::string_view everything_kind = "everything";
constexpr std::string_view nothing_kind = "nothing";

std::int64_t stored(Version version) {
    return static_cast<std::int64_t>(version);
}

Version version_by_clock() {
    const auto now = std::chrono::system_clock::now().time_since_epoch();
    return static_cast<Version>(std::chrono::floor<std::chrono::microseconds>(now).count());
}

/// 0 if the query has no row, or gives NULL.
Version select_version(Connection& connection, std::string_view sql, Parameters parameters) {
    Version version = 0;
    connection.run(sql, parameters, [&](const Row& row) {
        version = row.is_null(0) ? 0 : static_cast<Version>(row.number(0));
    });
    return version;
}

void forget_before(Connection& connection, Version version) {
    connection.run("DELETE FROM changes WHERE version < $1", {stored(version)}, {});
}

void collapse_if_large(ChangeSet& changes) {
    if (changes.everything || changes.size() > max_changed_names) {
        changes.everything = true;
        changes.domains.clear();
        changes.keys.clear();
        changes.organizations.clear();
    }
}

void add_row(History& history, const Row& row) {
    const auto version = static_cast<Version>(row.number(0));
    if (history.versions.empty() || history.versions.back() != version) {
        history.versions.push_back(version);
    }
    if (row.text(1) == domain_kind) {
        history.touched.add_domain(row.copy<DomainName>(2));
    } else if (row.text(1) == key_kind) {
        history.touched.add_key(row.copy(2));
    } else if (row.text(1) == organization_kind) {
        history.touched.add_organization(row.copy<OrganizationId>(2));
    } else if (row.text(1) == common_grants_kind) {
        history.touched.common_grants = true;
    } else if (row.text(1) != nothing_kind) {
        history.touched.everything = true;
    }
}

}  // namespace

void ChangeSet::add_domain(const DomainName& name) {
    domains.insert(name);
    collapse_if_large(*this);
}

void ChangeSet::add_key(const std::string& digest) {
    keys.insert(digest);
    collapse_if_large(*this);
}

void ChangeSet::add_organization(const OrganizationId& id) {
    organizations.insert(id);
    collapse_if_large(*this);
}

Version current_version(Connection& connection) {
    return select_version(connection, "SELECT MAX(version) FROM changes", {});
}

void append_to_change_log(Connection& connection, const ChangeSet& changes) {
    const Version version =
        std::max({version_by_clock(), current_version(connection) + 1, changes.floor + 1});
    const auto append = [&](std::string_view kind, std::string_view name) {
        connection.run("INSERT INTO changes (version, kind, name) VALUES ($1, $2, $3)",
                       {stored(version), kind, name}, {});
    };
    if (changes.everything) {
        append(everything_kind, {});
        forget_before(connection, version);
        return;
    }
    for (const DomainName& domain : changes.domains) {
        append(domain_kind, domain.text());
    }
    for (const std::string& key : changes.keys) {
        append(key_kind, key);
    }
    for (const OrganizationId& organization : changes.organizations) {
        append(organization_kind, organization.text());
    }
    if (changes.common_grants) {
        append(common_grants_kind, {});
    }
    if (changes.size() == 0) {
        append(nothing_kind, {});
    }
}

void prune_change_log(Connection& connection) {
    // The newest version past the age limit stays: after a quiet spell, edges are still on it.
    const Version by_age =
        select_version(connection, "SELECT MAX(version) FROM changes WHERE version < $1",
                       {stored(version_by_clock()) - max_change_log_age.count()});
    const Version by_size = select_version(
        connection, "SELECT version FROM changes ORDER BY version DESC LIMIT 1 OFFSET $1",
        {max_change_log_rows});
    const Version previous =
        select_version(connection, "SELECT MAX(version) FROM changes WHERE version < $1",
                       {stored(current_version(connection))});
    forget_before(connection, std::min(previous, std::max(by_age, by_size)));
}

std::optional<History> history_since(Connection& connection, Version since) {
    if (select_version(connection, "SELECT version FROM changes WHERE version = $1 LIMIT 1",
                       {stored(since)}) == 0) {
        return std::nullopt;
    }
    History history;
    std::int64_t rows = 0;
    connection.run(
        "SELECT version, kind, name FROM changes WHERE version > $1 ORDER BY version LIMIT $2",
        {stored(since), max_change_log_rows + 1}, [&](const Row& row) {
            ++rows;
            add_row(history, row);
        });
    if (history.touched.everything || rows > max_change_log_rows) {
        return std::nullopt;
    }
    return history;
}

}  // namespace redirect_guard
