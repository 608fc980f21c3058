#include "sidecar/cli/health.h"

#include <csignal>
#include <thread>

#include "sidecar/domains/brake.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/store/identity.h"
#include "sidecar/store/labels.h"
#include "sidecar/store/signer.h"
#include "sidecar/suffixes/adoption.h"
#include "sidecar/suffixes/suffix_file.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;

/// What a publisher is allowed for a commit that was made just now.
constexpr auto max_publishing_lag = 2s;
constexpr auto head_poll_interval = 100ms;
constexpr std::chrono::seconds max_heartbeat_age = 60s;
constexpr std::chrono::hours max_outbox_wait = 1h;

void examine_database(Store& store, Health& health) {
    const Transaction transaction = store.read();
    health.database = {take_inventory(transaction, health.now),
                       current_version(transaction.connection()), outbox_backlog(transaction),
                       installation_of(transaction), signer_of(transaction)};
    if (health.now - health.database->outbox.oldest.value_or(health.now) > max_outbox_wait) {
        health.warnings.emplace_back("an email or a webhook has waited for over an hour");
    }
}

PublishedHeads await_heads(const RedisAddress& redis,
                           const std::optional<DatabaseHealth>& database) {
    const auto deadline = std::chrono::steady_clock::now() + max_publishing_lag;
    for (;; std::this_thread::sleep_for(head_poll_interval)) {
        PublishedHeads heads =
            database ? read_published_heads(redis, database->installation, database->signer)
                     : PublishedHeads{read_published_head(redis), {}};
        if ((heads.own && heads.own->version >= (database ? database->version : 0)) ||
            std::chrono::steady_clock::now() >= deadline) {
            return heads;
        }
    }
}

void examine_redis(const Config& config, Health& health) {
    const Version wanted = health.database ? health.database->version : 0;
    const PublishedHeads heads = await_heads(config.redis, health.database);
    health.head = heads.own;
    health.company = heads.company;
    for (const PublishedHead& other : heads.company) {
        health.problems.push_back(
            "this installation has company: Redis also holds installation " +
            to_string(other.installation) + (other.came_first ? ", which came first" : "") +
            ". Check `database` and `redis`; `redirect-guard publish` shows both sides");
    }
    if (const auto problem = memory_problem_of(config.redis)) {
        health.problems.push_back(*problem);
    } else if (!health.head) {
        health.problems.emplace_back(heads.company.empty()
                                         ? "Redis holds no snapshot; is `serve` running?"
                                         : "Redis holds no snapshot of this database");
    } else if (health.head->version < wanted) {
        health.problems.emplace_back("Redis is behind the database; is `serve` running?");
    } else if (health.now - health.head->confirmed_at > max_heartbeat_age) {
        health.problems.emplace_back(
            "the snapshot was last confirmed over a minute ago; is `serve` running?");
    }
}

/// Asked after Redis, since a commit in between may rightly have put Redis ahead.
void require_same_history(Store& store, Health& health) {
    if (health.head && health.head->version > current_version(store.read().connection())) {
        health.problems.emplace_back(
            "Redis is ahead of the database, which was restored or is not the one being served");
    }
}

void examine_rechecks(const Config& config, const Transaction& transaction, Health& health) {
    if (const auto brake = find_held_brake(transaction, config.recheck.brake)) {
        health.problems.push_back(explain(*brake));
    }
    for (const auto& [label, count] : count_other_labels(transaction, config.dns.label)) {
        health.warnings.push_back("dns.label is " + config.dns.label + ", but " +
                                  std::to_string(count) + " of the active domains keep the label " +
                                  label + ", which they were proved with");
    }
}

void examine_grants(const Transaction& transaction, const SuffixList& suffixes, Health& health) {
    const SuffixRules rules = suffix_rules_of(suffixes);
    std::size_t suspended = 0;
    GrantId example;
    for_each_grant(transaction, [&](const Grant& grant) {
        if (!pattern_in_force(grant, rules) && suspended++ == 0) {
            example = grant.id;
        }
    });
    if (suspended != 0) {
        health.warnings.push_back("the public suffix list suspends " + std::to_string(suspended) +
                                  " of the grants, such as " + example.text() +
                                  ". GET /v1/grants says why");
    }
}

void examine_app_patterns(const Config& config, const Transaction& transaction, Health& health) {
    if (const auto count = config.allow_app_schemes ? 0 : count_app_patterns(transaction)) {
        health.warnings.push_back(
            "allow_app_schemes is off, but the patterns for apps' schemes still apply: " +
            std::to_string(count));
    }
}

void examine_suffix_list(const Config& config, Store* store, Health& health) {
    const std::filesystem::path file = suffix_list_file(config);
    const std::string text = read_suffix_list(file);
    std::ignore = parse_suffix_list(text, file.string());
    health.suffix_list_age = age_of_suffix_list(text, file);
    if (const auto warning = old_suffix_list_warning(*health.suffix_list_age, config)) {
        health.warnings.push_back(*warning);
    }
    if (store != nullptr) {
        const SuffixChoice choice = choose_suffix_list(store->read(), config);
        if (choice.objection) {
            health.problems.push_back(explain_refusal(config, *choice.objection));
        }
        examine_grants(store->read(), *choice.list, health);
    }
}

}  // namespace

Health examine_health(const Config& config) {
    std::signal(SIGPIPE, SIG_IGN);
    Health health{std::chrono::floor<Time::duration>(std::chrono::system_clock::now())};
    const auto attempt = [&](const std::string& part, const auto& examine) {
        try {
            examine();
        } catch (const std::exception& error) {
            health.problems.push_back(part + ": " + error.what());
        }
    };
    std::optional<Store> store;
    attempt("database",
            [&] { examine_database(store.emplace(config.database, IfMissing::fail), health); });
    attempt("Redis", [&] { examine_redis(config, health); });
    if (store && health.database) {
        attempt("database", [&] { examine_rechecks(config, store->read(), health); });
        attempt("database", [&] { examine_app_patterns(config, store->read(), health); });
        attempt("database", [&] { require_same_history(*store, health); });
    }
    attempt("suffix list", [&] {
        examine_suffix_list(config, store && health.database ? &*store : nullptr, health);
    });
    return health;
}

}  // namespace redirect_guard
