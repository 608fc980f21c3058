#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <map>

#include "scratch_database.h"
#include "sidecar/accounts/organizations.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/domains/challenges.h"
#include "sidecar/domains/patterns.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard::world {

/// Every top-level name is a suffix, and so is `pages.host.com`.
class TinySuffixList final : public SuffixList {
public:
    [[nodiscard]] std::optional<DomainName> registrable_domain(
        std::string_view host) const override {
        const std::size_t last_dot = host.rfind('.');
        if (last_dot == std::string_view::npos) {
            return std::nullopt;
        }
        return DomainName(std::string(host.substr(host.rfind('.', last_dot - 1) + 1)));
    }
    [[nodiscard]] std::vector<DomainName> boundaries(const DomainName& domain) const override {
        return domain.text() == "host.com" ? std::vector{DomainName("pages.host.com")}
                                           : std::vector<DomainName>{};
    }
    [[nodiscard]] Digest digest() const override { return {}; }
};

class Zone final : public Resolver {
public:
    std::vector<DnsAnswer> look_up(std::string_view name, RecordType /*type*/) override {
        if (const auto interruption = std::exchange(during_next_look_up, nullptr)) {
            interruption();
        }
        if (forced_status != DnsStatus::records) {
            return {{.status = forced_status}};
        }
        const auto found = records.find(name);
        if (found == records.end()) {
            return {{.status = DnsStatus::no_such_name}};
        }
        return {{.status = DnsStatus::records, .records = found->second}};
    }

    std::map<std::string, std::vector<std::string>, std::less<>> records;
    /// Any other value is the answer for every name.
    DnsStatus forced_status = DnsStatus::records;
    std::function<void()> during_next_look_up;
};

/// A real database, with a clock and a zone that the test controls.
class World : public testing::Test {
protected:
    World() {
        create_organization(acme, acme.caller.organization, "Acme");
        create_organization(rival, rival.caller.organization, "Rival");
    }

    ChallengeId publish(const Context& owner, const std::string& name) {
        const ChallengeReport report = start_challenge(owner, name);
        zone.records[report.record.name].push_back(report.record.value);
        return report.challenge.id;
    }

    Domain prove(const Context& owner, const std::string& name) {
        return verify_challenge(owner, publish(owner, name), false).domain;
    }

    static RegisteredPattern allow(const Context& owner, const std::string& pattern,
                                   const std::string& path_regex = "") {
        return register_pattern(owner, {pattern, Match::prefix, "", path_regex});
    }

    RedirectCheck check(const Context& owner, std::string_view url) {
        return check_redirect(store.read(), suffixes, judge, owner.caller.organization, url);
    }

    ScratchDatabase database;
    Store store{database.address()};
    Zone zone;
    TinySuffixList suffixes;
    Time now{std::chrono::days(20'000)};
    Services services{store,
                      zone,
                      suffixes,
                      [this] { return now; },
                      {"guard", 1, std::chrono::days(7), std::chrono::days(1)}};
    Context acme{services, {"operator", OrganizationId("acme")}};
    Context rival{services, {"operator", OrganizationId("rival")}};
    Judge judge;
};

/// The reason of the failure that `operation` throws.
inline std::string refusal_of(const std::function<void()>& operation) {
    try {
        operation();
    } catch (const Failure& failure) {
        return failure.reason;
    }
    return "not refused";
}

}  // namespace redirect_guard::world
