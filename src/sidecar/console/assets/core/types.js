// The fields of the admin API's records that the console reads. Only the type checker loads this.

/**
 * @typedef {object} Session
 * @property {boolean} operator
 * @property {string | null} email
 * @property {string | null} role
 * @property {string | null} organization_id
 * @property {string | null} organization_name
 * @property {string} csrf_token
 * @property {{subdomain_claims: boolean, email_codes: boolean, app_schemes: boolean}} features
 */

/** @typedef {"on" | "report"} Enforcement */
/**
 * @typedef {{id: string, name: string, enforcement?: Enforcement, created_at?: string}}
 *   Organization
 */

/** @typedef {{id: string, email: string, role: string, token_issued_at: string | null}} Member */
/** @typedef {{id: string, name: string | null, created_at: string}} Key */

/**
 * @typedef {object} Domain
 * @property {string} id
 * @property {string} apex_domain
 * @property {string} scope
 * @property {"active" | "downgraded"} status
 * @property {string} verified_at
 * @property {"dns" | "operator" | "email"} verified_via
 * @property {string | null} last_checked_at
 * @property {string | null} next_check_at
 * @property {number} consecutive_misses
 * @property {string | null} downgrade_reason
 * @property {"missing" | "unknown" | null} failed_check
 * @property {string | null} record_name
 * @property {string | null} record_host
 * @property {string | null} record_value
 * @property {boolean} patterns_required
 * @property {number} total_patterns
 * @property {number} total_app_patterns those of them that have an app's scheme
 * @property {string} enrollment_mode
 * @property {number} total_pending_invitations
 * @property {number} total_pending_suggestions
 */

/**
 * @typedef {object} DnsResult
 * @property {"found" | "missing" | "unknown"} outcome
 * @property {string[]} found
 * @property {string | null} reason
 * @property {string | null} hint
 */

/**
 * @typedef {object} Challenge
 * @property {string} challenge_id
 * @property {"pending" | "verified" | "expired"} status
 * @property {string} apex_domain
 * @property {string} scope
 * @property {string} record_name
 * @property {string} record_host
 * @property {string} record_value
 * @property {string} expires_at
 * @property {{organization_name: string} | null} conflict
 * @property {string | null} domain_id
 * @property {DnsResult | null} dns
 * @property {string | null} [enrollment_mode]
 */

/**
 * @typedef {object} EmailChallenge
 * @property {string} challenge_id
 * @property {"pending" | "verified" | "expired"} status
 * @property {string} apex_domain
 * @property {string} affiliation_email_address
 * @property {number} tries_left
 * @property {string} expires_at
 * @property {string | null} domain_id
 */

/**
 * @typedef {object} PatternFields
 * @property {string} pattern
 * @property {"prefix" | "exact" | "literal"} match
 * @property {string | null} [subdomain_regex]
 * @property {string | null} [path_regex]
 */

/** @typedef {PatternFields & {id: string, created_at: string, warnings: string[]}} Stored */
/** @typedef {Stored & {domain_id: string}} Pattern */

/**
 * @typedef {object} GrantFields
 * @property {string | null} note
 * @property {string | null} organization_id
 * @property {boolean} everyone
 * @property {boolean} suspended it allows nothing, and a warning says why
 */

/** @typedef {Stored & GrantFields} Grant */

/** @typedef {{message: string, hint: string}} Refusal */

/**
 * @typedef {object} DomainCheck
 * @property {string | null} apex_domain
 * @property {{organization_name: string} | null} conflict
 * @property {string | null} domain_id set if the organization is active on it already
 * @property {Refusal | null} error
 */

/**
 * @typedef {object} Preview
 * @property {string | null} pattern
 * @property {PatternFields["match"] | null} match
 * @property {string[]} warnings
 * @property {Refusal | null} error
 */

/**
 * In each, the last ID is set if the same is stored already.
 * @typedef {Preview & {domain_id: string | null, pattern_id: string | null}} PatternCheck
 * @typedef {Preview & {grant_id: string | null}} GrantCheck
 */

