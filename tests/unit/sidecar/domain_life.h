#pragma once

#include <gmock/gmock.h>

#include "sidecar/domains/rechecks.h"
#include "sidecar/store/members.h"
#include "world.h"

namespace redirect_guard::world {

using namespace std::chrono_literals;

/// Acme holds acme.com, and each organization has an owner who gets email.
class DomainLife : public World {
protected:
    static constexpr auto lease = 1min;

    DomainLife() {
        services.sends_email = true;
        WriteTransaction transaction = store.write();
        for (const std::string name : {"acme", "rival"}) {
            save_member(transaction, {MemberId("mem_" + name), OrganizationId(name),
                                      name + "@mail.test", Role::owner, now});
        }
        transaction.commit();
    }

    /// Lets a day pass, and runs the rechecks that are due. Says how many there were.
    std::size_t pass_a_day() {
        now += 24h;
        std::vector<Recheck> due = claim_and_look_up();
        finish_rechecks(services, due);
        return due.size();
    }

    /// One day for each answer that every name then gets; `records` stands for the zone's own.
    void pass_days(const std::vector<DnsStatus>& answers) {
        for (const DnsStatus answer : answers) {
            zone.forced_status = answer;
            pass_a_day();
        }
        zone.forced_status = DnsStatus::records;
    }

    std::vector<Recheck> claim_and_look_up() {
        std::vector<Recheck> due = claim_rechecks(services, 1000, lease);
        for (Recheck& recheck : due) {
            recheck.proof = look_for_record(services, recheck.domain);
        }
        return due;
    }

    Acquisition take_over(const Context& claimant) {
        return verify_challenge(claimant, publish(claimant, "acme.com"), true);
    }

    /// Acme's claim, as "active 2" or "downgraded takeover".
    std::string standing() {
        const Domain domain = get_domain(acme, held.id);
        return std::string(to_string(domain.status)) + ' ' +
               domain.downgrade_reason.value_or(std::to_string(domain.consecutive_misses));
    }

    std::vector<std::string> column(const char* sql) {
        return store.read().all(sql, {}, [](const Row& row) { return row.copy(0); });
    }

    /// As "recipient: subject", oldest first.
    std::vector<std::string> emails() {
        return column("SELECT recipient || ': ' || subject FROM outbox ORDER BY id");
    }

    bool admits(const Context& owner, std::string_view url) {
        return !is_refusal(check(owner, url).reason);
    }

    Domain held = prove(acme, "acme.com");
};

inline constexpr DnsStatus found = DnsStatus::records;
inline constexpr DnsStatus miss = DnsStatus::no_such_name;
inline constexpr DnsStatus servfail = DnsStatus::server_failure;

/// Matches an email to the organization's owner whose subject has these words.
inline auto email_to(const std::string& organization, const std::string& words) {
    return testing::AllOf(testing::StartsWith(organization + '@'), testing::HasSubstr(words));
}

}  // namespace redirect_guard::world
