#include "sidecar/domains/limits.h"
#include "sidecar/accounts/limits.h"
#include "sidecar/domains/grants.h"

#include "sidecar/accounts/members.h"
#include "sidecar/api/rate_limiter.h"
#include "sidecar/config/config.h"
#include "sidecar/domains/ownership.h"
#include "world.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;
using world::refusal_of;

const std::string first = "first";
const std::string second = "second";
constexpr RateLimiter::Clock::time_point start(1h);

TEST(RateLimiter, ABurstIsFollowedByTheSteadyRateAndRefusalsCostNothing) {
    RateLimiter limiter({.per_minute = 6, .burst = 2});
    EXPECT_EQ(limiter.take(first, start), 0s);
    EXPECT_EQ(limiter.take(first, start), 0s);
    EXPECT_EQ(limiter.take(first, start), 10s);
    EXPECT_EQ(limiter.take(first, start + 9s), 1s);
    EXPECT_EQ(limiter.take(second, start + 9s), 0s);
    EXPECT_EQ(limiter.take(first, start + 10s), 0s);
    EXPECT_EQ(limiter.take(first, start + 10s), 10s);
}

TEST(RateLimiter, ALongRestEarnsNoMoreThanOneBurst) {
    RateLimiter limiter({.per_minute = 6, .burst = 1});
    EXPECT_EQ(limiter.take(first, start), 0s);
    EXPECT_EQ(limiter.take(first, start + 24h), 0s);
    EXPECT_EQ(limiter.take(first, start + 24h), 10s);
}

TEST(RateLimiter, WhenOutOfRoomItForgetsTheLightestUser) {
    RateLimiter limiter({.per_minute = 6, .burst = 2}, 1);
    EXPECT_EQ(limiter.take(first, start), 0s);
    EXPECT_EQ(limiter.take(first, start), 0s);
    for (int round = 0; round < 5; ++round) {
        EXPECT_EQ(limiter.take(second, start), 0s);
    }
    EXPECT_EQ(limiter.take(first, start), 10s);
}

TEST(RateLimiter, ByDefaultTwentyChallengesCanBePolledEverySecond) {
    const RateLimitConfig defaults = load_config({}, {})->rate_limit;
    RateLimiter limiter({defaults.per_minute, defaults.burst});
    for (int poll = 0; poll < 20 * 3600; ++poll) {
        ASSERT_EQ(limiter.take(first, start + 1s * (poll / 20)), 0s);
    }
}

class Quotas : public world::World {
protected:
    /// Runs an INSERT that selects from `numbers`, whose `n` is each of 1 to `count` as text.
    void fill(std::int64_t count, const std::string& insert) {
        WriteTransaction transaction = store.write();
        transaction.execute(
            "WITH RECURSIVE series (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM series "
            "WHERE i < $1), numbers (n) AS (SELECT CAST(i AS TEXT) FROM series) INSERT INTO " +
                insert + " FROM numbers",
            {count});
        transaction.commit();
    }

    void fill_patterns(const Domain& domain, std::int64_t count) {
        fill(count,
             "patterns (id, organization_id, domain_id, fingerprint, pattern, match_kind, "
             "subdomain_regex, path_regex, created_at) SELECT n, 'acme', '" +
                 domain.id.text() + "', n, '', 'prefix', '', '', 0");
    }
};

TEST_F(Quotas, MembersStopAtTheLimit) {
    fill(max_members_per_organization - 1,
         "members (id, organization_id, email, role, created_at) SELECT n, 'acme', n, 'member', 0");
    create_member(acme, "last@acme.com", Role::member, WithToken::no);
    EXPECT_EQ(refusal_of([&] { create_member(acme, "a@acme.com", Role::member, WithToken::no); }),
              "too_many_members");
    create_member(rival, "a@acme.com", Role::member, WithToken::no);
}

TEST_F(Quotas, KeysStopAtTheLimitUntilOneIsRevoked) {
    fill(max_keys_per_organization - 1,
         "api_keys (id, organization_id, digest, created_at) SELECT n, 'acme', n, 0");
    const ApiKey last = create_key(acme, std::nullopt).record;
    EXPECT_EQ(refusal_of([&] { create_key(acme, std::nullopt); }), "too_many_keys");
    EXPECT_EQ(create_key(acme, last.digest).record.id, last.id);
    revoke_key(acme, last.id);
    create_key(acme, std::nullopt);
}

