#include "sidecar/domains/proof.h"

#include <algorithm>
#include <array>
#include <chrono>
#include <optional>
#include <utility>

#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

struct Slip {
    InputReason reason;
    std::string hint;
};

/// Some DNS hosts store the quotes that a zone file would put around the value.
std::string_view bare_value(std::string_view record) {
    const std::string_view text = trim_blanks(record);
    const bool quoted = text.size() >= 2 && text.starts_with('"') && text.ends_with('"');
    return quoted ? trim_blanks(text.substr(1, text.size() - 2)) : text;
}

bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

std::size_t count_having(const std::vector<DnsAnswer>& answers, std::string_view value) {
    return std::ranges::count_if(answers, [&](const DnsAnswer& answer) {
        return std::ranges::count(answer.records, value, bare_value) != 0;
    });
}

bool is_conclusive(const DnsAnswer& answer) {
    return answer.status == DnsStatus::records || answer.status == DnsStatus::no_such_name ||
           answer.status == DnsStatus::no_data;
}

/// A zone that one resolver can read is not broken, whatever the others say.
bool is_zone_failure(const std::vector<DnsAnswer>& answers, const Proof& proof) {
    return !proof.seen_under &&
           std::ranges::count(answers, DnsStatus::server_failure, &DnsAnswer::status) != 0;
}

std::vector<std::string> distinct_values(const std::vector<DnsAnswer>& answers) {
    std::vector<std::string> values;
    for (const DnsAnswer& answer : answers) {
        for (const std::string& record : answer.records) {
            const std::string_view value = bare_value(record).substr(0, max_reported_record_bytes);
            if (values.size() < max_reported_records && std::ranges::count(values, value) == 0) {
                values.emplace_back(value);
            }
        }
    }
    return values;
}

bool has_curly_quote(std::string_view text) {
    constexpr std::array<std::string_view, 5> quotes{"“", "”", "„", "‘", "’"};
    return std::ranges::any_of(quotes, [&](auto quote) { return contains(text, quote); });
}

/// A slip that `text` shows, as one of the values `found` at the right name.
std::optional<Slip> slip_in(const std::string& text, const std::vector<std::string>& found,
                            const std::string& value) {
    if (contains(text, value)) {
        return has_curly_quote(text)
                   ? Slip{"curly_quotes", "The value is in curly quotes. Enter it without quotes."}
                   : Slip{"extra_characters", "The value has extra characters. Copy it again."};
    }
    if (!text.empty() && value.starts_with(text)) {
        return std::ranges::count(found, value.substr(text.size())) != 0
                   ? Slip{"split_record", "The value is split over two records. Put it in one."}
                   : Slip{"incomplete_value", "The end of the value is missing. Copy it again."};
    }
    if (text == value.substr(value.find('=') + 1)) {
        return Slip{"incomplete_value", "The record has the token alone. Set it to " + value + '.'};
    }
    return std::nullopt;
}

std::string cache_advice(const std::vector<DnsAnswer>& answers) {
    const auto longest = std::ranges::max(answers, {}, &DnsAnswer::negative_lifetime);
    const auto minutes = std::chrono::ceil<std::chrono::minutes>(longest.negative_lifetime).count();
    return "If you have just added it, a resolver may have cached the negative answer" +
           (minutes > 1 ? " for up to " + std::to_string(minutes) + " minutes" : std::string()) +
           ": wait, and try again.";
}

Slip explain_miss(const std::vector<DnsAnswer>& answers, const std::vector<std::string>& found,
                  const ProofRecord& record) {
    if (count_having(answers, record.value) != 0) {
        return {"quorum_not_reached", "Too few resolvers see the record. " + cache_advice(answers)};
    }
    for (const std::string& text : found) {
        if (auto slip = slip_in(text, found, record.value)) {
            return std::move(*slip);
        }
    }
    const std::string prefix = record.value.substr(0, record.value.find('=') + 1);
    if (std::ranges::any_of(found, [&](const auto& text) { return text.starts_with(prefix); })) {
        return {"old_token", "The record has an old token, or another organization's. Add " +
                                 record.value + ", and allow for the record's TTL."};
    }
    return {"record_not_found", "Add a TXT record at " + record.name + " with the value " +
                                    record.value + ". " + cache_advice(answers)};
}

