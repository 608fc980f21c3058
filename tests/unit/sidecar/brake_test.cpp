#include "sidecar/domains/brake.h"

#include "domain_life.h"
#include "sidecar/domains/labels.h"

namespace redirect_guard::world {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::SizeIs;

class Brake : public DomainLife {
protected:
    Brake() { remove_domain(acme, held.id); }

    Context customer(int number) {
        return {services, {"operator", OrganizationId("o" + std::to_string(number))}};
    }

    /// Each proves one domain, and their rechecks fall at different times of the day.
    void add_customers(int count) {
        for (int number = 0; number < count; ++number) {
            const Context owner = customer(number);
            create_organization(owner, owner.caller.organization, "Customer");
            prove(owner, 'd' + std::to_string(number) + ".com");
            now += std::chrono::minutes(24h) / count;
        }
    }

    void withdraw(int first, int last) {
        for (int number = first; number < last; ++number) {
            zone.records.erase("_guard-verification.d" + std::to_string(number) + ".com");
        }
    }

    void pass(std::chrono::hours time) {
        for (; time > 0h; --time) {
            now += 1h;
            finish_rechecks(services, claim_and_look_up());
            review_brake(services);
        }
    }

    bool holds() { return brake_held_since(store.read()).has_value(); }
    bool resume() { return resume_rechecks(store, 10, now).has_value(); }

    std::size_t downgraded() {
        return column("SELECT id FROM domains WHERE status = 'downgraded'").size();
    }
    std::size_t warned() {
        return column("SELECT id FROM events WHERE details LIKE '%record_missed%'").size();
    }
};

TEST_F(Brake, HoldsFromTheTenthOrganizationAndLiftsWhenTheRecordsAreFound) {
    add_customers(40);
    zone.forced_status = miss;
    pass(8h);
    EXPECT_TRUE(holds());
    pass(96h);
    EXPECT_EQ(downgraded(), 0U);
    EXPECT_LE(warned(), 9U);
    zone.forced_status = found;
    pass(25h);
    EXPECT_THAT(column("SELECT action FROM events WHERE action LIKE 'brake.%' ORDER BY id"),
                ElementsAre("brake.pulled", "brake.lifted"));
}

TEST_F(Brake, NoticesInTimeWhenOneMissIsEnough) {
    services.policy.recheck_misses = 1;
    add_customers(3);
    zone.forced_status = miss;
    pass(72h);
    EXPECT_TRUE(holds());
    EXPECT_EQ(downgraded(), 0U);
}

TEST_F(Brake, DaysOfDowntimeDoNotMakeAFaultLookOld) {
    add_customers(12);
    zone.forced_status = miss;
    pass(12h);
    now += std::chrono::days(5);
    pass(72h);
    EXPECT_TRUE(holds());
    EXPECT_EQ(downgraded(), 0U);
}

TEST_F(Brake, AWeekOfServerFailuresGoesThroughIt) {
    services.policy.recheck_misses = 1;
    add_customers(12);
    zone.forced_status = servfail;
    pass(72h);
    EXPECT_FALSE(holds());
    pass(std::chrono::days(7));
    EXPECT_TRUE(holds());
    EXPECT_EQ(downgraded(), 0U);
    resume();
    pass(25h);
    EXPECT_EQ(downgraded(), 12U);
}

TEST_F(Brake, OneOrganizationCountsOnce) {
    add_customers(4);
    for (int number = 100; number < 130; ++number) {
        prove(acme, 'd' + std::to_string(number) + ".com");
    }
    withdraw(100, 130);
    pass(73h);
    EXPECT_EQ(downgraded(), 30U);
}

TEST_F(Brake, OldLossesNeitherPullItNorKeepItFromBeingPulled) {
    services.policy.recheck_misses = 1000;
    add_customers(21);
    withdraw(0, 9);
    pass(50h);
    withdraw(9, 18);
    pass(50h);
    EXPECT_EQ(warned(), 18U);
    EXPECT_FALSE(holds());
    withdraw(18, 21);
    pass(25h);
    EXPECT_TRUE(holds());
}

TEST_F(Brake, ResumingCoversTheWholeFaultAndNoLaterOne) {
    add_customers(40);
    EXPECT_FALSE(resume());
    withdraw(0, 25);
    pass(7h);
    ASSERT_TRUE(resume());
    pass(75h);
    EXPECT_EQ(downgraded(), 25U);
    zone.forced_status = miss;
    pass(96h);
    EXPECT_TRUE(holds());
    EXPECT_EQ(downgraded(), 25U);
}

TEST_F(Brake, AFaultSoonAfterResumingPullsItAgain) {
    services.policy.recheck_misses = 1;
    add_customers(40);
    withdraw(0, 12);
    pass(8h);
    ASSERT_TRUE(resume());
    pass(1h);
    zone.forced_status = miss;
    pass(72h);
    EXPECT_TRUE(holds());
    EXPECT_LE(downgraded(), 12U);
}

TEST_F(Brake, AnOwnerWhoDodgesEveryRecheckHoldsUpNoOtherDowngrade) {
    add_customers(4);
    withdraw(0, 1);
    for (int round = 0; round < 8; ++round) {
        prove(acme, "acme.com");
        pass(12h);
    }
    EXPECT_EQ(downgraded(), 1U);
}

TEST_F(Brake, LiftsWhenItIsTurnedOff) {
    add_customers(3);
    zone.forced_status = miss;
    pass(25h);
    ASSERT_TRUE(review_brake(services));
    services.policy.recheck_brake = 100;
    EXPECT_FALSE(review_brake(services));
}

using Labels = DomainLife;

TEST_F(Labels, ADomainAndAChallengeKeepTheirs) {
    const ChallengeId pending = publish(acme, "later.com");
    services.policy.label = "other";
    EXPECT_EQ(start_challenge(acme, "later.com").record.host, "_guard-verification");
    EXPECT_EQ(verify_challenge(acme, pending, false).domain.label, "guard");
    EXPECT_EQ(prove(acme, "new.com").label, "other");
    pass_days({found, found, found});
    EXPECT_THAT(emails(), SizeIs(0));
    pass_days({miss});
    EXPECT_THAT(column("SELECT body FROM outbox"),
                Contains(HasSubstr("_guard-verification.acme.com")));
}

TEST_F(Labels, OneThatIsNotKnownIsLearnedFromDnsAndNeverGuessed) {
    held.label.reset();
    {
        WriteTransaction transaction = store.write();
        save_domain(transaction, held);
        transaction.commit();
    }
    services.policy.label = "wrong";
    pass_days({found});
    EXPECT_EQ(standing(), "active 1");
    EXPECT_EQ(get_domain(acme, held.id).label, std::nullopt);

    enroll_label(store, "guard");
    enroll_label(store, "wrong");
    services.policy.former_labels = former_labels(store.read(), "wrong");
    EXPECT_THAT(services.policy.former_labels, ElementsAre("guard", "redirect-guard"));
    pass_days({found});
    EXPECT_EQ(standing(), "active 0");
    EXPECT_EQ(get_domain(acme, held.id).label, "guard");
}

}  // namespace
}  // namespace redirect_guard::world
