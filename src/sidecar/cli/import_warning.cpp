#include "sidecar/cli/import_warning.h"

#include <algorithm>
#include <csignal>
#include <future>

#include "sidecar/dns/network_resolver.h"
#include "sidecar/domains/brake_rule.h"
#include "sidecar/domains/labels.h"
#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

std::vector<ProofOutcome> look_up(DnsConfig dns, const Policy& policy,
                                  const std::vector<Domain>& sample) {
    std::signal(SIGPIPE, SIG_IGN);
    dns.timeout = std::min(dns.timeout, max_sample_wait);
    const auto resolver = make_resolver(dns);
    std::vector<std::future<ProofOutcome>> answers(sample.size());
    std::ranges::transform(sample, answers.begin(), [&](const Domain& domain) {
        return std::async(std::launch::async,
                          [&] { return check_domain_proof(*resolver, policy, domain).outcome; });
    });
    std::vector<ProofOutcome> outcomes(sample.size());
    std::ranges::transform(answers, outcomes.begin(), &std::future<ProofOutcome>::get);
    return outcomes;
}

std::optional<std::string> warning_for(const Config& config, const Policy& policy,
                                       const std::vector<Domain>& sample) {
    const std::vector<ProofOutcome> outcomes = look_up(config.dns, policy, sample);
    const std::size_t missing = std::ranges::count(outcomes, ProofOutcome::missing);
    const std::size_t answered = missing + std::ranges::count(outcomes, ProofOutcome::found);
    if (answered == 0) {
        throw std::runtime_error("the resolvers gave no usable answer");
    }
    if (!is_mass_loss(missing, answered, config.recheck.brake)) {
        return std::nullopt;
    }
    const auto first = std::ranges::find(outcomes, ProofOutcome::missing) - outcomes.begin();
    return "this import would start mass downgrades: " + std::to_string(missing) + " of the " +
           std::to_string(answered) + " TXT records that were looked up are missing, such as " +
           record_of(policy, sample[first]).name +
           ". Check the tokens, dns.label and dns.resolvers, or set the column rechecked to false";
}

}  // namespace

std::optional<std::string> mass_downgrade_warning(const Config& config, Store& store,
                                                  const std::vector<Domain>& sample) {
    if (!is_mass_loss(sample.size(), sample.size(), config.recheck.brake)) {
        return std::nullopt;
    }
    const Policy policy{.label = config.dns.label,
                        .quorum = config.dns.quorum,
                        .former_labels = former_labels(store.read(), config.dns.label)};
    try {
        return warning_for(config, policy, sample);
    } catch (const std::runtime_error& error) {
        // An import needs no DNS, so this is no reason to fail.
        return std::string("the TXT records could not be checked: ") + error.what();
    }
}

}  // namespace redirect_guard
