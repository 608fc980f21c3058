#include <random>
#include <set>

#include "sidecar/base/encoding.h"
#include "sidecar/cli/capabilities.h"
#include "sidecar/domains/grants.h"
#include "sidecar/domains/organization_removal.h"
#include "sidecar/domains/ownership.h"
#include "sidecar/store/limits.h"
#include "world.h"

namespace redirect_guard {
namespace {

Table loaded(const std::string& bytes) {
    return *Table::load(bytes);
}

class Storage : public world::World {
protected:
    static Domain claim(const Context& owner, const std::string& name) {
        return {.id = new_domain_id(),
                .organization = owner.caller.organization,
                .name = DomainName(name)};
    }

    void save(const Domain& domain) {
        WriteTransaction transaction = store.write();
        save_domain(transaction, domain);
        transaction.commit();
    }

    void touch_names(std::size_t count) {
        WriteTransaction transaction = store.write();
        for (std::size_t index = 0; index < count; ++index) {
            transaction.changes().add_domain(DomainName(std::to_string(index) + ".com"));
        }
        transaction.commit();
    }

    void prune() {
        WriteTransaction transaction = store.write();
        prune_change_log(transaction.connection());
        transaction.commit();
    }

    StoredSnapshots snapshots{store, suffix_rules_of(suffixes)};
};

TEST_F(Storage, AFreshDatabasePublishesAnEmptySnapshot) {
    const std::string whole = snapshots.whole();
    EXPECT_NE(snapshots.version(), 0U);
    EXPECT_EQ(loaded(whole).version(), snapshots.version());
    EXPECT_EQ(judge.verdict({loaded(whole), {}}, "acme", "https://acme.com/"),
              Reason::domain_not_verified);
}

TEST_F(Storage, RefusesASchemaFromALaterRelease) {
    database.connect()->run_script("INSERT INTO migrations VALUES (999)");
    try {
        const Store reopened(database.address());
        FAIL() << "the database was opened";
    } catch (const DatabaseError& error) {
        EXPECT_NE(std::string(error.what()).find("schema 999"), std::string::npos);
    }
}

TEST_F(Storage, OpensAndReadsWhileAnotherProcessWrites) {
    WriteTransaction writer = store.write();
    delete_organization(writer, OrganizationId("acme"));
    Store other(database.address(), IfMissing::fail);
    EXPECT_TRUE(find_organization(other.read(), OrganizationId("acme")));
}

TEST_F(Storage, TheDatabaseItselfAllowsOneActiveHolder) {
    save(claim(acme, "acme.com"));
    Domain second = claim(rival, "acme.com");
    EXPECT_THROW(save(second), DatabaseError);
    second.status = DomainStatus::downgraded;
    EXPECT_NO_THROW(save(second));
}

TEST_F(Storage, OnlyCommittedChangesThatTheEdgeWouldNoticeMakeAVersion) {
    int announcements = 0;
    store.on_new_version([&] { ++announcements; });
    Domain domain = claim(acme, "acme.com");
    save(domain);
    const Version version = snapshots.version();

    domain.consecutive_misses = 1;
    save(domain);
    {
        WriteTransaction abandoned = store.write();
        delete_domain(abandoned, domain);
    }
    EXPECT_EQ(snapshots.version(), version);
    EXPECT_EQ(get_domain(acme, domain.id).consecutive_misses, 1);

    domain.status = DomainStatus::downgraded;
    save(domain);
    EXPECT_GT(snapshots.version(), version);
    EXPECT_EQ(announcements, 2);
}

TEST_F(Storage, ChangesAreGivenOnlySinceARememberedVersion) {
    const Version first = snapshots.version();
    snapshots.advance_past(first * 2);
    save(claim(acme, "acme.com"));
    EXPECT_EQ(snapshots.changes_since(first).value().versions,
              (std::vector{first * 2 + 1, first * 2 + 2}));
    EXPECT_FALSE(snapshots.changes_since(first + 1));
    EXPECT_FALSE(snapshots.changes_since(first * 3));
    EXPECT_FALSE(snapshots.changes_since(0));
}

TEST_F(Storage, TooManyChangesAskForAWholeSnapshot) {
    const Version first = snapshots.version();
    touch_names(max_changed_names);
    const Version second = snapshots.version();
    EXPECT_TRUE(snapshots.changes_since(first));
    save(claim(acme, "acme.com"));
    EXPECT_FALSE(snapshots.changes_since(first));
    EXPECT_TRUE(snapshots.changes_since(second));
    touch_names(max_changed_names + 1);
    EXPECT_FALSE(snapshots.changes_since(second));
}

TEST_F(Storage, OnlyANewSuffixListAsksForAWholeSnapshot) {
    note_suffix_list(store, sha256("old"));
    const Version version = snapshots.version();
    note_suffix_list(store, sha256("old"));
    EXPECT_EQ(snapshots.version(), version);
    note_suffix_list(store, sha256("new"));
    EXPECT_FALSE(snapshots.changes_since(version));
}

TEST_F(Storage, PruningKeepsTheVersionThatEdgesAreOnAfterAQuietSpell) {
    database.connect()->run_script(
        "DELETE FROM changes; INSERT INTO changes VALUES (1, 'nothing', ''), (2, 'nothing', '')");
    touch_names(1);
    touch_names(1);
    prune();
    EXPECT_FALSE(snapshots.changes_since(1));
    EXPECT_TRUE(snapshots.changes_since(2));
}

TEST_F(Storage, PruningBoundsTheLog) {
    for (int round = 0; round < 8; ++round) {
        touch_names(max_changed_names);
    }
    prune();
    const auto rows = store.read().one("SELECT COUNT(*) FROM changes", {},
                                       [](const Row& row) { return row.number(0); });
    EXPECT_LE(rows.value(), max_change_log_rows + static_cast<std::int64_t>(max_changed_names));
}

TEST_F(Storage, AnUnreadablePatternDoesNotOpenItsDomain) {
    prove(acme, "acme.com");
    allow(acme, "https://acme.com/cb");
    database.connect()->run_script("UPDATE patterns SET pattern = 'nonsense'");
    const std::string whole = snapshots.whole();
    EXPECT_EQ(judge.verdict({loaded(whole), {}}, "acme", "https://acme.com/"),
              Reason::patterns_required);
}

TEST_F(Storage, RemovingAnOrganizationWithdrawsItsKeysAndDomains) {
    prove(acme, "acme.com");
    const std::string key = create_key(acme, std::nullopt).secret.value();
    const std::string base = snapshots.whole();
    ASSERT_EQ(KeyLookUp({loaded(base), {}}, key).organization(), "acme");

    remove_organization(acme);
    const ChangeSet touched =
        history_since(store.read().connection(), loaded(base).version()).value().touched;
    EXPECT_EQ(touched.domains, std::set{DomainName("acme.com")});
    EXPECT_EQ(touched.keys, std::set{to_hexadecimal(as_text(sha256(key)))});
}

TEST_F(Storage, AChangeTableSaysWhatAWholeOneDoesOfAllThatChanged) {
    std::mt19937 random(1);
    const auto verdicts = [&](const std::string& table, const std::string& name) {
        std::vector<Reason> reasons;
        for (const char* organization : {"acme", "rival"}) {
            for (const char* path : {"/0", "/1", "/2"}) {
                reasons.push_back(
                    judge.verdict({loaded(table), {}}, organization, "https://" + name + path));
            }
        }
        return reasons;
    };
    for (int step = 0; step < 150; ++step) {
        const Version before = snapshots.version();
        const Context& owner = random() % 2 == 0 ? acme : rival;
        const std::string name = "d" + std::to_string(random() % 3) + ".com";
        const auto held = find_active_domain(store.read(), DomainName(name));
        const auto choice = random() % 4;
        if (!held) {
            save(claim(owner, name));
        } else if (const Context holder{services, {"operator", held->organization}}; choice == 0) {
            remove_domain(holder, held->id);
        } else if (const auto pattern =
                       allow(holder, "https://" + name + "/" + std::to_string(choice));
                   snapshots.version() == before) {
            remove_pattern(holder, pattern.id);
        }
        const ChangeSet touched = history_since(store.read().connection(), before).value().touched;
        ASSERT_EQ(touched.domains, std::set{DomainName(name)}) << step;
        ASSERT_EQ(verdicts(snapshots.changes_since(before).value().table, name),
                  verdicts(snapshots.whole(), name))
            << step;
    }
}

/// Notes each query for which SQLite would read a whole table, or sort.
class PlanWatcher final : public Connection {
public:
    PlanWatcher(std::unique_ptr<Connection> inner, std::set<std::string>& slow)
        : inner_(std::move(inner)), slow_(slow) {}

