#include <algorithm>

#include "sidecar/accounts/input.h"
#include "sidecar/domains/ownership.h"
#include "world.h"

namespace redirect_guard {
namespace {

using world::refusal_of;
using Challenges = world::World;
using Patterns = world::World;

TEST_F(Challenges, ExpireAndAreThenReplacedWithANewToken) {
    const ChallengeId id = publish(acme, "acme.com");
    now += std::chrono::days(7) - std::chrono::seconds(1);
    const Challenge pending = start_challenge(acme, "www.acme.com").challenge;
    EXPECT_EQ(pending.id, id);

    now += std::chrono::seconds(1);
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, false); }), "challenge_expired");
    EXPECT_EQ(poll_challenge(acme, id).status, ChallengeStatus::expired);
    EXPECT_NE(start_challenge(acme, "acme.com").challenge.token, pending.token);
}

TEST_F(Challenges, AVerifyThatRacedWithAPollStillSucceedsOnce) {
    const ChallengeId id = publish(acme, "acme.com");
    const ChallengeReport polled = poll_challenge(acme, id);
    EXPECT_EQ(polled.status, ChallengeStatus::verified);
    EXPECT_EQ(verify_challenge(acme, id, false).domain.id, polled.challenge.domain);
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, false); }), "challenge_used");
    EXPECT_EQ(poll_challenge(acme, id).status, ChallengeStatus::verified);
}

TEST_F(Challenges, CannotBringBackARemovedDomain) {
    const ChallengeId id = publish(acme, "acme.com");
    remove_domain(acme, poll_challenge(acme, id).challenge.domain.value());
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, false); }), "unknown_challenge");
}

TEST_F(Challenges, OneCancelledDuringItsLookUpProvesNothing) {
    const ChallengeId id = publish(acme, "acme.com");
    zone.during_next_look_up = [&] { cancel_challenge(acme, id); };
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, false); }), "unknown_challenge");
    EXPECT_EQ(check(acme, "https://acme.com/").reason, Reason::domain_not_verified);
}

TEST_F(Challenges, ARivalWhoFinishesDuringTheLookUpKeepsTheDomain) {
    const ChallengeId id = publish(acme, "acme.com");
    zone.during_next_look_up = [&] { prove(rival, "acme.com"); };
    EXPECT_EQ(refusal_of([&] { verify_challenge(acme, id, false); }),
              "held_by_another_organization");

    const ChallengeReport polled = poll_challenge(acme, id);
    EXPECT_EQ(polled.status, ChallengeStatus::pending);
    EXPECT_EQ(polled.conflict.value().name, "Rival");
    EXPECT_EQ(check(rival, "https://acme.com/").reason, Reason::domain_verified);
}

TEST_F(Challenges, ProvingAHeldDomainAgainChangesOnlyItsToken) {
    const Domain first = prove(acme, "acme.com");
    allow(acme, "https://acme.com/cb");
    const Domain second = prove(acme, "acme.com");
    EXPECT_EQ(second.id, first.id);
    EXPECT_NE(second.token, first.token);
    EXPECT_EQ(check(acme, "https://acme.com/").reason, Reason::no_matching_pattern);
}

TEST_F(Challenges, PagesShowEachDomainAndChallengeOnce) {
    const std::string names = "abcdefghi";
    for (const char* name : {"a.com", "e.com", "f.com", "g.com"}) {
        prove(acme, name);
    }
    for (const char* name : {"b.com", "c.com", "d.com", "h.com", "i.com"}) {
        publish(acme, name);
    }
    for (std::size_t limit = 1; limit <= 6; ++limit) {
        std::string seen;
        for (std::optional<std::string> after = ""; after;) {
            const Claims claims = list_claims(acme, {limit, *after});
            ASSERT_LE(std::max(claims.domains.size(), claims.challenges.size()), limit);
            for (const Domain& domain : claims.domains) {
                seen += domain.name.text().front();
            }
            for (const ChallengeReport& report : claims.challenges) {
                seen += report.challenge.name.text().front();
            }
            after = claims.next;
        }
        std::ranges::sort(seen);
        EXPECT_EQ(seen, names) << limit;
    }
}

