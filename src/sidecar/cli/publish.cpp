#include "sidecar/cli/publish.h"

#include <csignal>
#include <iostream>
#include <stdexcept>

#include "redirect_guard/publisher.h"
#include "sidecar/base/log.h"
#include "sidecar/config/state.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/import/times.h"
#include "sidecar/store/inventory.h"
#include "sidecar/store/signer.h"
#include "sidecar/store/snapshots.h"
#include "sidecar/suffixes/adoption.h"

namespace redirect_guard {
namespace {

constexpr int exit_has_company = 1;

std::string describe(const std::optional<SnapshotCounts>& counts) {
    if (!counts) {
        return "a snapshot that cannot be read";
    }
    return std::to_string(counts->domains) + (counts->domains == 1 ? " domain, " : " domains, ") +
           std::to_string(counts->keys) + (counts->keys == 1 ? " key" : " keys");
}

SnapshotCounts count_stored(Store& store) {
    const Inventory inventory = take_inventory(store.read(), Time{});
    return {static_cast<std::size_t>(inventory.active_domains),
            static_cast<std::size_t>(inventory.keys)};
}

void print_company(const RedisAddress& redis, const std::vector<PublishedHead>& company) {
    for (const PublishedHead& other : company) {
        std::cout << "Also in Redis: installation " << to_string(other.installation) << ", "
                  << describe(count_published(redis, other.installation)) << ", confirmed "
                  << write_timestamp(other.confirmed_at) << std::endl;
    }
}

}  // namespace

void print_trouble(Severity severity, const std::string& message) {
    if (severity != Severity::info) {
        std::cerr << "warning: " << printable(message) << '\n';
    }
}

void publish_saved(std::string_view what, const Config& config, Store& store,
                   const std::function<SuffixChoice()>& choose_suffixes) {
    std::signal(SIGPIPE, SIG_IGN);
    try {
        const SuffixChoice suffixes = choose_suffixes();
        adopt_suffix_list(store, suffixes);
        const SigningKey key = load_signing_key(config.state_dir);
        StoredSnapshots snapshots(store, suffix_rules_of(*suffixes.list), key.public_key());
        Publisher(config.redis, key, snapshots, print_trouble).publish_once();
    } catch (const std::exception& error) {
        std::cerr << "warning: not published to Redis at " << to_string(config.redis) << ": "
                  << error.what() << "\nThe " << what
                  << " is saved, and `serve` will publish it.\n";
    }
}

int run_publish(const Config& config, const PublishOptions& options) {
    std::signal(SIGPIPE, SIG_IGN);
    Store store(config.database, IfMissing::fail);
    // With a mistyped state_dir, edges would be handed to a key that no sidecar has.
    if (const auto file = config.state_dir / "signing-key"; !std::filesystem::exists(file)) {
        throw std::runtime_error("there is no key at " + file.string());
    }
    const SigningKey key = load_signing_key(config.state_dir);
    require_signer(store.read(), key.public_key());
    const SuffixChoice suffixes = choose_suffix_list(store.read(), config);
    if (suffixes.objection) {
        print_trouble(Severity::warning, explain_refusal(config, *suffixes.objection));
    }
    adopt_suffix_list(store, suffixes);
    StoredSnapshots snapshots(store, suffix_rules_of(*suffixes.list), key.public_key());

    const Installation own = snapshots.installation();
    std::cout << "This database: installation " << to_string(own.id) << ", "
              << describe(count_stored(store)) << std::endl;
    const auto company = read_published_heads(config.redis, own, key.public_key()).company;
    print_company(config.redis, company);

    Publisher publisher(config.redis, key, snapshots, print_trouble);
    if (options.replace) {
        publisher.replace_others();
        std::cout << "Replaced. Every edge on this Redis that trusts this key now follows this "
                     "database.\n";
        return 0;
    }
    publisher.publish_once();
    if (company.empty()) {
        std::cout << "Published version " << publisher.status().published << ".\n";
        return 0;
    }
    std::cout << "Published to this installation's own edges only. To take the others too, run "
                 "`redirect-guard publish --replace`.\n";
    return exit_has_company;
}

}  // namespace redirect_guard