Slip explain_failure(const std::vector<DnsAnswer>& answers, bool server_failure) {
    std::string causes;
    for (const DnsAnswer& answer : answers) {
        if (!answer.failure.empty() && !contains(causes, answer.failure)) {
            causes += (causes.empty() ? " (" : "; ") + answer.failure;
        }
    }
    causes += causes.empty() ? "" : ")";
    if (server_failure) {
        return {"server_failure", "The name does not resolve" + causes +
                                      ". Check its name servers, DNSSEC and CNAME records."};
    }
    return {"resolvers_unavailable", "Too few resolvers answered" + causes + ". Try again soon."};
}

std::optional<Slip> find_misplaced(Resolver& resolver, const ProofRecord& record) {
    const auto is_at = [&](const std::string& name) {
        return count_having(resolver.look_up(name, RecordType::txt), record.value) != 0;
    };
    const std::string doubled = record.name + '.' + record.zone.text();
    if (is_at(doubled)) {
        return Slip{"zone_doubled", "The zone name is doubled: the record is at " + doubled +
                                        ". Your DNS host adds the domain, so enter just " +
                                        record.host + " as the name."};
    }
    if (is_at(record.domain.text())) {
        return Slip{"record_at_apex", "The record is at the apex, " + record.domain.text() +
                                          ". Change its name to " + record.host + '.'};
    }
    return std::nullopt;
}

void attach(Slip slip, Proof& proof) {
    proof.reason = slip.reason.name;
    proof.hint = std::move(slip.hint);
}

}  // namespace

std::string_view to_string(ProofOutcome outcome) {
    if (outcome == ProofOutcome::found) {
        return "found";
    }
    return outcome == ProofOutcome::missing ? "missing" : "unknown";
}

ProofRecord::ProofRecord(std::string_view label, DomainName domain, const ChallengeToken& token,
                         const std::optional<DomainName>& base_domain)
    : label(label),
      domain(std::move(domain)),
      zone(base_domain.value_or(this->domain)),
      name('_' + std::string(label) + "-verification." + this->domain.text()),
      value(std::string(label) + "-verification=" + token.text()) {
    host = name.substr(0, name.size() - zone.text().size() - 1);
}

Proof judge_answers(const std::vector<DnsAnswer>& answers, const ProofRecord& record,
                    unsigned quorum) {
    Proof proof;
    proof.found = distinct_values(answers);
    const std::size_t having = count_having(answers, record.value);
    const std::size_t conclusive = std::ranges::count_if(answers, is_conclusive);
    if (having != 0) {
        proof.seen_under = record.label;
    }
    if (having != 0 && having >= quorum) {
        proof.outcome = ProofOutcome::found;
    } else if (conclusive > having) {
        proof.outcome = ProofOutcome::missing;
        attach(explain_miss(answers, proof.found, record), proof);
    } else {
        proof.server_failure = is_zone_failure(answers, proof);
        attach(explain_failure(answers, proof.server_failure), proof);
    }
    return proof;
}

Proof judge_recheck(const std::vector<DnsAnswer>& answers, const ProofRecord& record,
                    unsigned quorum) {
    Proof proof = judge_answers(answers, record, quorum);
    if (proof.outcome == ProofOutcome::missing &&
        (proof.seen_under ||
         std::cmp_less(std::ranges::count_if(answers, is_conclusive), quorum))) {
        proof.outcome = ProofOutcome::unknown;
        proof.server_failure = is_zone_failure(answers, proof);
    }
    return proof;
}

Proof check_proof(Resolver& resolver, const ProofRecord& record, unsigned quorum) {
    return judge_recheck(resolver.look_up(record.name, RecordType::txt), record, quorum);
}

Proof diagnose_proof(Resolver& resolver, const ProofRecord& record, unsigned quorum) {
    Proof proof = judge_answers(resolver.look_up(record.name, RecordType::txt), record, quorum);
    if (proof.reason == "record_not_found" || proof.reason == "old_token") {
        if (auto slip = find_misplaced(resolver, record)) {
            attach(std::move(*slip), proof);
        }
    }
    return proof;
}

std::optional<bool> look_for_address(Resolver& resolver, const DomainName& name) {
    for (const RecordType type : {RecordType::a, RecordType::aaaa}) {
        const std::vector<DnsAnswer> answers = resolver.look_up(name.text(), type);
        const auto some_say = [&](DnsStatus status) {
            return std::ranges::count(answers, status, &DnsAnswer::status) != 0;
        };
        if (some_say(DnsStatus::records)) {
            return true;
        }
        if (!some_say(DnsStatus::no_data)) {
            return some_say(DnsStatus::no_such_name) ? std::optional(false) : std::nullopt;
        }
    }
    return false;
}

}  // namespace redirect_guard
