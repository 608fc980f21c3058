#include "sidecar/store/migrations.h"

#include <array>

#include "sidecar/store/change_log.h"
#include "sidecar/store/identity.h"

namespace redirect_guard {
namespace {

constexpr const char* first_schema = R"sql(
CREATE TABLE settings (
    name TEXT NOT NULL PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE changes (
    version BIGINT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    PRIMARY KEY (version, kind, name)
);

CREATE TABLE events (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT,
    shown_to TEXT,
    actor TEXT NOT NULL,
    action TEXT NOT NULL,
    subject TEXT NOT NULL,
    details TEXT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX events_by_reader ON events (shown_to, id);

CREATE TABLE webhook_endpoints (
    id TEXT NOT NULL PRIMARY KEY,
    url TEXT NOT NULL,
    secret TEXT NOT NULL,
    created_at BIGINT NOT NULL
);

CREATE TABLE outbox (
    id TEXT NOT NULL PRIMARY KEY,
    destination TEXT NOT NULL,
    recipient TEXT NOT NULL,
    subject TEXT NOT NULL,
    body TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    attempts BIGINT NOT NULL,
    due_at BIGINT NOT NULL,
    claim TEXT
);
CREATE INDEX outbox_by_due_time ON outbox (destination, due_at, id);
CREATE INDEX outbox_by_age ON outbox (destination, created_at);

CREATE TABLE organizations (
    id TEXT NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    pattern_tally BIGINT,
    created_at BIGINT NOT NULL
);

CREATE TABLE members (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    email TEXT NOT NULL,
    role TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    token_digest TEXT UNIQUE,
    token_issued_at BIGINT,
    UNIQUE (organization_id, email)
);
CREATE INDEX members_by_organization ON members (organization_id, id);
CREATE INDEX owners_by_organization ON members (organization_id, id) WHERE role = 'owner';

CREATE TABLE profiles (
    organization_id TEXT NOT NULL PRIMARY KEY REFERENCES organizations (id) ON DELETE CASCADE,
    legal_name TEXT,
    jurisdiction TEXT,
    registration_number TEXT
);

CREATE TABLE api_keys (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id),
    digest TEXT NOT NULL UNIQUE,
    created_at BIGINT NOT NULL
);
CREATE INDEX api_keys_by_organization ON api_keys (organization_id, id);

CREATE TABLE domains (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id),
    name TEXT NOT NULL,
    token TEXT,
    status TEXT NOT NULL,
    pattern_tally BIGINT,
    verified_via TEXT NOT NULL,
    verified_at BIGINT NOT NULL,
    last_checked_at BIGINT,
    next_check_at BIGINT,
    consecutive_misses BIGINT NOT NULL,
    downgraded_at BIGINT,
    downgrade_reason TEXT,
    patterns_required BIGINT NOT NULL,
    failing_since BIGINT,
    leased_until BIGINT NOT NULL DEFAULT 0,
    UNIQUE (organization_id, name)
);
CREATE UNIQUE INDEX one_active_holder ON domains (name) WHERE status = 'active';
CREATE INDEX downgraded_domains ON domains (name) WHERE status = 'downgraded';
CREATE INDEX domains_by_next_check ON domains (next_check_at) WHERE next_check_at IS NOT NULL;

CREATE TABLE patterns (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL,
    domain_id TEXT NOT NULL REFERENCES domains (id) ON DELETE CASCADE,
    fingerprint TEXT NOT NULL,
    pattern TEXT NOT NULL,
    match_kind TEXT NOT NULL,
    subdomain_regex TEXT NOT NULL,
    path_regex TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    UNIQUE (domain_id, fingerprint)
);
CREATE INDEX patterns_by_organization ON patterns (organization_id, id);
CREATE INDEX patterns_with_regexes ON patterns (domain_id)
    WHERE subdomain_regex <> '' OR path_regex <> '';

CREATE TABLE challenges (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    token TEXT NOT NULL,
    state TEXT NOT NULL,
    domain_id TEXT REFERENCES domains (id) ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    UNIQUE (organization_id, name)
);
CREATE INDEX pending_challenges ON challenges (organization_id, name) WHERE state = 'pending';
CREATE INDEX challenges_by_domain ON challenges (domain_id);
CREATE INDEX challenges_by_expiry ON challenges (expires_at);
)sql";

constexpr const char* subdomain_claims_and_email_codes = R"sql(
ALTER TABLE domains ADD COLUMN base_domain TEXT;
ALTER TABLE domains ADD COLUMN resolving BIGINT;
CREATE UNIQUE INDEX one_holder ON domains (name) WHERE status IN ('active', 'email_only');
CREATE INDEX subdomain_claims ON domains (base_domain) WHERE base_domain IS NOT NULL;

CREATE TABLE email_challenges (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    address TEXT NOT NULL,
    code_digest TEXT NOT NULL,
    tries_left BIGINT NOT NULL,
    domain_id TEXT REFERENCES domains (id) ON DELETE CASCADE,
    expires_at BIGINT NOT NULL,
    UNIQUE (organization_id, name)
);
CREATE INDEX email_challenges_by_domain ON email_challenges (domain_id);
CREATE INDEX email_challenges_by_expiry ON email_challenges (expires_at);

CREATE TABLE sent_codes (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    sent_at BIGINT NOT NULL
);
CREATE INDEX sent_codes_by_organization ON sent_codes (organization_id, sent_at);
CREATE INDEX sent_codes_by_name ON sent_codes (name, sent_at);
CREATE INDEX sent_codes_by_age ON sent_codes (sent_at);
)sql";

