#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "channel/messages/survey.h"
#include "channel/runtime/clock.h"
#include "channel/runtime/trouble_log.h"

namespace redirect_guard {

/// Where in Redis a publisher writes, given who else is there. It leaves another installation's
/// values alone, unless it is told to replace that installation.
class Tenancy {
public:
    Tenancy(const PublicKey& signer, const ChannelLog& log, const ChannelClock& clock)
        : signer_(signer), clock_(clock), troubles_(log) {}

    /// Chooses the place, and has the next transaction depend on its head staying the same. Gives
    /// that head if it is this installation's, under this key.
    std::optional<Head> watch(Redis& redis, const Installation& own);
    /// Adds what writes `head` in that place.
    void add_commands(const Redis& redis, std::vector<Command>& commands, const Head& head,
                      const SigningKey& key);

    /// For a head of this installation whose `version` its database has not reached.
    void note_lead(Version version);

    /// While this is on, each head that is written calls every edge over.
    void set_replacing(bool replacing) { replacing_ = replacing; }

    [[nodiscard]] Place place() const { return place_; }
    /// How many other installations publish to this Redis.
    [[nodiscard]] std::size_t company() const { return company_; }
    /// The highest version that an edge may have from any head seen so far.
    [[nodiscard]] Version highest_version() const { return highest_version_; }
    /// The bases that heads in other places name.
    [[nodiscard]] std::vector<Base> bases_of_others() const;

private:
    [[nodiscard]] bool is_own(const SignedHead& head) const;
    [[nodiscard]] Place choose_place() const;
    void note_company();
    void add_replacement(const Redis& redis, std::vector<Command>& commands);

    const PublicKey signer_;
    const ChannelClock& clock_;
    TroubleLog troubles_;
    Installation own_;
    Survey survey_;
    Place place_ = common_place;
    std::size_t company_ = 0;
    Version highest_version_ = 0;
    /// It is kept in the head alone. From a database it would follow a sidecar to the wrong Redis.
    std::int64_t replaced_at_ = 0;
    bool replacing_ = false;
    bool has_held_head_ = false;
    /// When a sidecar with a copy of this database last overwrote the head.
    std::int64_t copy_seen_at_ = 0;
    /// The last version by which Redis led the database, and when that was first seen.
    Version lead_ = 0;
    std::int64_t lead_seen_at_ = 0;
};

}  // namespace redirect_guard
