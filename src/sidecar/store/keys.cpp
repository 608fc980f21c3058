#include "sidecar/store/keys.h"

namespace redirect_guard {
namespace {

std::string keys_query(std::string_view clauses) {
    return "SELECT id, organization_id, digest, created_at, name FROM api_keys " +
           std::string(clauses);
}

ApiKey read_key(const Row& row) {
    return {.id = row.copy<KeyId>(0),
            .organization = row.copy<OrganizationId>(1),
            .digest = row.copy(2),
            .created_at = row.time(3),
            .name = row.copy(4)};
}

}  // namespace

std::optional<ApiKey> find_key(const Transaction& transaction, const KeyId& id) {
    return transaction.one(keys_query("WHERE id = $1"), {id}, read_key);
}

std::optional<ApiKey> find_key_by_digest(const Transaction& transaction,
                                         const std::string& digest) {
    return transaction.one(keys_query("WHERE digest = $1"), {digest}, read_key);
}

Page<ApiKey> select_keys(const Transaction& transaction, const OrganizationId& organization,
                         const PageRequest& page) {
    auto rows =
        transaction.all(keys_query("WHERE organization_id = $1 AND id > $2 ORDER BY id LIMIT $3"),
                        {organization, page.after, page.rows_to_read()}, read_key);
    return page_of(std::move(rows), page, &ApiKey::id);
}

Page<ApiKey> select_all_keys(const Transaction& transaction, const PageRequest& page) {
    auto rows = transaction.all(keys_query("WHERE id > $1 ORDER BY id LIMIT $2"),
                                {page.after, page.rows_to_read()}, read_key);
    return page_of(std::move(rows), page, &ApiKey::id);
}

void for_each_key(const Transaction& transaction, const std::function<void(const ApiKey&)>& visit) {
    transaction.connection().run(keys_query(""), {}, [&](const Row& row) { visit(read_key(row)); });
}

void insert_key(WriteTransaction& transaction, const ApiKey& key) {
    transaction.execute(
        "INSERT INTO api_keys (id, organization_id, digest, created_at, name) "
        "VALUES ($1, $2, $3, $4, $5)",
        {key.id, key.organization, key.digest, key.created_at, key.name});
    transaction.changes().add_key(key.digest);
}

void rename_key(WriteTransaction& transaction, const KeyId& id, const std::string& name) {
    transaction.execute("UPDATE api_keys SET name = $2 WHERE id = $1", {id, name});
}

void delete_key(WriteTransaction& transaction, const ApiKey& key) {
    transaction.execute("DELETE FROM api_keys WHERE id = $1", {key.id});
    transaction.changes().add_key(key.digest);
}

void delete_keys_of(WriteTransaction& transaction, const OrganizationId& organization) {
    transaction.connection().run(
        "DELETE FROM api_keys WHERE organization_id = $1 RETURNING digest", {organization},
        [&](const Row& row) { transaction.changes().add_key(row.copy(0)); });
}

}  // namespace redirect_guard