TEST_F(Quotas, EachGranteesGrantsStopAtTheLimitUntilOneIsDeleted) {
    fill(max_grants_per_grantee - 1,
         "grants (id, grantee, fingerprint, pattern, match_kind, subdomain_regex, path_regex, "
         "note, created_at) SELECT n, 'everyone', n, 'app://a', 'prefix', '', '', '', 0");
    const auto grant = [&](const Grantee& grantee, const char* pattern) {
        return create_grant(acme, {grantee, {pattern, Match::prefix, "", ""}, ""}).id;
    };
    const GrantId last = grant(Grantee::everyone(), "app://last");
    EXPECT_EQ(refusal_of([&] { grant(Grantee::everyone(), "app://more"); }), "too_many_grants");
    EXPECT_EQ(grant(Grantee::everyone(), "app://last"), last);
    grant(Grantee(acme.caller.organization), "app://more");
    remove_grant(acme, last);
    grant(Grantee::everyone(), "app://more");
}

TEST_F(Quotas, GrantsWithARegexStopAtTheirOwnLimit) {
    const auto grant = [&](const std::string& regex) {
        create_grant(acme, {Grantee::everyone(), {"app://a", Match::prefix, "", regex}, ""});
    };
    for (std::size_t index = 0; index < max_regex_patterns_per_domain; ++index) {
        grant('/' + std::to_string(index));
    }
    EXPECT_EQ(refusal_of([&] { grant("/more"); }), "too_many_regexes");
    grant("");
}

TEST_F(Quotas, PendingChallengesStopAtTheLimitUntilTheyExpire) {
    for (std::int64_t index = 0; index < max_pending_challenges_per_organization; ++index) {
        start_challenge(acme, "name" + std::to_string(index) + ".com");
    }
    EXPECT_EQ(refusal_of([&] { start_challenge(acme, "more.com"); }), "too_many_challenges");
    start_challenge(acme, "name0.com");
    now += services.policy.challenge_lifetime;
    start_challenge(acme, "more.com");
}

TEST_F(Quotas, APendingChallengeKeepsRoomForItsDomain) {
    fill(max_domains_per_organization - 1,
         "domains (id, organization_id, name, status, verified_via, verified_at, "
         "consecutive_misses, patterns_required) SELECT n, 'acme', n || 'a.com', 'active', "
         "'operator', 0, 0, 0");
    start_challenge(acme, "last.com");
    EXPECT_EQ(refusal_of([&] { start_challenge(acme, "more.com"); }), "too_many_domains");
    prove(acme, "last.com");
    start_challenge(acme, "1a.com");
}

TEST_F(Quotas, ADomainsPatternsStopAtTheLimitUntilOneIsDeleted) {
    static_assert(max_patterns_per_domain >= 10'000);
    fill_patterns(prove(acme, "acme.com"), max_patterns_per_domain - 2);
    allow(acme, "https://acme.com/a");
    const PatternId last = allow(acme, "https://acme.com/b").id;
    EXPECT_EQ(refusal_of([&] { allow(acme, "https://acme.com/c"); }),
              "too_many_patterns_on_domain");
    EXPECT_EQ(allow(acme, "https://acme.com/b").id, last);
    remove_pattern(acme, last);
    allow(acme, "https://acme.com/c");
}

TEST_F(Quotas, AnOrganizationsPatternsStopAtTheLimitUntilTheirDomainGoes) {
    const Domain full = prove(acme, "full.com");
    prove(acme, "acme.com");
    fill_patterns(full, max_patterns_per_organization - 1);
    allow(acme, "https://acme.com/a");
    EXPECT_EQ(refusal_of([&] { allow(acme, "https://acme.com/b"); }), "too_many_patterns");
    remove_domain(acme, full.id);
    allow(acme, "https://acme.com/b");
}

}  // namespace
}  // namespace redirect_guard