    void run(std::string_view sql, Parameters parameters, const RowVisitor& visit) override {
        inner_->run("EXPLAIN QUERY PLAN " + std::string(sql), parameters, [&](const Row& row) {
            const std::string_view step = row.text(3);
            if (step.starts_with("SCAN") || step.find("TEMP B-TREE") != std::string_view::npos) {
                slow_.emplace(step);
            }
        });
        inner_->run(sql, parameters, visit);
    }
    void run_script(const std::string& sql) override { inner_->run_script(sql); }
    void change_schema(const std::string& sql) override { inner_->change_schema(sql); }
    bool has_table(std::string_view name) override { return inner_->has_table(name); }
    void expect_bulk() override { inner_->expect_bulk(); }
    void begin_read() override { inner_->begin_read(); }
    void begin_write() override { inner_->begin_write(); }
    void commit() override { inner_->commit(); }
    void rollback() override { inner_->rollback(); }

private:
    std::unique_ptr<Connection> inner_;
    std::set<std::string>& slow_;
};

TEST_F(Storage, NoOperationScansATable) {
    if (database.is_postgres()) {
        GTEST_SKIP() << "PostgreSQL's plans depend on its statistics";
    }
    std::set<std::string> slow;
    Store watched([&] { return std::make_unique<PlanWatcher>(database.connect(), slow); });
    Services watched_services{watched, zone, suffixes, services.now, services.policy};
    watched_services.extensions = domain_extensions(installed_capabilities());
    const Context owner{watched_services, acme.caller};
    StoredSnapshots source(watched, suffix_rules_of(suffixes));
    const Version first = source.version();

    const Domain domain = prove(owner, "acme.com");
    const RegisteredPattern pattern = allow(owner, "https://acme.com/cb");
    const IssuedKey key = create_key(owner, std::nullopt);
    EXPECT_EQ(list_claims(owner, {}).domains.size() + list_patterns(owner, {}).records.size() +
                  list_keys(owner, {}).records.size() +
                  list_organizations(owner, {}).records.size(),
              4U);
    const Grantee grantee(owner.caller.organization);
    const Grant grant = create_grant(owner, {grantee, {"app://a", Match::prefix, "", ""}, ""});
    EXPECT_EQ(list_grants(owner, {}, grantee).records.size() +
                  list_grants(owner, {}, std::nullopt).records.size() +
                  list_own_grants(owner, {}).records.size(),
              3U);
    EXPECT_TRUE(source.changes_since(first));
    remove_grant(owner, grant.id);
    cancel_challenge(owner, publish(owner, "acme.org"));
    revoke_key(owner, key.record.id);
    remove_pattern(owner, pattern.id);
    remove_domain(owner, domain.id);
    remove_organization(owner);

    // Pruning walks the log from its end, under a LIMIT.
    std::erase_if(slow, [](const std::string& step) { return step.starts_with("SCAN changes U"); });
    // A change goes to every endpoint, and there are at most `max_webhook_endpoints`.
    std::erase_if(slow, [](const std::string& step) { return step.starts_with("SCAN webhook_"); });
    EXPECT_EQ(slow, std::set<std::string>{});

    EXPECT_FALSE(source.whole().empty());
    // The identity says whether there is any domain or key. Both scans stop at their first row.
    slow.erase("SCAN domains USING INDEX one_active_holder");
    slow.erase("SCAN api_keys USING COVERING INDEX sqlite_autoindex_api_keys_2");
    EXPECT_EQ(slow, (std::set<std::string>{
                        "SCAN api_keys", "SCAN d USING INDEX sqlite_autoindex_domains_1",
                        "SCAN grants USING INDEX grants_by_grantee",
                        "SCAN organizations USING INDEX organizations_in_report"}));
}

}  // namespace
}  // namespace redirect_guard
