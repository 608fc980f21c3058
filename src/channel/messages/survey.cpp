#include "channel/messages/survey.h"

#include <algorithm>

#include "channel/runtime/channel_limits.h"
#include "snapshot/bytes.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_roster_bytes = channel_limits::max_installations * sizeof(InstallationId);

std::vector<InstallationId> read_roster(std::string_view value) {
    std::vector<InstallationId> roster;
    for (; value.size() >= sizeof(InstallationId); value.remove_prefix(sizeof(InstallationId))) {
        const auto id = read_as<InstallationId>(value.data());
        if (id != InstallationId::unnamed && std::ranges::count(roster, id) == 0) {
            roster.push_back(id);
        }
    }
    return roster;
}

void add_listed_heads(Redis& redis, Survey& survey) {
    std::vector<Command> queries;
    queries.reserve(survey.roster.size());
    for (const InstallationId id : survey.roster) {
        queries.push_back(head_query(redis, id));
    }
    const std::vector<Reply> replies = redis.run_all(queries);
    for (std::size_t index = 0; index < replies.size(); ++index) {
        const Result<SignedHead> head = open_head(replies[index].text);
        if (head && head->installation.id == survey.roster[index]) {
            survey.heads.emplace_back(*head).place = survey.roster[index];
        }
    }
}

}  // namespace

const SignedHead* Survey::head_at(Place place) const {
    const auto found = std::ranges::find(heads, place, &SignedHead::place);
    return found == heads.end() ? nullptr : &*found;
}

Survey take_survey(Redis& redis, std::vector<Command> first) {
    first.push_back(head_query(redis));
    first.push_back({"GETRANGE", roster_key(redis), "0", std::to_string(max_roster_bytes - 1)});
    const std::vector<Reply> replies = redis.run_all(first);
    const std::string& common = replies.at(replies.size() - 2).text;

    Survey survey;
    if (const Result<SignedHead> head = open_head(common)) {
        survey.heads.push_back(*head);
    } else {
        survey.vacancy = common.empty() ? "no snapshot has been published" : head.problem().message;
    }
    survey.roster = read_roster(replies.back().text);
    if (!survey.roster.empty()) {
        add_listed_heads(redis, survey);
    }
    return survey;
}

Command enroll(const Redis& redis, std::vector<InstallationId> roster, InstallationId id) {
    roster.insert(roster.begin(), id);
    std::string value;
    for (const InstallationId each : roster) {
        value += bytes_of(each);
    }
    return {"SET", roster_key(redis), value.substr(0, max_roster_bytes)};
}

bool is_silent(std::int64_t time, std::int64_t now) {
    return time < now - Milliseconds(channel_limits::installation_silence).count();
}

bool is_company(const SignedHead& other, std::int64_t now) {
    return other.place == common_place || !is_silent(other.head.confirmed_at, now);
}

bool is_head_of(const SignedHead& head, const Installation& own,
                const std::optional<PublicKey>& signer, std::int64_t now) {
    if (head.installation.id != InstallationId::unnamed || own.id == InstallationId::unnamed) {
        return head.installation.id == own.id;
    }
    // The migration that names a database also silences its sidecars of the older release.
    return head.head.version == own.last_unnamed_version ||
           (own.served_unnamed && signer.value_or(head.signer) == head.signer &&
            is_silent(head.head.confirmed_at, now));
}

std::string names_of(const std::vector<InstallationId>& installations) {
    std::string names;
    for (const InstallationId id : installations) {
        names += names.empty() ? "" : ", ";
        names += id == InstallationId::unnamed ? "an installation of an earlier release"
                                               : "installation " + to_string(id);
    }
    return names;
}

}  // namespace redirect_guard
