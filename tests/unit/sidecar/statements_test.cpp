#include <gmock/gmock.h>
#include "sidecar/capabilities/sso/connections.h"
#include "sidecar/cli/capabilities.h"
#include "sidecar/notify/webhook_endpoints.h"
#include "world.h"

namespace redirect_guard {
namespace {

struct Work {
    std::size_t transactions = 0;
    std::size_t queries = 0;
};

class CountingConnection final : public Connection {
public:
    CountingConnection(std::unique_ptr<Connection> inner, Work& work)
        : inner_(std::move(inner)), work_(work) {}

    void run(std::string_view sql, Parameters parameters, const RowVisitor& visit) override {
        work_.queries += sql.starts_with("SELECT") ? 1 : 0;
        inner_->run(sql, parameters, visit);
    }
    void begin_read() override {
        ++work_.transactions;
        inner_->begin_read();
    }
    void begin_write() override {
        ++work_.transactions;
        inner_->begin_write();
    }
    void run_script(const std::string& sql) override { inner_->run_script(sql); }
    void change_schema(const std::string& sql) override { inner_->change_schema(sql); }
    bool has_table(std::string_view name) override { return inner_->has_table(name); }
    void expect_bulk() override { inner_->expect_bulk(); }
    void commit() override { inner_->commit(); }
    void rollback() override { inner_->rollback(); }

private:
    std::unique_ptr<Connection> inner_;
    Work& work_;
};

class Statements : public world::World {
protected:
    Statements() { counted_services.extensions = domain_extensions(installed_capabilities()); }

    Work work_of(const std::function<void()>& operation) {
        work = {};
        operation();
        return work;
    }

    Work work;
    Store counted{
        [this] { return std::make_unique<CountingConnection>(database.connect(), work); }};
    Services counted_services{counted, zone, suffixes, services.now, services.policy};
    Context owner{counted_services, acme.caller};
};

TEST_F(Statements, AWebhookIsBuiltOnceForAllEndpoints) {
    const Domain domain = prove(acme, "acme.com");
    create_webhook_endpoint(acme, "https://hooks.example/0");
    // A store's first change prunes the log too.
    change_domain(owner, domain.id, {true});
    const Work for_one = work_of([&] { change_domain(owner, domain.id, {false}); });
    for (const char* url : {"https://hooks.example/1", "https://hooks.example/2"}) {
        create_webhook_endpoint(acme, url);
    }
    EXPECT_EQ(work_of([&] { change_domain(owner, domain.id, {true}); }).queries, for_one.queries);
    EXPECT_EQ(outbox_backlog(store.read()).messages, 2 + 3);
}

TEST_F(Statements, TheQueriesOfAListOfConnectionsDoNotGrowWithThePage) {
    const auto add = [&](const char* name) {
        create_connection(acme, {name, std::set{prove(acme, name).name}, {}, {}});
    };
    Page<ConnectionReport> page;
    const auto list = [&] { page = list_connections(owner, {100}); };
    add("a.com");
    const Work for_one = work_of(list);
    add("b.com");
    add("c.com");
    EXPECT_EQ(work_of(list).queries, for_one.queries);
    EXPECT_EQ(page.records.at(1).domains, std::vector{DomainName("b.com")});
}

TEST_F(Statements, AListOfDomainsIsOneTransactionWhoseQueriesDoNotGrowWithThePage) {
    const auto add = [&](const std::string& label) {
        allow(acme, "https://" + prove(acme, label + ".com").name.text() + "/cb");
        prove(rival, label + ".org");
        start_challenge(acme, label + ".org");
    };
    Claims claims;
    const auto list = [&] { claims = list_claims(owner, {100}); };
    add("a");
    const Work for_one = work_of(list);
    for (const char* label : {"b", "c", "d", "e"}) {
        add(label);
    }
    allow(acme, "https://e.com/other");

    const Work for_five = work_of(list);
    EXPECT_EQ(for_five.transactions, 1U);
    EXPECT_EQ(for_five.queries, for_one.queries);
    ASSERT_EQ(claims.descriptions.size(), 5U);
    ASSERT_EQ(claims.challenges.size(), 5U);
    EXPECT_THAT(Json::object(claims.descriptions[3]).text(),
                testing::HasSubstr(R"("total_patterns":1,)"));
    EXPECT_THAT(Json::object(claims.descriptions[4]).text(),
                testing::HasSubstr(R"("total_patterns":2,)"));
    EXPECT_EQ(claims.challenges.back().conflict.value().name, "Rival");
}

}  // namespace

}  // namespace redirect_guard
