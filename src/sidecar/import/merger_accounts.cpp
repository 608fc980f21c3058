// The part of `Merger` that adds an organization's enforcement, keys and owners.

#include <string>

#include "sidecar/accounts/limits.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/import/merger.h"
#include "sidecar/operations/audit_log.h"
#include "sidecar/store/counts.h"
#include "sidecar/store/imported_access.h"
#include "sidecar/store/keys.h"
#include "sidecar/store/members.h"

namespace redirect_guard {

std::optional<Problem> Merger::add_account(const ImportEntry& entry) {
    if (auto problem = entry.enforcement ? add_enforcement(*entry.enforcement) : std::nullopt) {
        return problem;
    }
    if (auto problem =
            entry.key_digest.empty() ? std::nullopt : add_key(entry.key_digest, entry.key_name)) {
        return problem;
    }
    return entry.owner_email.empty() ? std::nullopt : add_owner(entry.owner_email);
}

std::optional<Problem> Merger::add_enforcement(Enforcement wanted) {
    const auto [said, is_first] = enforcements_.emplace(organization_.id, wanted);
    if (said->second != wanted) {
        return Problem{"other_enforcement", "enforcement: An earlier line gives " +
                                                organization_.id.text() + " the enforcement " +
                                                std::string(name_of(said->second)) + '.'};
    }
    if (!is_first || organization_.enforcement == wanted) {
        return std::nullopt;
    }
    // All that an import creates bears its time, so it needs no list of them.
    if (organization_.created_at == author_.time) {
        organization_.enforcement = wanted;
        set_enforcement(transaction_, organization_.id, wanted);
    } else {
        ++counts_.enforcements_kept;
    }
    return std::nullopt;
}

std::optional<Problem> Merger::add_key(const std::string& digest, const std::string& name) {
    const std::optional<ApiKey> known = find_key_by_digest(transaction_, digest);
    if (known && known->organization != organization_.id) {
        return Problem{"key_taken", "key_sha256: This key belongs to " +
                                        known->organization.text() +
                                        ", in the database or on an earlier line."};
    }
    const bool is_first = note_imported_key(transaction_, organization_.id, digest);
    if (known && known->name.empty() && !name.empty()) {
        rename_key(transaction_, known->id, name);
        count(&ImportCounts::records_updated);
    }
    if (known || !is_first) {
        counts_.rows_left_removed += known ? 0 : 1;
        return std::nullopt;
    }
    key_count_ = (key_count_ ? *key_count_ : count_keys(transaction_, organization_.id)) + 1;
    if (*key_count_ > max_keys_per_organization) {
        return Problem{"too_many_keys", "key_sha256: An organization may have " +
                                            std::to_string(max_keys_per_organization) + " keys."};
    }
    const ApiKey key{KeyId(new_identifier("key_")), organization_.id, digest, author_.time, name};
    insert_key(transaction_, key);
    record_event(transaction_, author_, key.organization, "key.created", key.id.text());
    count(&ImportCounts::keys_added);
    return std::nullopt;
}

/// An owner gets no token, and no email that says so.
std::optional<Problem> Merger::add_owner(const std::string& email) {
    const bool is_first = note_imported_owner(transaction_, organization_.id, email);
    if (const auto known = find_member_by_email(transaction_, organization_.id, email)) {
        counts_.rows_left_in_role += known->role == Role::owner ? 0 : 1;
        return std::nullopt;
    }
    if (!is_first) {
        ++counts_.rows_left_removed;
        return std::nullopt;
    }
    member_count_ =
        (member_count_ ? *member_count_ : count_members(transaction_, organization_.id)) + 1;
    if (*member_count_ > max_members_per_organization) {
        return Problem{"too_many_members", "owner_email: An organization may have " +
                                               std::to_string(max_members_per_organization) +
                                               " members."};
    }
    const Member owner{MemberId(new_identifier("mem_")), organization_.id, email, Role::owner,
                       author_.time};
    save_member(transaction_, owner);
    record_event(transaction_, author_, owner.organization, "member.created", owner.id.text(),
                 {{"email", email}, {"role", to_string(owner.role)}});
    count(&ImportCounts::owners_added);
    return std::nullopt;
}

}  // namespace redirect_guard