constexpr const char* enrollment_and_sso = R"sql(
CREATE TABLE enrollment_settings (
    organization_id TEXT NOT NULL PRIMARY KEY REFERENCES organizations (id) ON DELETE CASCADE,
    default_role TEXT NOT NULL
);

CREATE TABLE enrollment_modes (
    domain_id TEXT NOT NULL PRIMARY KEY REFERENCES domains (id) ON DELETE CASCADE,
    mode TEXT NOT NULL
);

CREATE TABLE admissions (
    id TEXT NOT NULL PRIMARY KEY,
    kind TEXT NOT NULL,
    organization_id TEXT NOT NULL,
    domain_id TEXT NOT NULL REFERENCES domains (id) ON DELETE CASCADE,
    email TEXT NOT NULL,
    role TEXT NOT NULL,
    status TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    decided_at BIGINT,
    UNIQUE (organization_id, kind, email)
);
CREATE INDEX admissions_by_organization ON admissions (organization_id, kind, id);
CREATE INDEX admissions_by_status ON admissions (organization_id, kind, status, id);
CREATE INDEX admissions_by_domain ON admissions (domain_id, kind, status);

CREATE TABLE sso_connections (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    default_role TEXT,
    enabled BIGINT NOT NULL,
    created_at BIGINT NOT NULL
);
CREATE INDEX sso_connections_by_organization ON sso_connections (organization_id, id);

CREATE TABLE sso_domains (
    connection_id TEXT NOT NULL REFERENCES sso_connections (id) ON DELETE CASCADE,
    domain_id TEXT NOT NULL REFERENCES domains (id) ON DELETE CASCADE,
    PRIMARY KEY (connection_id, domain_id)
);
CREATE INDEX sso_domains_by_domain ON sso_domains (domain_id, connection_id);
)sql";

/// A sent code counts against its domain even when its organization is gone, or deleting
/// organizations would buy guesses.
constexpr const char* branding_and_lasting_sent_codes = R"sql(
CREATE TABLE brands (
    domain_id TEXT NOT NULL PRIMARY KEY REFERENCES domains (id) ON DELETE CASCADE,
    primary_color TEXT,
    font_family TEXT,
    corner_style TEXT,
    locale TEXT,
    button_text_light BIGINT NOT NULL,
    allow_public_homepage BIGINT NOT NULL,
    allow_public_api BIGINT NOT NULL
);

CREATE TABLE images (
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    slot TEXT NOT NULL,
    domain_id TEXT REFERENCES domains (id) ON DELETE CASCADE,
    media_type TEXT NOT NULL,
    size BIGINT NOT NULL,
    digest TEXT NOT NULL,
    base64 TEXT NOT NULL,
    PRIMARY KEY (organization_id, slot)
);
CREATE INDEX images_by_domain ON images (domain_id);

CREATE TABLE lasting_sent_codes (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL,
    name TEXT NOT NULL,
    sent_at BIGINT NOT NULL
);
INSERT INTO lasting_sent_codes SELECT id, organization_id, name, sent_at FROM sent_codes;
DROP TABLE sent_codes;
ALTER TABLE lasting_sent_codes RENAME TO sent_codes;
CREATE INDEX sent_codes_by_organization ON sent_codes (organization_id, sent_at);
CREATE INDEX sent_codes_by_name ON sent_codes (name, sent_at);
CREATE INDEX sent_codes_by_age ON sent_codes (sent_at);
)sql";

