#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/operations/resolver.h"

namespace redirect_guard {

using ChallengeToken = Name<struct ChallengeTokenTag>;

/// Bounds on what `Proof::found` repeats. Every record is compared, whatever these are.
inline constexpr std::size_t max_reported_records = 50;
inline constexpr std::size_t max_reported_record_bytes = 512;

/// The TXT record that proves a domain.
struct ProofRecord {
    ProofRecord(std::string_view label, DomainName domain, const ChallengeToken& token,
                const std::optional<DomainName>& base_domain = {});

    std::string label;
    DomainName domain;
    /// The registrable domain, which is nearly always the zone that a DNS panel edits.
    DomainName zone;
    /// `name`, relative to `zone`.
    std::string host;
    /// `_<label>-verification.<domain>`
    std::string name;
    /// `<label>-verification=<token>`
    std::string value;
};

enum class ProofOutcome : std::uint8_t { found, missing, unknown };

[[nodiscard]] std::string_view to_string(ProofOutcome outcome);

struct Proof {
    ProofOutcome outcome = ProofOutcome::unknown;
    /// The distinct values at the record's name. They may be any bytes, invalid UTF-8 too.
    std::vector<std::string> found;
    /// Unless found: the likely cause in snake_case, such as `zone_doubled`, and what to do.
    std::string_view reason;
    std::string hint;
    /// When unknown: some resolver answered, with SERVFAIL.
    bool server_failure = false;
    /// The record's label, if any resolver has the record, be they too few.
    std::optional<std::string> seen_under;
    /// Whether the domain has an address, if that was asked and answered.
    std::optional<bool> resolving;
};

[[nodiscard]] Proof judge_answers(const std::vector<DnsAnswer>& answers, const ProofRecord& record,
                                  unsigned quorum);

/// As `judge_answers`, but missing only if no resolver has the record and `quorum` of them say so.
/// Short of that it is unknown, so that one wrong resolver downgrades nothing.
[[nodiscard]] Proof judge_recheck(const std::vector<DnsAnswer>& answers, const ProofRecord& record,
                                  unsigned quorum);

/// One look-up, judged as a recheck.
[[nodiscard]] Proof check_proof(Resolver& resolver, const ProofRecord& record, unsigned quorum);

/// For an owner: one look-up, and on a miss up to two more where people put the record by mistake.
[[nodiscard]] Proof diagnose_proof(Resolver& resolver, const ProofRecord& record, unsigned quorum);

/// Whether any resolver has an address for the name. Nothing if none can say.
[[nodiscard]] std::optional<bool> look_for_address(Resolver& resolver, const DomainName& name);

}  // namespace redirect_guard
