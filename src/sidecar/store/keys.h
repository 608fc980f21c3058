#pragma once

#include <optional>
#include <string>

#include "redirect_guard/names.h"
#include "sidecar/store/page.h"
#include "sidecar/store/store.h"

namespace redirect_guard {

using KeyId = Name<struct KeyIdTag>;

/// An API key, by which the edge knows the caller's organization.
struct ApiKey {
    KeyId id;
    OrganizationId organization;
    /// Its SHA-256, in lower-case hexadecimal. The key itself is never kept.
    std::string digest;
    Time created_at;
    /// For people; may be empty.
    std::string name{};
};

[[nodiscard]] std::optional<ApiKey> find_key(const Transaction& transaction, const KeyId& id);
[[nodiscard]] std::optional<ApiKey> find_key_by_digest(const Transaction& transaction,
                                                       const std::string& digest);
[[nodiscard]] Page<ApiKey> select_keys(const Transaction& transaction,
                                       const OrganizationId& organization, const PageRequest& page);
[[nodiscard]] Page<ApiKey> select_all_keys(const Transaction& transaction, const PageRequest& page);
void for_each_key(const Transaction& transaction, const std::function<void(const ApiKey&)>& visit);

void insert_key(WriteTransaction& transaction, const ApiKey& key);
void rename_key(WriteTransaction& transaction, const KeyId& id, const std::string& name);
void delete_key(WriteTransaction& transaction, const ApiKey& key);
void delete_keys_of(WriteTransaction& transaction, const OrganizationId& organization);

}  // namespace redirect_guard