constexpr const char* console_passes = R"sql(
CREATE TABLE console_passes (
    id TEXT NOT NULL PRIMARY KEY,
    kind TEXT NOT NULL,
    digest TEXT NOT NULL UNIQUE,
    member_id TEXT REFERENCES members (id) ON DELETE CASCADE,
    created_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX console_passes_by_member ON console_passes (member_id, kind, id);
CREATE INDEX console_passes_by_expiry ON console_passes (expires_at);
)sql";

constexpr const char* identity_labels_and_brake = R"sql(
INSERT INTO settings (name, value) SELECT 'installation', id FROM events ORDER BY id LIMIT 1;
INSERT INTO settings (name, value)
    SELECT 'last_unnamed_version', CAST(version AS TEXT) FROM changes ORDER BY version DESC LIMIT 1;

ALTER TABLE webhook_endpoints ADD COLUMN disabled_at BIGINT;
ALTER TABLE webhook_endpoints ADD COLUMN paused_until BIGINT;

ALTER TABLE challenges ADD COLUMN label TEXT;
ALTER TABLE domains ADD COLUMN label TEXT;
ALTER TABLE domains ADD COLUMN doubted_since BIGINT;
ALTER TABLE domains ADD COLUMN loss_confirmed BIGINT NOT NULL DEFAULT 0;
CREATE INDEX watched_domains ON domains (organization_id)
    WHERE status = 'active' AND next_check_at IS NOT NULL AND loss_confirmed = 0;
CREATE INDEX doubted_domains ON domains (organization_id)
    WHERE status = 'active' AND doubted_since IS NOT NULL;

CREATE TABLE watched_organizations (
    organization_id TEXT NOT NULL PRIMARY KEY REFERENCES organizations (id) ON DELETE CASCADE,
    watched_since BIGINT NOT NULL,
    rechecked_at BIGINT NOT NULL,
    last_seen BIGINT NOT NULL DEFAULT 0
);
INSERT INTO watched_organizations
    SELECT organization_id, 0, COALESCE(MAX(last_checked_at), 0), 0 FROM domains
    WHERE status = 'active' AND next_check_at IS NOT NULL GROUP BY organization_id;
CREATE INDEX watched_organizations_by_recheck ON watched_organizations (rechecked_at);
)sql";

/// A grant to everyone has no organization. `grantee` tells the same, and is never NULL.
constexpr const char* operator_grants = R"sql(
CREATE TABLE grants (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT REFERENCES organizations (id),
    grantee TEXT NOT NULL,
    fingerprint TEXT NOT NULL,
    pattern TEXT NOT NULL,
    match_kind TEXT NOT NULL,
    subdomain_regex TEXT NOT NULL,
    path_regex TEXT NOT NULL,
    note TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    UNIQUE (grantee, fingerprint)
);
CREATE INDEX grants_by_grantee ON grants (grantee, id);
CREATE INDEX grants_by_organization ON grants (organization_id);
)sql";

constexpr const char* feedback_and_roll_out = R"sql(
ALTER TABLE api_keys ADD COLUMN name TEXT NOT NULL DEFAULT '';
ALTER TABLE domains ADD COLUMN created_at BIGINT;
ALTER TABLE domains ADD COLUMN updated_at BIGINT;
ALTER TABLE domains ADD COLUMN failed_check TEXT;
ALTER TABLE email_challenges ADD COLUMN settings TEXT;
ALTER TABLE challenges ADD COLUMN next_look_at BIGINT;
ALTER TABLE challenges ADD COLUMN settings TEXT;
CREATE INDEX challenges_by_next_look ON challenges (next_look_at) WHERE next_look_at IS NOT NULL;
UPDATE challenges SET next_look_at = created_at WHERE state = 'pending';
UPDATE domains SET updated_at = latest.changed_at
    FROM (SELECT subject, MAX(created_at) AS changed_at FROM events
          WHERE action = 'domain.updated' GROUP BY subject) AS latest
    WHERE latest.subject = domains.id;

ALTER TABLE organizations ADD COLUMN enforcement TEXT NOT NULL DEFAULT 'on';
ALTER TABLE organizations ADD COLUMN rollout_batch TEXT;
CREATE INDEX organizations_in_report ON organizations (id) WHERE enforcement = 'report';

