#include "sidecar/rollout/rollout.h"

#include <iterator>
#include <limits>
#include <utility>

#include "sidecar/base/identifiers.h"
#include "sidecar/base/json.h"
#include "sidecar/operations/failure.h"
#include "sidecar/rollout/limits.h"
#include "sidecar/store/organizations.h"

namespace redirect_guard {
namespace {

constexpr std::int64_t everyone = std::numeric_limits<std::int64_t>::max();

Coverage read_coverage(const Transaction& transaction, Window window, Time now) {
    return coverage_of(read_feedback_history(transaction, first_hour_needed(window, now)), window,
                       now);
}

RolloutCounts count_by_readiness(const Transaction& transaction, const Coverage& coverage) {
    RolloutCounts counts{.enforced = count_enforced_organizations(transaction)};
    for_each_conduct(transaction, "", everyone, [&](const Conduct& conduct) {
        const Readiness readiness = readiness_of(finding_of(conduct, coverage));
        counts.ready += readiness == Readiness::ready ? 1 : 0;
        counts.not_ready += readiness == Readiness::not_ready ? 1 : 0;
        counts.silent += readiness == Readiness::silent ? 1 : 0;
    });
    return counts;
}

/// So that each organization's members find the change in their own audit log.
void record_for_each(WriteTransaction& transaction, const Author& author, const BatchId& batch,
                     const std::vector<OrganizationId>& organizations, Enforcement enforcement) {
    if (organizations.size() > max_batch_audited_singly) {
        return;
    }
    for (const OrganizationId& id : organizations) {
        record_event(transaction, author, id, "organization.enforcement_changed", id.text(),
                     {{"enforcement", name_of(enforcement)}, {"batch_id", batch}});
    }
}

}  // namespace

RolloutOverview survey_rollout(Store& store, Window window, Time now) {
    const Transaction transaction = store.read();
    const auto history = read_feedback_history(transaction, first_hour_needed(window, now));
    const Coverage coverage = coverage_of(history, window, now);
    return {.counts = count_by_readiness(transaction, coverage),
            .doubt = coverage.doubt,
            .last_batch = find_last_batch(transaction),
            .hours = chart_of(history, coverage, now)};
}

Page<Assessment> list_assessments(Store& store, Window window, Time now,
                                  std::optional<Readiness> wanted, const PageRequest& page) {
    const Transaction transaction = store.read();
    const Coverage coverage = read_coverage(transaction, window, now);
    std::vector<Assessment> rows;
    std::string last = page.after;
    const auto consider = [&](Conduct conduct) {
        last = conduct.id.text();
        const Finding finding = finding_of(conduct, coverage);
        if (rows.size() <= page.limit && (!wanted || readiness_of(finding) == *wanted)) {
            std::string message = explain_finding(conduct, coverage);
            rows.push_back({std::move(conduct), finding, std::move(message)});
        }
    };
    for (bool more = true; more && rows.size() <= page.limit;) {
        // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): `consider` changes `last`
        const std::string after = last;
        for_each_conduct(transaction, after, organizations_per_look, consider);
        more = last != after;
    }
    return page_of<Assessment, OrganizationId>(std::move(rows), page, &Assessment::id);
}

Enforced enforce_ready(Store& store, const std::string& actor, Window window,
                       const std::function<Time()>& now) {
    WriteTransaction transaction = store.write();
    // Read only now: another writer may have held the database, and feedback with it, for long.
    const Author author(actor, now());
    const Coverage coverage = read_coverage(transaction, window, author.time);
    std::vector<OrganizationId> ready;
    for_each_conduct(transaction, "", everyone, [&](Conduct conduct) {
        if (finding_of(conduct, coverage) == Finding::clean) {
            ready.push_back(std::move(conduct.id));
        }
    });
    if (ready.empty()) {
        return {.batch = std::nullopt, .doubt = coverage.doubt};
    }
    const Batch batch{BatchId(new_identifier("batch_")), std::ssize(ready)};
    enforce_as_batch(transaction, batch.id, ready);
    record_for_each(transaction, author, batch.id, ready, Enforcement::on);
    record_event(transaction, author, {}, "rollout.enforced", batch.id.text(),
                 {{"organizations", batch.organizations}, {"days", Json::encoded(window.text())}});
    transaction.commit();
    return {.batch = batch, .doubt = std::nullopt};
}

Batch revert_batch(Store& store, const Author& author, const std::optional<BatchId>& id) {
    WriteTransaction transaction = store.write();
    const BatchId batch = id ? *id : find_last_batch(transaction).value_or(Batch{}).id;
    const std::vector<OrganizationId> organizations = dissolve_batch(transaction, batch);
    if (organizations.empty()) {
        throw Failure("unknown_batch",
                      id ? "No organization is in the batch " + id->text() + "."
                         : "There is no batch to take back.",
                      "It may have been taken back already. To put one organization in report, "
                      "set its enforcement.");
    }
    record_for_each(transaction, author, batch, organizations, Enforcement::report);
    record_event(transaction, author, {}, "rollout.reverted", batch.text(),
                 {{"organizations", organizations.size()}});
    transaction.commit();
    return {batch, std::ssize(organizations)};
}

}  // namespace redirect_guard
