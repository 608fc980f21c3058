#include "sidecar/store/sessions.h"

namespace redirect_guard {
namespace {

std::string_view name_of(CredentialKind kind) {
    return kind == CredentialKind::link ? "link" : "session";
}

std::string credentials_query(std::string_view clauses) {
    return "SELECT id, kind, digest, member_id, created_at, expires_at FROM console_passes " +
           std::string(clauses);
}

ConsoleCredential read_credential(const Row& row) {
    return {.id = row.copy<CredentialId>(0),
            .kind = row.text(1) == name_of(CredentialKind::link) ? CredentialKind::link
                                                                 : CredentialKind::session,
            .digest = row.copy(2),
            .member = row.is_null(3) ? std::nullopt : std::optional(row.copy<MemberId>(3)),
            .created_at = row.time(4),
            .expires_at = row.time(5)};
}

bool delete_where(WriteTransaction& transaction, const std::string& condition,
                  Parameters parameters) {
    bool any = false;
    transaction.connection().run("DELETE FROM console_passes WHERE " + condition + " RETURNING id",
                                 parameters, [&](const Row& /*row*/) { any = true; });
    return any;
}

}  // namespace

std::optional<ConsoleCredential> find_credential(const Transaction& transaction,
                                                 CredentialKind kind, const std::string& digest,
                                                 Time now) {
    return transaction.one(credentials_query("WHERE digest = $1 AND kind = $2 AND expires_at > $3"),
                           {digest, name_of(kind), now}, read_credential);
}

Page<ConsoleCredential> select_links(const Transaction& transaction, const MemberId& member,
                                     Time now, const PageRequest& page) {
    auto rows =
        transaction.all(credentials_query("WHERE member_id = $1 AND kind = 'link' AND "
                                          "expires_at > $2 AND id > $3 ORDER BY id LIMIT $4"),
                        {member, now, page.after, page.rows_to_read()}, read_credential);
    return page_of(std::move(rows), page, &ConsoleCredential::id);
}

std::int64_t count_links(const Transaction& transaction, const MemberId& member, Time now) {
    const auto count = transaction.number(
        "SELECT COUNT(*) FROM console_passes "
        "WHERE member_id = $1 AND kind = 'link' AND expires_at > $2",
        {member, now});
    return count.value_or(0);
}

void insert_credential(WriteTransaction& transaction, const ConsoleCredential& credential) {
    transaction.execute(
        "INSERT INTO console_passes (id, kind, digest, member_id, created_at, expires_at) "
        "VALUES ($1, $2, $3, $4, $5, $6)",
        {credential.id, name_of(credential.kind), credential.digest, credential.member,
         credential.created_at, credential.expires_at});
}

void delete_credential(WriteTransaction& transaction, const CredentialId& id) {
    delete_where(transaction, "id = $1", {id});
}

bool delete_link(WriteTransaction& transaction, const MemberId& member, const CredentialId& id) {
    return delete_where(transaction, "id = $1 AND member_id = $2 AND kind = 'link'", {id, member});
}

bool delete_credentials_of(WriteTransaction& transaction, const MemberId& member) {
    return delete_where(transaction, "member_id = $1", {member});
}

void delete_oldest_sessions(WriteTransaction& transaction, const std::optional<MemberId>& member,
                            std::int64_t kept) {
    const auto beyond_newest = [](const std::string& holder) {
        const std::string own = "kind = 'session' AND " + holder;
        return own + " AND id <= (SELECT id FROM console_passes WHERE " + own +
               " ORDER BY id DESC LIMIT 1 OFFSET $1)";
    };
    if (member) {
        delete_where(transaction, beyond_newest("member_id = $2"), {kept, member});
    } else {
        delete_where(transaction, beyond_newest("member_id IS NULL"), {kept});
    }
}

void delete_expired_credentials(WriteTransaction& transaction, Time now, std::int64_t most) {
    delete_where(transaction,
                 "id IN (SELECT id FROM console_passes WHERE expires_at <= $1 LIMIT $2)",
                 {now, most});
}

}  // namespace redirect_guard