TEST_F(Patterns, TwoSpellingsRegisterOnce) {
    prove(acme, "acme.com");
    const PatternId id = allow(acme, "https://app.acme.com/cb").id;
    EXPECT_EQ(allow(acme, "HTTPS://APP.acme.com:443/cb").id, id);
    EXPECT_NE(allow(acme, "https://app.acme.com/cb", "/cb/.*").id, id);
}

TEST_F(Patterns, StopAtAPublicSuffixBeneathTheDomain) {
    prove(acme, "host.com");
    EXPECT_EQ(check(acme, "https://a.pages.host.com/").reason, Reason::domain_not_verified);
    for (const char* pattern : {"https://a.pages.host.com/", "https://*.pages.host.com/"}) {
        EXPECT_EQ(refusal_of([&] { allow(acme, pattern); }), "domain_not_verified");
    }
    EXPECT_NO_THROW(allow(acme, "https://*.host.com/"));
    EXPECT_EQ(check(acme, "https://pages.host.com/").reason, Reason::domain_not_verified);
}

// One pattern that a snapshot could not hold would stop every domain from being published.
TEST_F(Patterns, TheLongestThatCanBeRegisteredFitInASnapshot) {
    prove(acme, "a.b");
    for (const std::string_view piece : {"x", "x/", "%25", "%2F"}) {
        std::string longest = "https://a.b/";
        while (longest.size() + piece.size() <= max_url_bytes) {
            longest += piece;
        }
        allow(acme, longest);
        EXPECT_FALSE(is_refusal(check(acme, longest).reason)) << piece;
        EXPECT_EQ(refusal_of([&] { allow(acme, longest + "xxx"); }), "url_too_long");
    }
    // Each of these grows to three bytes when it is normalised.
    EXPECT_EQ(refusal_of([&] { allow(acme, "https://a.b/" + std::string(1000, '%')); }),
              "url_too_long");
}

TEST_F(Patterns, OneRegexTooManyIsRefusedAndNotKept) {
    prove(acme, "acme.com");
    for (std::size_t index = 0; index < max_regex_patterns_per_domain; ++index) {
        allow(acme, "https://acme.com/", "/" + std::to_string(index));
    }
    EXPECT_EQ(refusal_of([&] { allow(acme, "https://acme.com/", "/x"); }), "too_many_regexes");
    EXPECT_TRUE(is_refusal(check(acme, "https://acme.com/x").reason));
    EXPECT_NO_THROW(allow(acme, "https://acme.com/x"));
}

TEST_F(Patterns, ACheckNamesThePatternThatAdmitsAndNotANearerOne) {
    prove(acme, "acme.com");
    const PatternId wide = allow(acme, "https://*.acme.com/a").id;
    allow(acme, "https://app.acme.com/a/b", "/never");
    const PatternId other = allow(acme, "https://app.acme.com/callback").id;
    EXPECT_EQ(check(acme, "https://app.acme.com/a/b").pattern.value().id, wide);
    EXPECT_EQ(check(acme, "https://app.acme.com/callbak").pattern.value().id, other);
    EXPECT_FALSE(check(rival, "https://app.acme.com/a").pattern);
}

TEST(OrganizationIds, TakeTheFormsOfIdentityProviders) {
    for (const char* id : {"org_2x", "auth0|5f", "urn:acme:1", "ops@acme.co", "a-b"}) {
        EXPECT_TRUE(parse_organization_id(id)) << id;
    }
    for (const char* id : {"", "a b", "a/b", "a\n", "é", ".."}) {
        EXPECT_FALSE(parse_organization_id(id)) << id;
    }
    EXPECT_FALSE(parse_organization_id(std::string(max_organization_id_bytes + 1, 'a')));
}

}  // namespace
}  // namespace redirect_guard
