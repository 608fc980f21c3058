#include "domain_life.h"
#include "sidecar/domains/limits.h"

namespace redirect_guard::world {
namespace {

using testing::ElementsAre;
using Takeovers = DomainLife;
using Polls = DomainLife;
using Tokens = DomainLife;

TEST_F(Takeovers, MoveTheDomainWithoutItsPatternsOrSettings) {
    allow(acme, "https://acme.com/cb");
    change_domain(acme, held.id, {true});
    EXPECT_EQ(take_over(rival).taken_from.value().name, "Acme");
    EXPECT_FALSE(admits(acme, "https://acme.com/cb"));
    EXPECT_TRUE(admits(rival, "https://acme.com/anything"));
    EXPECT_THAT(emails(), ElementsAre(email_to("acme", "taken over")));
}

TEST_F(Takeovers, NeedTheRecordAsWellAsTheAcknowledgement) {
    const ChallengeId id = start_challenge(rival, "acme.com").challenge.id;
    EXPECT_EQ(refusal_of([&] { verify_challenge(rival, id, true); }), "old_token");
    EXPECT_EQ(standing(), "active 0");
}

TEST_F(Takeovers, DoNotShowTheClaimantsMemberToTheOldHolder) {
    regenerate_challenge(acme, held.id);
    take_over({services, {"mem_rival", rival.caller.organization}});
    EXPECT_THAT(column("SELECT DISTINCT organization_id FROM events WHERE actor = 'mem_rival'"),
                ElementsAre("rival"));
}

TEST_F(Takeovers, RecordTheEndOfTheOldHoldersChallenge) {
    const ChallengeId id = regenerate_challenge(acme, held.id).challenge.id;
    take_over(rival);
    EXPECT_THAT(column("SELECT subject FROM events WHERE action = 'challenge.deleted'"),
                ElementsAre(id.text()));
}

TEST_F(Takeovers, AreWonBackOnlyByANewChallenge) {
    allow(acme, "https://acme.com/cb");
    const ChallengeId earlier = publish(acme, "acme.com");
    take_over(rival);
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, earlier, true); }), "unknown_challenge");
    EXPECT_EQ(take_over(acme).domain.id, held.id);
    EXPECT_TRUE(admits(acme, "https://acme.com/cb"));
    EXPECT_FALSE(admits(acme, "https://acme.com/other"));
    EXPECT_FALSE(admits(rival, "https://acme.com/cb"));
}

TEST_F(Takeovers, AReversalRestoresTheOldHolderAndItsRechecks) {
    take_over(rival);
    EXPECT_EQ(reverse_takeover(acme, held.id).taken_from.value().name, "Rival");
    EXPECT_THAT(emails(), testing::Contains(email_to("rival", "reversed")));
    EXPECT_THAT(emails(), testing::Contains(email_to("acme", "returned")));
    EXPECT_EQ(pass_a_day(), 1U);
    EXPECT_EQ(standing(), "active 0");
    EXPECT_FALSE(admits(rival, "https://acme.com/"));
}

TEST_F(Takeovers, TheEmailOfAReversalGivesTheRecordThatRechecksWillNeed) {
    take_over(rival);
    reverse_takeover(acme, held.id);
    EXPECT_THAT(column("SELECT body FROM outbox WHERE subject LIKE '%returned to you'"),
                ElementsAre(testing::HasSubstr(held.token.value().text())));
}

TEST_F(Takeovers, OnlyADomainThatWasTakenCanBeGivenBack) {
    EXPECT_EQ(refusal_of([&] { reverse_takeover(acme, held.id); }), "not_taken_over");
    pass_days({miss, miss, miss});
    EXPECT_EQ(refusal_of([&] { reverse_takeover(acme, held.id); }), "not_taken_over");
}

TEST_F(Polls, ReportNoSuccessOnceTheDomainIsDowngradedOrLost) {
    const ChallengeId id = publish(acme, "acme.com");
    ASSERT_EQ(poll_challenge(acme, id).status, ChallengeStatus::verified);
    pass_days({miss, miss, miss});
    EXPECT_EQ(poll_challenge(acme, id).status, ChallengeStatus::expired);
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, true); }), "challenge_expired");
    pass_days({found});
    take_over(rival);
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, true); }), "unknown_challenge");
}

TEST_F(Polls, OfANewTokenDoNotBringBackARemovedDomain) {
    allow(acme, "https://acme.com/cb");
    const ChallengeId id = publish(acme, "acme.com");
    remove_domain(acme, held.id);
    EXPECT_EQ(refusal_of([&] { poll_challenge(acme, id); }), "unknown_challenge");
    EXPECT_FALSE(admits(acme, "https://acme.com/other"));
}

TEST_F(Polls, ByAReaderSeeTheRecordAndCompleteNothing) {
    const Context admin{services, {"mem_admin", acme.caller.organization, Role::admin}};
    const ChallengeReport report = poll_challenge(admin, publish(acme, "other.com"));
    EXPECT_EQ(report.proof.value().outcome, ProofOutcome::found);
    EXPECT_EQ(report.status, ChallengeStatus::pending);
    EXPECT_FALSE(admits(acme, "https://other.com/"));
}

TEST_F(Tokens, TheOldOneHoldsUntilTheNewOneIsVerified) {
    const ChallengeReport fresh = regenerate_challenge(acme, held.id);
    pass_days({found});
    EXPECT_EQ(standing(), "active 0");

    auto& published = zone.records[fresh.record.name];
    published.push_back(fresh.record.value);
    EXPECT_EQ(verify_challenge(acme, fresh.challenge.id, false).domain.id, held.id);
    published.pop_back();
    pass_days({found});
    EXPECT_EQ(standing(), "active 1");
}

TEST_F(Tokens, AnExpiredChallengeIsKeptForAWhileAndThenForgotten) {
    const Challenge challenge = start_challenge(acme, "other.com").challenge;
    now = challenge.expires_at + expired_challenge_retention;
    prune_challenges(services);
    EXPECT_EQ(poll_challenge(acme, challenge.id).status, ChallengeStatus::expired);
    now += 1s;
    prune_challenges(services);
    EXPECT_EQ(refusal_of([&] { poll_challenge(acme, challenge.id); }), "unknown_challenge");
    EXPECT_EQ(standing(), "active 0");
}

}  // namespace
}  // namespace redirect_guard::world
