#pragma once

#include <future>
#include <optional>
#include <vector>

#include "channel/messages/messages.h"
#include "channel/publish/eviction_watch.h"
#include "channel/publish/integrity_check.h"
#include "channel/publish/tenancy.h"
#include "channel/redis/connector.h"
#include "channel/runtime/holdoff.h"
#include "channel/runtime/trouble_log.h"
#include "redirect_guard/publisher.h"

namespace redirect_guard {

/// Brings Redis level with the database. The head in Redis says where it stands, and each write
/// is conditional on that head, so that publishers need no leader and versions stay in order.
class Publication {
public:
    Publication(RedisAddress address, SigningKey key, SnapshotSource& source, ChannelLog log,
                const ChannelClock& clock, const Flag& stop);

    /// Publishes what is new and confirms the rest. Returns the version that Redis then has.
    Version publish();
    /// Checks a piece of what Redis holds, and starts on a new base if the chain has grown long.
    void maintain();
    /// Throws `RedisTooSmall` if Redis takes snapshots but does not keep them.
    void require_room();
    /// Publishes in the common place, and calls over the edges of every other installation.
    Version replace_others();
    [[nodiscard]] std::size_t company() const { return tenancy_.company(); }

private:
    Redis& redis();
    std::optional<Head> read_head();
    bool try_advance(Version floor);
    bool try_publish();
    bool try_extend(Head head, const std::optional<Changes>& changes, std::int64_t now);
    bool try_replace(const std::optional<Head>& seen);
    Base upload_whole(Version floor);
    void append_update(std::vector<Command>& commands, Head& head, const Changes& changes);
    std::optional<Changes> small_changes_since(Version since);
    std::optional<Base> take_fresh_base(const Head& head);
    bool commit(std::vector<Command> commands, const Head& head);
    void announce(Version version);

    const SigningKey key_;
    const PublicKey signer_;
    SnapshotSource& source_;
    const ChannelLog log_;
    const ChannelClock& clock_;
    TroubleLog database_troubles_;
    TroubleLog clock_troubles_;
    TroubleLog notice_troubles_;

    Connector connector_;
    std::optional<Redis> redis_;
    Tenancy tenancy_{signer_, log_, clock_};
    IntegrityCheck integrity_check_;
    /// The last head that this key signed: what edges probably hold.
    std::optional<Head> last_head_;
    /// The ID of a base that the integrity check found damaged, or with a broken chain.
    std::optional<std::uint64_t> damaged_;
    /// A backup may have been restored, with edges ahead of it and of Redis. A new version passes
    /// them, and a second, `max_clock_lead` later, passes those that a fast clock had led on.
    SteadyClock::time_point next_advance_;
    bool advanced_once_ = false;
    /// Whether the base that is yet to be published has had its new version.
    bool advanced_for_base_ = false;
    Holdoff upload_holdoff_{clock_};
    EvictionWatch eviction_{clock_};
    std::future<Base> fresh_base_;
};

}  // namespace redirect_guard
