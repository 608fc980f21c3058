#include "sidecar/domains/brake_rule.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "../edge/property.h"
#include "sidecar/domains/recheck_rule.h"

namespace redirect_guard {
namespace {

using std::chrono::milliseconds;
using Organizations = std::vector<WatchedOrganization>;

Time at(int tick) {
    return Time(milliseconds(tick));
}

/// The rule in the words of docs/domains.md.
bool model_holds(const Organizations& latest, unsigned percent, bool held) {
    std::string row;
    for (const WatchedOrganization& each : latest) {
        row += !each.rechecked_at ? "" : each.missing ? "x" : ".";
    }
    const auto missing = static_cast<double>(std::ranges::count(row, 'x'));
    const unsigned limit = held && row.size() == 1000 ? percent / 2 : percent;
    const bool over = missing / static_cast<double>(row.size()) > limit / 100.0 + 1e-9;
    const bool enough = missing >= 10 || (missing >= 3 && row.find('.') == std::string::npos);
    return percent < 100 && ((over && enough) || row.starts_with(std::string(20, 'x')));
}

Organizations any_organizations() {
    const int size = *rc::gen::element(any_below(15), any_below(300), 1000);
    const int run = any_below(2) * any_below(25);
    const int missing = any_below(size / *rc::gen::element(1, 5) + 1);
    const int rechecked = size - any_below(2) * any_below(size + 1);
    Organizations latest;
    for (int index = 0; index < size; ++index) {
        latest.push_back({at(1), index < rechecked ? std::optional(at(5000 - index)) : std::nullopt,
                          index < run || index >= size - missing});
    }
    return latest;
}

TEST(BrakeRule, AgreesWithItsModel) {
    expect_property(1500, [] {
        const Organizations latest = any_organizations();
        const unsigned percent = *rc::gen::element(0U, 1U, 10U, 10U, 50U, 99U, 100U);
        const bool held = any_below(2) == 1;
        RC_ASSERT(survey_of(latest, percent, held).holds == model_holds(latest, percent, held));
    });
}

TEST(BrakeRule, TakesOverTheShareAndTenOrThreeThatAreAll) {
    EXPECT_TRUE(is_mass_loss(10, 99, 10));
    EXPECT_FALSE(is_mass_loss(10, 100, 10));
    EXPECT_FALSE(is_mass_loss(9, 10, 10));
    EXPECT_TRUE(is_mass_loss(3, 3, 10));
    EXPECT_FALSE(is_mass_loss(2, 2, 10));
    EXPECT_FALSE(is_mass_loss(0, 0, 0));
    EXPECT_FALSE(is_mass_loss(40, 40, 100));
}

/// Organizations with one domain each, whose look-ups take any time up to three intervals.
class Fleet {
public:
    Fleet(int size, unsigned misses, int interval)
        : policy_{.recheck_interval = milliseconds(interval), .recheck_misses = misses} {
        for (int index = 0; index < size; ++index) {
            members_.push_back({{.name = DomainName(std::to_string(index) + ".com")}, {at(0)}});
            begin_look_up(index, 1 + any_below(interval));
        }
    }

    /// The first `lost` records are missing for each look-up that begins at `from` or later.
    void run(int lost, int from, int until) {
        while (ends_.begin()->first < until) {
            const auto [now, index] = *ends_.begin();
            ends_.erase(ends_.begin());
            finish(members_[index], index < lost && members_[index].begun >= from, at(now));
            const auto due = members_[index].domain.next_check_at.value().time_since_epoch();
            begin_look_up(index, static_cast<int>(due.count()));
        }
    }

    [[nodiscard]] std::ptrdiff_t downgraded() const {
        return std::ranges::count(members_, DomainStatus::downgraded,
                                  [](const Member& each) { return each.domain.status; });
    }

    bool held = false;

private:
    struct Member {
        Domain domain;
        WatchedOrganization watch;
        int begun = 0;
    };

    void begin_look_up(int index, int due) {
        const auto interval = static_cast<int>(policy_.recheck_interval.count());
        members_[index].begun = due;
        ends_.emplace(due + (any_below(4) == 0 ? any_below(3 * interval) : 0), index);
    }

    void finish(Member& member, bool missing, Time now) {
        Proof proof;
        proof.outcome = missing ? ProofOutcome::missing : ProofOutcome::found;
        proof.seen_under = missing ? std::nullopt : std::optional("guard");
        const CheckedDomain checked = after_recheck(member.domain, proof, policy_, now);
        member.domain = checked.domain;
        member.watch.rechecked_at = at(member.begun);
        if (checked.missed) {
            const Survey survey = survey_of(watched(), policy_.recheck_brake, held);
            held = survey.holds;
            member.domain = after_miss(member.domain, survey, policy_, now).domain;
        }
    }

    [[nodiscard]] Organizations watched() const {
        Organizations latest;
        for (const auto& [domain, watch, begun] : members_) {
            if (domain.status == DomainStatus::active && !domain.loss_confirmed) {
                latest.push_back(watch);
                latest.back().missing = domain.doubted_since.has_value();
            }
        }
        std::ranges::sort(latest, std::greater(), &WatchedOrganization::rechecked_at);
        return latest;
    }

    Policy policy_;
    std::vector<Member> members_;
    std::multimap<int, int> ends_;
};

TEST(BrakeRule, AMassLossDowngradesNothingAndAnyOtherDowngradesAll) {
    expect_property(150, [] {
        const int size = 1 + any_below(24);
        const int lost = any_below(2) == 0 ? size : any_below(size + 1);
        const int interval = *rc::gen::element(1, 7, 1000);
        Fleet fleet(size, 1 + any_below(3), interval);
        fleet.run(lost, (5 + any_below(3)) * interval + any_below(interval), 40 * interval);
        const bool mass = lost >= 10 || (lost >= 3 && lost == size);
        RC_ASSERT(fleet.held == mass);
        RC_ASSERT(fleet.downgraded() == (mass ? 0 : lost));
    });
}

}  // namespace
}  // namespace redirect_guard