/**
 * @typedef {object} Verdict
 * @property {boolean} permitted
 * @property {string | null} code
 * @property {string} reason
 * @property {string | null} message
 * @property {string | null} hint
 * @property {string | null} domain_id
 * @property {Pattern | null} matching_pattern
 * @property {Pattern | null} nearest_pattern
 * @property {Grant | null} grant
 */

/**
 * @typedef {object} Profile
 * @property {string | null} legal_name
 * @property {string | null} jurisdiction
 * @property {string | null} registration_number
 * @property {boolean} public
 * @property {boolean} has_logo
 */

/**
 * @typedef {object} Brand
 * @property {string | null} primary_color
 * @property {string | null} font_family
 * @property {string | null} corner_style
 * @property {string | null} locale
 * @property {boolean} button_text_light
 * @property {boolean} allow_public_homepage
 * @property {boolean} allow_public_api
 */

/**
 * An invitation or a membership request.
 * @typedef {{id: string, email: string, role: string | null, status: string, created_at: string}}
 *   Admission
 */

/**
 * @typedef {object} Connection
 * @property {string} id
 * @property {string} name
 * @property {string[]} domains
 * @property {string | null} default_role
 * @property {boolean} enabled
 */

/**
 * @typedef {object} Webhook
 * @property {string} id
 * @property {string} url
 * @property {string} created_at
 * @property {number} pending
 * @property {string | null} oldest_pending_at
 * @property {boolean} failing
 * @property {string | null} paused_until
 * @property {string | null} disabled_at
 */

/**
 * @typedef {object} AuditEvent
 * @property {string} created_at
 * @property {string | null} organization_id
 * @property {string} actor
 * @property {string | null} [actor_email]
 * @property {string} action
 * @property {string} subject
 * @property {Record<string, unknown>} details
 */

/**
 * @typedef {object} Fix
 * @property {string} action
 * @property {string | null} domain
 * @property {string | null} domain_id
 * @property {string | null} challenge_id
 * @property {string | null} pattern
 * @property {string} message
 */

/**
 * Redirects that an edge refused. The host, path and field are a stranger's text.
 * @typedef {object} RefusedRedirect
 * @property {string} id
 * @property {string} organization_id
 * @property {string} host
 * @property {string} path
 * @property {string} field
 * @property {string} reason
 * @property {number} count
 * @property {string} first_seen_at
 * @property {string} last_seen_at
 * @property {boolean} enforced
 * @property {string} cause
 * @property {Fix} fix
 */

/**
 * @typedef {object} Edge
 * @property {string} id
 * @property {string} name
 * @property {string} release
 * @property {number} version
 * @property {number} lag_seconds
 * @property {"live" | "silent" | "stopped"} state
 * @property {string} heard_at
 */

/**
 * @typedef {object} TrafficHour
 * @property {string} hour
 * @property {number} allowed
 * @property {number} refused
 * @property {number} not_judged
 * @property {number} refused_unattributed
 * @property {boolean} unknown
 */

/**
 * @typedef {object} Rollout
 * @property {number} days
 * @property {Record<"ready" | "not_ready" | "silent" | "enforced", number>} counts
 * @property {{reason: string, message: string, until: string | null} | null} unknown
 * @property {{id: string, organizations: number, created_at: string} | null} last_batch
 * @property {TrafficHour[]} hours
 */

/**
 * @typedef {object} Readiness
 * @property {string} id
 * @property {string} name
 * @property {"refused" | "not_judged" | "unknown" | null} why
 * @property {string} message
 * @property {number} allowed
 * @property {number} refused
 * @property {string | null} last_allowed_at
 * @property {string | null} last_refused_at
 */

/**
 * @typedef {object} SnapshotState
 * @property {number} version
 * @property {number | null} published_version
 * @property {"published" | "publishing" | "failing"} state
 * @property {string | null} error
 * @property {number} organizations
 * @property {number} active_domains
 * @property {number} downgraded_domains
 * @property {number} pending_challenges
 * @property {number} patterns
 * @property {number} keys
 */

/**
 * @typedef {object} Brake
 * @property {string | null} held_since
 * @property {number | null} organizations_missing
 * @property {number | null} organizations_rechecked
 */

export {};