CREATE TABLE imported_access (
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    kind TEXT NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (organization_id, kind, digest)
);

CREATE INDEX events_by_subject ON events (subject, id);
CREATE INDEX events_by_actor ON events (actor, id);
CREATE INDEX events_by_action ON events (action, id);
CREATE INDEX events_by_reader_and_actor ON events (shown_to, actor, id);
CREATE INDEX events_by_reader_and_action ON events (shown_to, action, id);

CREATE TABLE edges (
    id TEXT NOT NULL PRIMARY KEY,
    name TEXT NOT NULL,
    release_name TEXT NOT NULL,
    version BIGINT NOT NULL,
    run TEXT NOT NULL,
    sequence BIGINT NOT NULL,
    first_heard_at BIGINT NOT NULL,
    heard_at BIGINT NOT NULL,
    stopped BIGINT NOT NULL
);

CREATE TABLE refusals (
    id TEXT NOT NULL PRIMARY KEY,
    organization_id TEXT NOT NULL REFERENCES organizations (id) ON DELETE CASCADE,
    host TEXT NOT NULL,
    field TEXT NOT NULL,
    reason TEXT NOT NULL,
    origin TEXT NOT NULL,
    path TEXT NOT NULL,
    enforced BIGINT NOT NULL,
    count BIGINT NOT NULL,
    first_at BIGINT NOT NULL,
    last_at BIGINT NOT NULL,
    UNIQUE (organization_id, host, field, reason)
);
CREATE INDEX refusals_by_age ON refusals (last_at);

CREATE TABLE organization_traffic (
    organization_id TEXT NOT NULL PRIMARY KEY REFERENCES organizations (id) ON DELETE CASCADE,
    allowed BIGINT NOT NULL,
    refused BIGINT NOT NULL,
    not_judged BIGINT NOT NULL,
    first_seen_at BIGINT NOT NULL,
    last_allowed_at BIGINT,
    last_not_judged_at BIGINT,
    last_unlisted_refusal_at BIGINT
);

CREATE TABLE traffic_hours (
    hour BIGINT NOT NULL PRIMARY KEY,
    allowed BIGINT NOT NULL,
    refused BIGINT NOT NULL,
    not_judged BIGINT NOT NULL,
    refused_unattributed BIGINT NOT NULL,
    last_loss_at BIGINT
);
)sql";

/// Numbered from 1. A released migration never changes: add another.
constexpr std::array migrations{
    first_schema,       subdomain_claims_and_email_codes,
    enrollment_and_sso, branding_and_lasting_sent_codes,
    console_passes,     identity_labels_and_brake,
    operator_grants,    feedback_and_roll_out,
};
constexpr auto newest_schema = static_cast<std::int64_t>(migrations.size());
constexpr std::int64_t first_named_schema = 6;

std::int64_t recorded_schema(Connection& connection) {
    std::int64_t schema = 0;
    connection.run("SELECT COALESCE(MAX(number), 0) FROM migrations", {},
                   [&](const Row& row) { schema = row.number(0); });
    if (schema > newest_schema) {
        throw DatabaseError("the database has schema " + std::to_string(schema) +
                            ", from a later release; this one knows up to schema " +
                            std::to_string(newest_schema) + ". Upgrade redirect-guard");
    }
    return schema;
}

}  // namespace

std::int64_t schema_of(Connection& connection) {
    return connection.has_table("migrations") ? recorded_schema(connection) : 0;
}

void require_known_schema(Connection& connection) {
    recorded_schema(connection);
}

void migrate(Connection& connection) {
    migrate_to(connection, newest_schema);
}

void migrate_to(Connection& connection, std::int64_t schema) {
    if (schema_of(connection) >= schema) {
        return;
    }
    connection.begin_write();
    connection.change_schema(
        "CREATE TABLE IF NOT EXISTS migrations (number BIGINT NOT NULL PRIMARY KEY)");
    // Read again, since another process may have migrated while this one waited.
    for (std::int64_t done = recorded_schema(connection); done < schema; ++done) {
        connection.change_schema(migrations.at(static_cast<std::size_t>(done)));
        connection.run("INSERT INTO migrations (number) VALUES ($1)", {done + 1}, {});
    }
    if (schema >= first_named_schema) {
        ensure_identity(connection);
    }
    append_to_change_log(connection, ChangeSet{.everything = true});
    connection.commit();
}

}  // namespace redirect_guard
