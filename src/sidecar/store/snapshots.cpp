#include "sidecar/store/snapshots.h"

#include <utility>

#include "sidecar/base/encoding.h"
#include "sidecar/store/identity.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/migrations.h"
#include "sidecar/store/organizations.h"
#include "sidecar/store/signer.h"

namespace redirect_guard {
namespace {

void add_pattern(DomainEntry& entry, const PatternText& text) {
    if (std::optional<Pattern> pattern = text.parse()) {
        entry.patterns.push_back(std::move(*pattern));
    } else {
        // Leaving out a domain's only pattern must not open the whole domain.
        entry.patterns_required = true;
    }
}

Digest stored_digest(const std::string& text) {
    if (const std::optional<Digest> digest = digest_from_hexadecimal(text)) {
        return *digest;
    }
    throw DatabaseError("the database holds a malformed key digest");
}

void add_all_domains(const Transaction& transaction, const FindBoundaries& find_boundaries,
                     TableBuilder& builder) {
    DomainEntry entry;
    const auto flush = [&] {
        if (!entry.name.empty()) {
            entry.boundaries = find_boundaries(entry.name);
            builder.add_domain(entry);
        }
    };
    // IDs follow the order of insertion, so this walks both tables nearly front to back.
    transaction.connection().run(
        "SELECT d.name, d.organization_id, d.patterns_required, "
        "p.pattern, p.match_kind, p.subdomain_regex, p.path_regex "
        "FROM domains d LEFT JOIN patterns p ON p.domain_id = d.id "
        "WHERE d.status = 'active' ORDER BY d.id",
        {}, [&](const Row& row) {
            if (row.text(0) != entry.name.text()) {
                flush();
                entry.name = row.copy<DomainName>(0);
                entry.organization = row.copy<OrganizationId>(1);
                entry.patterns_required = row.number(2) != 0;
                entry.patterns.clear();
            }
            if (!row.is_null(3)) {
                add_pattern(entry, PatternText::read(row, 3));
            }
        });
    flush();
}

/// The organizations that have grants or are in `report`, and the grants to everyone.
void add_all_organizations(const Transaction& transaction, const SuffixRules& rules,
                           TableBuilder& builder) {
    std::set<OrganizationId> in_report = select_organizations_in_report(transaction);
    Grantee grantee = Grantee::everyone();
    std::vector<Pattern> patterns;
    const auto flush = [&] {
        if (patterns.empty()) {
            return;
        }
        if (const std::optional<OrganizationId>& id = grantee.organization()) {
            builder.add_organization({*id, std::exchange(patterns, {}), in_report.erase(*id) == 0});
        } else {
            builder.set_common_grants(std::exchange(patterns, {}));
        }
    };
    for_each_grant(transaction, [&](const Grant& grant) {
        if (grant.grantee != grantee) {
            flush();
            grantee = grant.grantee;
        }
        if (std::optional<Pattern> pattern = pattern_in_force(grant, rules)) {
            patterns.push_back(std::move(*pattern));
        }
    });
    flush();
    for (const OrganizationId& id : in_report) {
        builder.add_organization({.organization = id, .grants = {}, .enforced = false});
    }
}

void add_changed_organizations(const Transaction& transaction, const ChangeSet& touched,
                               const SuffixRules& rules, TableBuilder& builder) {
    const auto grants_of = [&](const Grantee& grantee) {
        return patterns_in_force(select_grants_of(transaction, grantee), rules);
    };
    for (const OrganizationId& id : touched.organizations) {
        const std::optional<Organization> stored = find_organization(transaction, id);
        const OrganizationEntry entry{id, grants_of(Grantee(id)),
                                      !stored || stored->enforcement == Enforcement::on};
        if (entry.enforced && entry.grants.empty()) {
            builder.remove_organization(id);
        } else {
            builder.add_organization(entry);
        }
    }
    if (touched.common_grants) {
        builder.set_common_grants(grants_of(Grantee::everyone()));
    }
}

}  // namespace

std::optional<Pattern> pattern_in_force(const Grant& grant, const SuffixRules& rules) {
    std::optional<Pattern> pattern = grant.text.parse();
    if (pattern && rules.is_open_ended(*pattern, grant.grantee)) {
        pattern.reset();
    }
    return pattern;
}

std::vector<Pattern> patterns_in_force(const std::vector<Grant>& grants, const SuffixRules& rules) {
    std::vector<Pattern> patterns;
    for (const Grant& grant : grants) {
        if (std::optional<Pattern> pattern = pattern_in_force(grant, rules)) {
            patterns.push_back(std::move(*pattern));
        }
    }
    return patterns;
}

DomainEntry entry_of(const Domain& domain, const std::vector<RegisteredPattern>& patterns,
                     const FindBoundaries& find_boundaries) {
    DomainEntry entry{.name = domain.name,
                      .organization = domain.organization,
                      .patterns_required = domain.patterns_required,
                      .patterns = {},
                      .boundaries = find_boundaries(domain.name)};
    for (const RegisteredPattern& pattern : patterns) {
        add_pattern(entry, pattern.text);
    }
    return entry;
}

void note_suffix_list(Store& store, const Digest& digest) {
    const std::string present = to_hexadecimal(as_text(digest));
    const auto known = store.read().one("SELECT value FROM settings WHERE name = 'suffix_list'", {},
                                        [](const Row& row) { return row.copy(0); });
    if (known == present) {
        return;
    }
    WriteTransaction transaction = store.write();
    transaction.execute(
        "INSERT INTO settings (name, value) VALUES ('suffix_list', $1) "
        "ON CONFLICT (name) DO UPDATE SET value = $1",
        {present});
    transaction.changes().everything = true;
    transaction.commit();
}

void StoredSnapshots::require_right_to_publish(const Transaction& transaction) const {
    // A later schema may hold restrictions that this release would leave out.
    require_known_schema(transaction.connection());
    if (signer_) {
        require_signer(transaction, *signer_);
    }
}

Version StoredSnapshots::version() {
    const Transaction transaction = store_.read();
    require_right_to_publish(transaction);
    return current_version(transaction.connection());
}

Installation StoredSnapshots::installation() {
    const Transaction transaction = store_.read();
    require_right_to_publish(transaction);
    return installation_of(transaction);
}

std::string StoredSnapshots::whole() {
    const Transaction transaction = store_.read();
    require_right_to_publish(transaction);
    TableBuilder builder(new_seed(installation_of(transaction).id));
    add_all_domains(transaction, rules_.find_boundaries, builder);
    add_all_organizations(transaction, rules_, builder);
    for_each_key(transaction, [&](const ApiKey& key) {
        builder.add_key(stored_digest(key.digest), key.organization);
    });
    return std::move(builder).finish(current_version(transaction.connection()));
}

std::optional<Changes> StoredSnapshots::changes_since(Version since) {
    const Transaction transaction = store_.read();
    require_right_to_publish(transaction);
    std::optional<History> history = history_since(transaction.connection(), since);
    if (!history) {
        return std::nullopt;
    }
    TableBuilder builder;
    for (const DomainName& name : history->touched.domains) {
        if (const auto domain = find_active_domain(transaction, name)) {
            builder.add_domain(entry_of(*domain, select_patterns_of(transaction, domain->id),
                                        rules_.find_boundaries));
        } else {
            builder.remove_domain(name);
        }
    }
    for (const std::string& digest : history->touched.keys) {
        if (const auto key = find_key_by_digest(transaction, digest)) {
            builder.add_key(stored_digest(digest), key->organization);
        } else {
            builder.remove_key(stored_digest(digest));
        }
    }
    add_changed_organizations(transaction, history->touched, rules_, builder);
    const Version version = current_version(transaction.connection());
    return Changes{std::move(builder).finish(version, since), std::move(history->versions)};
}

void StoredSnapshots::advance_past(Version floor) {
    // The database keeps signed numbers, and later versions need room above this one.
    constexpr Version highest_floor = Version{1} << 62U;
    if (floor > highest_floor) {
        throw DatabaseError("version " + std::to_string(floor) + " is out of range");
    }
    WriteTransaction transaction = store_.write();
    require_right_to_publish(transaction);
    transaction.changes().floor = std::max<Version>(floor, 1);
    transaction.commit();
}

}  // namespace redirect_guard
