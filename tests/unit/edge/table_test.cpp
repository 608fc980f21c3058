#include "property.h"
#include "redirect_guard/installation.h"
#include "sample.h"
#include "snapshot/format.h"
#include "snapshot/hash.h"

namespace redirect_guard {
namespace {

std::string varied_table() {
    std::vector<Pattern> patterns{pattern("https://*.a.co:8443/r", Match::prefix, "x", "/r.*")};
    for (char name = 'a'; name < 'j'; ++name) {
        patterns.push_back(pattern(std::string("https://a.co/") + name + "/cb"));
    }
    return table_of({domain("a.co", patterns), domain("b.co")});
}

TEST(Table, AnyChangedOrMissingByteIsNoticed) {
    const std::string good = varied_table();
    ASSERT_TRUE(Table::load(good));
    for (std::size_t at = 0; at < good.size(); ++at) {
        std::string bad = good;
        bad[at] ^= 1;
        EXPECT_FALSE(Table::load(bad)) << at;
        EXPECT_FALSE(Table::load(std::string_view(good).substr(0, at))) << at;
    }
}

TEST(Table, DamageUnderAGoodChecksumIsRefusedOrHarmless) {
    const std::string good = varied_table();
    Judge judge;
    int refused = 0;
    for (std::size_t at = checksummed_offset; at < good.size(); ++at) {
        for (int bit = 0; bit < 8; ++bit) {
            std::string bad = good;
            bad[at] = static_cast<char>(bad[at] ^ 1 << bit);
            write_at(bad, offsetof(TableHeader, checksum),
                     hash_of(bad.substr(checksummed_offset), 0));
            const Result<Table> table = Table::load(bad);
            refused += table ? 0 : 1;
            for (const char* url : {"https://a.co/c/cb", "https://x.a.co:8443/r", "https://b.co"}) {
                const Snapshot snapshot{table ? *table : Table(), {}};
                EXPECT_NE(judge.verdict(snapshot, "org", url), Reason::none);
                EXPECT_EQ(judge.verdict(snapshot, "other", url), Reason::domain_not_verified);
            }
        }
    }
    EXPECT_GT(refused, 1000);
}

TEST(Table, GrantsAreNeitherKeysNorDomains) {
    const std::vector grants{pattern("acme://done")};
    const std::string as_long_as_a_digest(sizeof(Digest), 'o');
    TableBuilder builder(1);
    builder.add_domain(domain("a.co"));
    builder.add_key(sha256("key"), OrganizationId("org"));
    builder.add_organization({OrganizationId(as_long_as_a_digest), grants});
    builder.set_common_grants(grants);
    const std::string bytes = std::move(builder).finish(1);
    const SnapshotCounts counts = count_records(*Table::load(bytes));
    EXPECT_EQ(counts.domains, 1);
    EXPECT_EQ(counts.keys, 1);
}

TEST(Table, ANewerFormatIsNamed) {
    std::string bytes = varied_table();
    write_at(bytes, offsetof(TableHeader, format), table_format + 1);
    EXPECT_EQ(Table::load(bytes).problem().reason, "unknown_format");
}

TEST(Table, ANameCannotHaveTwoHolders) {
    EXPECT_THROW(table_of({domain("a.co", {}, "one"), domain("a.co", {}, "two")}),
                 std::invalid_argument);
}

TEST(Table, AKeyFindsItsOrganizationUntilItIsRemoved) {
    TableBuilder whole(1);
    whole.add_key(sha256("one"), OrganizationId("org_one"));
    whole.add_key(sha256("two"), OrganizationId("org_two"));
    TableBuilder changes(1);
    changes.remove_key(sha256("two"));
    const std::string base = std::move(whole).finish(1);
    const std::string overlay = std::move(changes).finish(2, 1);
    const Snapshot snapshot{*Table::load(base), *Table::load(overlay)};

    EXPECT_EQ(KeyLookUp(snapshot, "one").organization(), "org_one");
    EXPECT_EQ(KeyLookUp(snapshot, "two").organization(), "");
    EXPECT_EQ(KeyLookUp(snapshot, "three").organization(), "");
    const std::string folded = merge(snapshot.base, {&snapshot.overlay, 1});
    EXPECT_EQ(Table::load(folded)->record_count(), 1);
}

}  // namespace
}  // namespace redirect_guard
