#include "sidecar/domains/brake.h"

#include "sidecar/domains/limits.h"
#include "sidecar/operations/audit_log.h"

namespace redirect_guard {
namespace {

Survey take_survey(const Transaction& transaction, unsigned percent, bool held) {
    return survey_of(select_watched_organizations(transaction, max_surveyed_organizations), percent,
                     held);
}

void move_brake(WriteTransaction& transaction, const Author& author, std::string_view action,
                const Survey& survey, bool holds) {
    save_brake(transaction, holds ? std::optional(author.time) : std::nullopt);
    record_event(
        transaction, author, {}, action, "",
        {{"organizations_missing", survey.missing}, {"organizations_rechecked", survey.rechecked}});
}

}  // namespace

std::optional<HeldBrake> find_held_brake(const Transaction& transaction, unsigned percent) {
    if (const std::optional<Time> since = brake_held_since(transaction)) {
        return HeldBrake{*since, take_survey(transaction, percent, true)};
    }
    return std::nullopt;
}

std::string explain(const HeldBrake& brake) {
    return "the brake on downgrades holds: the TXT records of " +
           std::to_string(brake.survey.missing) + " of the " +
           std::to_string(brake.survey.rechecked) +
           " organizations lately rechecked are newly missing. Check dns.resolvers and dns.label; "
           "if the records are really gone, run `redirect-guard recheck resume`";
}

Survey settle_brake(WriteTransaction& transaction, const Services& services) {
    const bool held = brake_held_since(transaction).has_value();
    const Survey survey = take_survey(transaction, services.policy.recheck_brake, held);
    if (survey.holds != held) {
        move_brake(transaction, {"recheck", services.now()}, held ? "brake.lifted" : "brake.pulled",
                   survey, survey.holds);
    }
    return survey;
}

std::optional<HeldBrake> review_brake(const Services& services) {
    const auto brake = find_held_brake(services.store.read(), services.policy.recheck_brake);
    if (!brake || brake->survey.holds) {
        return brake;
    }
    WriteTransaction transaction = services.store.write();
    const bool holds = settle_brake(transaction, services).holds;
    transaction.commit();
    return holds ? brake : std::nullopt;
}

std::optional<HeldBrake> resume_rechecks(Store& store, unsigned percent, Time now) {
    WriteTransaction transaction = store.write();
    const std::optional<HeldBrake> brake = find_held_brake(transaction, percent);
    if (brake) {
        confirm_losses(transaction, brake->since, now);
        move_brake(transaction, {"operator", now}, "brake.released", brake->survey, false);
        transaction.commit();
    }
    return brake;
}

}  // namespace redirect_guard
