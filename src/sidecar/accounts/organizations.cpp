#include "sidecar/accounts/organizations.h"

#include <utility>

#include "sidecar/accounts/input.h"
#include "sidecar/accounts/limits.h"
#include "sidecar/base/encoding.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/operations/failure.h"
#include "sidecar/operations/quota.h"
#include "sidecar/store/counts.h"

namespace redirect_guard {
namespace {

bool is_within_reach(const ApiKey& key, const Caller& caller) {
    return caller.organization.empty() || key.organization == caller.organization;
}

}  // namespace

Organization require_organization(const Transaction& transaction, const Caller& caller) {
    if (auto organization = find_organization(transaction, caller.organization)) {
        return *organization;
    }
    throw Failure("unknown_organization", "No organization has this ID.",
                  "GET /v1/orgs lists them, and POST /v1/orgs makes one.");
}

Organization create_organization(const Context& context, const std::optional<OrganizationId>& id,
                                 const std::string& name, Enforcement enforcement) {
    Organization organization{.id = id ? *id : OrganizationId(new_identifier("org_")),
                              .name = name,
                              .created_at = context.services.now(),
                              .enforcement = enforcement};
    WriteTransaction transaction = context.services.store.write();
    if (!insert_organization(transaction, organization)) {
        throw Failure("id_taken", "An organization has the ID " + organization.id.text() + ".",
                      "Choose another ID, or leave it out to have one made.");
    }
    record_event(transaction, context, organization.id, "organization.created",
                 organization.id.text(), {{"name", name}});
    transaction.commit();
    return organization;
}

Organization update_organization(const Context& context, const std::optional<std::string>& name,
                                 std::optional<Enforcement> enforcement) {
    WriteTransaction transaction = context.services.store.write();
    Organization organization = require_organization(transaction, context.caller);
    const OrganizationId& id = organization.id;
    if (name && *name != organization.name) {
        organization.name = *name;
        rename_organization(transaction, id, *name);
        record_event(transaction, context, id, "organization.renamed", id.text(),
                     {{"name", *name}});
    }
    if (enforcement) {
        set_enforcement(transaction, id, *enforcement);
        if (std::exchange(organization.enforcement, *enforcement) != *enforcement) {
            record_event(transaction, context, id, "organization.enforcement_changed", id.text(),
                         {{"enforcement", std::string(name_of(*enforcement))}});
        }
    }
    transaction.commit();
    return organization;
}

Page<Organization> list_organizations(const Context& context, const PageRequest& page,
                                      std::string_view search) {
    return select_organizations(context.services.store.read(), page, search);
}

Organization get_organization(const Context& context) {
    return require_organization(context.services.store.read(), context.caller);
}

IssuedKey create_key(const Context& context, const std::optional<std::string>& digest,
                     const std::string& name) {
    const std::optional<std::string> secret =
        digest ? std::nullopt : std::optional("rgk_" + random_hexadecimal(api_key_random_bytes));
    const ApiKey key{.id = KeyId(new_identifier("key_")),
                     .organization = context.caller.organization,
                     .digest = secret ? hexadecimal_sha256(*secret) : *digest,
                     .created_at = context.services.now(),
                     .name = name};

    WriteTransaction transaction = context.services.store.write();
    require_organization(transaction, context.caller);
    if (const std::optional<ApiKey> known = find_key_by_digest(transaction, key.digest)) {
        if (known->organization == key.organization) {
            return {*known, std::nullopt};
        }
        throw Failure("key_taken", "This key belongs to another organization.",
                      "A key names one organization. Delete it there first.");
    }
    require_below(count_keys(transaction, key.organization), max_keys_per_organization,
                  "too_many_keys", "keys for an organization");
    insert_key(transaction, key);
    record_event(transaction, context, key.organization, "key.created", key.id.text());
    transaction.commit();
    return {key, secret};
}

Page<ApiKey> list_keys(const Context& context, const PageRequest& page,
                       const std::optional<std::string>& digest) {
    const Transaction transaction = context.services.store.read();
    const OrganizationId& organization = context.caller.organization;
    if (!digest) {
        return organization.empty() ? select_all_keys(transaction, page)
                                    : select_keys(transaction, organization, page);
    }
    Page<ApiKey> found;
    if (const auto key = find_key_by_digest(transaction, *digest);
        key && is_within_reach(*key, context.caller)) {
        found.records.push_back(*key);
    }
    return found;
}

ApiKey revoke_key(const Context& context, const KeyId& id) {
    WriteTransaction transaction = context.services.store.write();
    const Result<std::string> digest = parse_key_digest(id.text());
    const std::optional<ApiKey> key =
        digest ? find_key_by_digest(transaction, *digest) : find_key(transaction, id);
    if (!key || !is_within_reach(*key, context.caller)) {
        throw Failure("unknown_key", "No key here has this ID or digest.",
                      "Use an id from the list of keys, or the key's SHA-256, not the key itself.");
    }
    delete_key(transaction, *key);
    record_event(transaction, context, key->organization, "key.deleted", key->id.text());
    transaction.commit();
    return *key;
}

}  // namespace redirect_guard
