#include "sidecar/suffixes/adoption.h"

#include <algorithm>

#include "sidecar/domains/brake_rule.h"
#include "sidecar/store/inventory.h"
#include "sidecar/store/settings.h"
#include "sidecar/store/snapshots.h"
#include "sidecar/suffixes/suffix_file.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

constexpr std::string_view rules_setting = "suffix_rules";

/// Whether the domain would lose any host that it covers now.
bool is_cut_off(const DomainName& domain, const SuffixList& before, const SuffixList& after) {
    return std::ranges::any_of(after.boundaries(domain), [&](const DomainName& boundary) {
        return std::ranges::none_of(before.boundaries(domain), [&](const DomainName& known) {
            return boundary == known || boundary.text().ends_with('.' + known.text());
        });
    });
}

std::optional<std::string> object_to(const Transaction& transaction, const SuffixList& before,
                                     const SuffixList& after, unsigned percent) {
    std::size_t active = 0;
    std::size_t cut_off = 0;
    DomainName example;
    for_each_active_name(transaction, [&](const DomainName& domain) {
        ++active;
        if (is_cut_off(domain, before, after) && cut_off++ == 0) {
            example = domain;
        }
    });
    if (!is_mass_loss(cut_off, active, percent)) {
        return std::nullopt;
    }
    return "would cut off " + std::to_string(cut_off) + " of the " + std::to_string(active) +
           " active domains, such as " + example.text() + ", in whole or in part";
}

}  // namespace

SuffixChoice choose_suffix_list(const Transaction& transaction, const std::string& text,
                                const std::string& origin, unsigned percent) {
    SuffixChoice offered{parse_suffix_list(text, origin), rules_in(text)};
    const std::optional<std::string> accepted = find_setting(transaction, rules_setting);
    if (!accepted || accepted == offered.rules) {
        return offered;
    }
    SuffixChoice kept{parse_suffix_list(*accepted, "the database's suffix list"), *accepted};
    kept.objection = object_to(transaction, *kept.list, *offered.list, percent);
    return kept.objection ? kept : offered;
}

SuffixChoice choose_suffix_list(const Transaction& transaction, const Config& config) {
    const std::filesystem::path file = suffix_list_file(config);
    return choose_suffix_list(transaction, read_suffix_list(file), file.string(),
                              config.recheck.brake);
}

std::string explain_refusal(const Config& config, const std::string& objection) {
    return "the last public suffix list stays in force, because " +
           suffix_list_file(config).string() + ' ' + objection +
           ". Replace the file, or run `redirect-guard psl accept`";
}

void adopt_suffix_list(Store& store, const SuffixChoice& choice) {
    // With an objection they are the accepted ones, or were until the operator accepted others.
    if (!choice.objection) {
        accept_rules(store, choice.rules);
    }
    note_suffix_list(store, choice.list->digest());
}

bool are_rules_accepted(const Transaction& transaction, const std::string& rules) {
    return find_setting(transaction, rules_setting) == rules;
}

void accept_rules(Store& store, const std::string& rules) {
    // A restart must not have to wait for a long import.
    if (are_rules_accepted(store.read(), rules)) {
        return;
    }
    WriteTransaction transaction = store.write();
    save_setting(transaction, rules_setting, rules);
    transaction.commit();
}

}  // namespace redirect_guard
