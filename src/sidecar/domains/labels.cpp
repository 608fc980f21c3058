#include "sidecar/domains/labels.h"

#include <algorithm>

#include "redirect_guard/url.h"
#include "sidecar/base/log.h"
#include "sidecar/store/labels.h"

namespace redirect_guard {
namespace {

/// Records that were published while `dns.label` was unset have it, so it never changes.
constexpr std::string_view default_label = "redirect-guard";

ProofRecord record_under(std::string_view label, const Domain& domain) {
    return {label, domain.name, domain.token.value_or(ChallengeToken()), domain.base_domain};
}

}  // namespace

bool answers_to_dns(const Domain& domain) {
    return domain.token && domain.next_check_at;
}

Json::Members with_record(Json::Members fields, const Domain& domain, std::string_view label,
                          Role reader) {
    const bool shown = reader == Role::owner && answers_to_dns(domain);
    const ProofRecord record = record_under(domain.label ? *domain.label : label, domain);
    fields.emplace_back("record_name", shown ? Json(record.name) : Json(nullptr));
    fields.emplace_back("record_host", shown ? Json(record.host) : Json(nullptr));
    fields.emplace_back("record_value", shown ? Json(record.value) : Json(nullptr));
    return fields;
}

ProofRecord record_of(const Policy& policy, const Domain& domain) {
    return record_under(domain.label.value_or(policy.label), domain);
}

std::vector<std::string> former_labels(const Transaction& transaction, const std::string& label) {
    std::vector<std::string> labels = select_labels(transaction);
    if (std::ranges::count(labels, default_label) == 0) {
        labels.emplace_back(default_label);
    }
    std::erase(labels, label);
    return labels;
}

void enroll_label(Store& store, const std::string& label) {
    // A restart must not have to wait for a long import.
    const std::vector<std::string> known = select_labels(store.read());
    if (!known.empty() && known.front() == label) {
        return;
    }
    if (!known.empty()) {
        write_log(LogLevel::warning,
                  "dns.label has changed; domains keep the label that they were proved with",
                  {{"before", known.front()}, {"now", label}});
    }
    WriteTransaction transaction = store.write();
    note_label(transaction, label);
    transaction.commit();
}

Proof check_domain_proof(Resolver& resolver, const Policy& policy, const Domain& domain,
                         ProofCheck check) {
    Proof proof = check(resolver, record_of(policy, domain), policy.quorum);
    if (domain.label || proof.outcome != ProofOutcome::missing) {
        return proof;
    }
    for (const std::string& label : policy.former_labels) {
        const ProofRecord record = record_under(label, domain);
        if (record.name.size() <= max_host_bytes) {
            Proof other = check_proof(resolver, record, policy.quorum);
            if (other.outcome != ProofOutcome::missing) {
                return other;
            }
        }
    }
    return proof;
}

}  // namespace redirect_guard
