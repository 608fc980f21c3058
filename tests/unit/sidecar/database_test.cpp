#include <gmock/gmock.h>

#include <thread>

#include "scratch_database.h"
#include "sidecar/database/limits.h"
#include "sidecar/database/sqlite.h"
#include "sidecar/database/table_copy.h"
#include "sidecar/store/signer.h"
#include "sidecar/store/snapshots.h"

namespace redirect_guard {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<std::string> texts(Connection& connection, std::string_view sql) {
    std::vector<std::string> found;
    connection.run(sql, {},
                   [&](const Row& row) { found.push_back(row.is_null(0) ? "NULL" : row.copy(0)); });
    return found;
}

/// The settings that a test added. Every database begins with its identity.
std::vector<std::string> names(const Transaction& transaction) {
    return texts(transaction.connection(),
                 "SELECT name FROM settings WHERE name <> 'installation' ORDER BY name");
}

void add(const WriteTransaction& transaction, std::string_view name) {
    transaction.execute("INSERT INTO settings (name, value) VALUES ($1, '')", {name});
}

void add_and_commit(Store& store, std::string_view name) {
    WriteTransaction transaction = store.write();
    add(transaction, name);
    transaction.commit();
}

std::vector<DomainName> no_boundaries(const DomainName& /*name*/) {
    return {};
}

class Databases : public testing::Test {
protected:
    ScratchDatabase database;
    Store store{database.address()};
};

TEST_F(Databases, TextIsOrderedByItsBytes) {
    for (const char* name : {"a_b", "é", "B", "a-c", "z", "a.a", ""}) {
        add_and_commit(store, name);
    }
    EXPECT_THAT(names(store.read()), ElementsAre("", "B", "a-c", "a.a", "a_b", "z", "é"));
}

TEST_F(Databases, AReaderKeepsItsViewWhileOthersCommit) {
    const Transaction reader = store.read();
    EXPECT_THAT(names(reader), ElementsAre());
    add_and_commit(store, "later");
    EXPECT_THAT(names(reader), ElementsAre());
    EXPECT_THAT(names(store.read()), ElementsAre("later"));
}

TEST(Fleet, ProcessesThatStartTogetherMigrateOnceAndWriteInTurn) {
    const ScratchDatabase database;
    const auto count_on = [&] {
        Store own(database.address());
        for (int round = 0; round < 10; ++round) {
            WriteTransaction transaction = own.write();
            add(transaction, std::to_string(names(transaction).size()));
            transaction.commit();
        }
    };
    {
        std::vector<std::jthread> threads(4);
        std::ranges::generate(threads, [&] { return std::jthread(count_on); });
    }
    EXPECT_EQ(names(Store(database.address()).read()).size(), 40U);
}

TEST_F(Databases, ReadersTakeTurnsAtTheConnectionsAndLeaveOneForTheWriter) {
    std::size_t opened = 0;
    Store counted([&] {
        ++opened;
        return database.connect();
    });
    struct Reader {
        Transaction transaction;
    };
    std::vector<std::unique_ptr<Reader>> readers;
    while (readers.size() < max_connections - 1) {
        readers.emplace_back(new Reader{counted.read()});
    }
    std::jthread late([&] { EXPECT_THAT(names(counted.read()), ElementsAre("written")); });
    add_and_commit(counted, "written");
    readers.pop_back();
    late.join();
    EXPECT_EQ(opened, max_connections);
}

TEST_F(Databases, AVisitorThatThrowsLeavesTheTransactionUsable) {
    add_and_commit(store, "a");
    add_and_commit(store, "b");
    const Transaction reader = store.read();
    EXPECT_THROW(reader.connection().run("SELECT name FROM settings", {},
                                         [](const Row&) { throw std::range_error("enough"); }),
                 std::range_error);
    EXPECT_THAT(names(reader), ElementsAre("a", "b"));
}

TEST_F(Databases, AnErrorQuotesNoValueAndNoCommitAfterItIsFalselyAcknowledged) {
    bool acknowledged = false;
    try {
        WriteTransaction transaction = store.write();
        add(transaction, "secret");
        EXPECT_THAT([&] { add(transaction, "secret"); },
                    ThrowsMessage<DatabaseError>(testing::Not(HasSubstr("secret"))));
        transaction.commit();
        acknowledged = true;
    } catch (const DatabaseError&) {
        EXPECT_TRUE(database.is_postgres());
    }
    EXPECT_EQ(names(store.read()).size(), acknowledged ? 1U : 0U);
}

TEST_F(Databases, AnOpenDatabaseThatALaterReleaseMigratesIsNeitherWrittenNorPublished) {
    StoredSnapshots snapshots(store, {no_boundaries, {}});
    database.connect()->run_script("INSERT INTO migrations VALUES (999)");
    const auto refused = ThrowsMessage<DatabaseError>(HasSubstr("schema 999"));
    EXPECT_THAT([&] { add_and_commit(store, "late"); }, refused);
    EXPECT_THAT([&] { snapshots.version(); }, refused);
    EXPECT_THAT([&] { snapshots.whole(); }, refused);
    EXPECT_THAT(names(store.read()), ElementsAre());
}

TEST_F(Databases, OnlyTheRecordedKeyMayPublish) {
    const PublicKey first = SigningKey::generate().public_key();
    const PublicKey second = SigningKey::generate().public_key();
    StoredSnapshots snapshots(store, {no_boundaries, {}}, first);
    enroll_signer(store, first);
    const auto refused = ThrowsMessage<DatabaseError>(HasSubstr("adopt-key"));
    EXPECT_THAT([&] { enroll_signer(store, second); }, refused);
    const Version version = snapshots.version();

    EXPECT_TRUE(replace_signer(store, second));
    EXPECT_FALSE(replace_signer(store, second));
    EXPECT_THAT([&] { snapshots.version(); }, refused);
    EXPECT_THAT([&] { snapshots.whole(); }, refused);
    EXPECT_THAT([&] { snapshots.changes_since(version); }, refused);
    EXPECT_THAT([&] { snapshots.advance_past(version); }, refused);
}

TEST(TableCopy, TakesTablesThatItHasNeverHeardOfInTheOrderOfTheirReferences) {
    const std::string schema =
        "CREATE TABLE trees (id BIGINT PRIMARY KEY);"
        "CREATE TABLE apples (tree BIGINT REFERENCES trees (id), note TEXT)";
    const auto from = connect_to_sqlite(":memory:");
    from->change_schema(schema);
    from->run_script(
        "WITH RECURSIVE series (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM series WHERE i < 250) "
        "INSERT INTO trees SELECT -i * 4000000000 FROM series;"
        "INSERT INTO apples VALUES (-4000000000, NULL), (-8000000000, ''), (-12000000000, '007')");
    const ScratchDatabase database;
    const auto to = database.connect();
    to->change_schema(schema);
    to->begin_write();
    EXPECT_EQ(copy_tables(tables_of_sqlite(*from), *from, *to), 253);
    to->commit();
    const std::string_view trees = "SELECT id FROM trees ORDER BY id";
    EXPECT_EQ(texts(*to, trees), texts(*from, trees));
    EXPECT_THAT(texts(*to, "SELECT note FROM apples ORDER BY tree"),
                ElementsAre("007", "", "NULL"));
}

}  // namespace
}  // namespace redirect_guard
