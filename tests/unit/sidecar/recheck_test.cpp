#include <array>

#include "domain_life.h"
#include "sidecar/domains/recheck_rule.h"

namespace redirect_guard::world {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using Rechecks = DomainLife;
using Schedule = DomainLife;
using CheckNow = DomainLife;

TEST_F(Rechecks, ThreeServerFailuresAreNoMisses) {
    pass_days({servfail, servfail, servfail});
    EXPECT_EQ(standing(), "active 0");
    EXPECT_THAT(emails(), IsEmpty());
}

TEST_F(Rechecks, WarnAtTheFirstMissAndDowngradeOnceAtTheThird) {
    pass_days({miss, miss});
    EXPECT_THAT(emails(), ElementsAre(email_to("acme", "missing")));
    EXPECT_TRUE(admits(acme, "https://acme.com/"));
    pass_days({miss});
    EXPECT_EQ(standing(), "downgraded dns_missing");
    EXPECT_FALSE(admits(acme, "https://acme.com/"));
    pass_days({miss, miss});
    EXPECT_THAT(emails(), ElementsAre(email_to("acme", "missing"), email_to("acme", "downgraded")));
}

TEST_F(Rechecks, AServerFailureNeitherCountsNorResets) {
    pass_days({miss, servfail, miss});
    EXPECT_EQ(standing(), "active 2");
}

TEST_F(Rechecks, FindingTheRecordResetsTheCount) {
    pass_days({miss, miss, found, miss});
    EXPECT_EQ(standing(), "active 1");
    EXPECT_THAT(emails(), ElementsAre(email_to("acme", "missing"), email_to("acme", "missing")));
}

TEST_F(Rechecks, ADomainReturnsWithItsPatterns) {
    allow(acme, "https://acme.com/cb");
    pass_days({miss, miss, miss, found});
    EXPECT_EQ(standing(), "active 0");
    EXPECT_TRUE(admits(acme, "https://acme.com/cb"));
    EXPECT_FALSE(admits(acme, "https://acme.com/other"));
    EXPECT_THAT(emails().back(), email_to("acme", "active again"));
}

TEST_F(Rechecks, TheNewHolderKeepsTheDomainWhileBothTokensArePublished) {
    take_over(rival);
    pass_days({found, found, found});
    EXPECT_EQ(standing(), "downgraded takeover");
    EXPECT_TRUE(admits(rival, "https://acme.com/"));
}

TEST_F(Rechecks, DaysOfDowntimeMakeOneMiss) {
    now += std::chrono::days(5);
    pass_days({miss});
    EXPECT_THAT(claim_and_look_up(), IsEmpty());
    EXPECT_EQ(standing(), "active 1");
}

TEST_F(Rechecks, ServerFailuresCountAfterSevenDays) {
    pass_days(std::vector(7, servfail));
    EXPECT_EQ(standing(), "active 0");
    pass_days({servfail, DnsStatus::unreachable, servfail});
    EXPECT_EQ(standing(), "active 2");
    pass_days({found, servfail});
    EXPECT_EQ(standing(), "active 0");
}

TEST_F(Rechecks, ResolversThatAreDownOrRefuseNeverCount) {
    pass_days(std::vector(30, DnsStatus::unreachable));
    pass_days(std::vector(30, DnsStatus::refused));
    pass_days({servfail});
    EXPECT_EQ(standing(), "active 0");
}

TEST_F(Rechecks, NoDomainReturnsOnceAnotherOrganizationHasVerifiedIt) {
    pass_days({miss, miss, miss});
    remove_domain(rival, prove(rival, "acme.com").id);
    pass_days({found});
    EXPECT_EQ(check_domain_now(acme, held.id).domain.status, DomainStatus::downgraded);
}

TEST_F(Rechecks, OneThatChangesNothingMakesNoVersionAndNoEvent) {
    const Version version = current_version(store.read().connection());
    const auto events = column("SELECT id FROM events");
    pass_days({found, servfail, found});
    EXPECT_EQ(get_domain(acme, held.id).last_checked_at, now);
    EXPECT_EQ(current_version(store.read().connection()), version);
    EXPECT_EQ(column("SELECT id FROM events"), events);
}

TEST_F(Rechecks, AResultIsDroppedIfTheDomainChangedMeanwhile) {
    zone.records.clear();
    now += 24h;
    const auto missed = claim_and_look_up();
    ASSERT_EQ(missed.size(), 1U);
    prove(acme, "acme.com");
    finish_rechecks(services, missed);
    EXPECT_EQ(standing(), "active 0");

    now += 24h;
    const auto seen = claim_and_look_up();
    take_over(rival);
    finish_rechecks(services, seen);
    EXPECT_EQ(standing(), "downgraded takeover");

    remove_domain(acme, held.id);
    finish_rechecks(services, seen);
    EXPECT_EQ(refusal_of([&] { standing(); }), "unknown_domain");
}

TEST_F(Rechecks, ChangingASettingNeitherFendsOffAMissNorIsLost) {
    zone.during_next_look_up = [&] { change_domain(acme, held.id, {true}); };
    pass_days({miss});
    EXPECT_EQ(standing(), "active 1");
    EXPECT_TRUE(get_domain(acme, held.id).patterns_required);
}

TEST_F(Schedule, AClaimPassesOnWhenItsLeaseEndsAndStillCountsOnce) {
    zone.records.clear();
    now += 24h;
    const auto stalled = claim_and_look_up();
    EXPECT_THAT(claim_and_look_up(), IsEmpty());
    now += lease;
    finish_rechecks(services, claim_and_look_up());
    EXPECT_EQ(standing(), "active 1");
    finish_rechecks(services, stalled);
    EXPECT_EQ(standing(), "active 1");
}

TEST_F(Schedule, AClaimThatIsGivenBackIsDueAtOnce) {
    now += 24h;
    finish_rechecks(services, claim_rechecks(services, 1, lease));
    EXPECT_EQ(claim_and_look_up().size(), 1U);
}

TEST_F(Schedule, AShorterIntervalReachesExistingDomains) {
    services.policy.recheck_interval = 1s;
    EXPECT_FALSE(advance_distant_rechecks(services));
    now += 1s;
    EXPECT_EQ(claim_and_look_up().size(), 1U);
}

TEST(Slots, AreSpreadOverTheIntervalAndRecur) {
    const Time now{std::chrono::days(20'000) + 7h};
    std::array<int, 24> in_hour{};
    for (int number = 0; number < 2400; ++number) {
        const DomainName name("customer" + std::to_string(number) + ".com");
        const Time slot = next_slot(name, now, 24h);
        ++in_hour.at((slot - now - 1ms) / 1h);
        ASSERT_EQ(next_slot(name, slot + 3s, 24h), slot + 24h);
    }
    EXPECT_THAT(in_hour, testing::Each(testing::AllOf(testing::Gt(50), testing::Lt(150))));
}

TEST_F(CheckNow, AMissNeitherCountsNorPutsOffTheRecheck) {
    zone.records.clear();
    now += 23h;
    EXPECT_EQ(check_domain_now(acme, held.id).proof.value().outcome, ProofOutcome::missing);
    EXPECT_EQ(standing(), "active 0");
    EXPECT_EQ(get_domain(acme, held.id).last_checked_at, now);
    EXPECT_EQ(get_domain(acme, held.id).next_check_at, held.next_check_at);
}

TEST_F(CheckNow, RestoresADomainLostToMissesButNotOneLostToATakeover) {
    pass_days({miss, miss, miss});
    EXPECT_EQ(check_domain_now(acme, held.id).domain.status, DomainStatus::active);
    remove_domain(rival, take_over(rival).domain.id);
    EXPECT_EQ(check_domain_now(acme, held.id).domain.status, DomainStatus::downgraded);
}

}  // namespace
}  // namespace redirect_guard::world
