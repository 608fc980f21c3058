#pragma once

#include <cstdint>
#include <optional>

#include "channel/cache/cache_writer.h"
#include "channel/fetch/allegiance.h"
#include "channel/messages/survey.h"
#include "channel/redis/connector.h"
#include "channel/runtime/holdoff.h"
#include "channel/runtime/trouble_log.h"

namespace redirect_guard {

/// Brings what Redis holds into the cache folder, and never anything older than is there.
class Fetcher {
public:
    Fetcher(const RedisAddress& address, const CacheFolder& folder,
            std::shared_ptr<const CachedSnapshot> in_use, const ChannelLog& log,
            const ChannelClock& clock, const Flag& stop);

    /// Runs while `lock` is the folder's. Throws `Stopped` when told to stop.
    /// `troubles` outlives the fetcher, so that the next one can log a trouble's end.
    void run(const Descriptor& lock, TroubleLog& troubles);
    /// One round of `run`, without its wait. Throws what keeps the folder from being current.
    void look();

private:
    /// A signer that no configured key vouches for, and when it will be believed.
    struct Stranger {
        PublicKey signer;
        SteadyClock::time_point believed_at;
    };

    void connect();
    void subscribe();
    void disconnect();
    void await_notice();
    void fetch();
    [[nodiscard]] std::optional<Allegiance> allegiance() const;
    [[nodiscard]] std::optional<SignedHead> choose(const Survey& survey) const;
    void note_company(const Survey& survey, const std::optional<SignedHead>& followed);
    void follow_updates(Redis& redis, Place place);
    void require_acceptable(const SignedHead& head, Version held);
    void require_known_signer(const SignedHead& head);
    void fetch_whole(Redis& redis, const SignedHead& head);
    void download(Redis& redis, const SignedHead& head, std::size_t& bytes);
    void confirm(const Head& head);
    void maintain_folder();
    void recover(TroubleLog& troubles, Severity severity, const std::string& trouble);

    const CacheFolder& folder_;
    const ChannelLog& log_;
    const ChannelClock& clock_;
    const Flag& stop_;
    Connector connector_;
    CacheWriter writer_;
    TroubleLog fold_troubles_;
    TroubleLog notice_troubles_;
    TroubleLog company_troubles_{log_};
    Backoff backoff_;
    FetchStatus status_;

    std::optional<Redis> redis_;
    /// Empty also while Redis forbids subscribing.
    std::optional<Redis> subscription_;
    SteadyClock::time_point last_heartbeat_;
    /// The latest time that a head has borne, by the sidecar's clock.
    std::int64_t latest_stamp_ = 0;
    std::optional<Stranger> stranger_;
    bool met_oversized_update_ = false;
    /// For the base with this ID.
    std::uint64_t wanted_base_ = 0;
    Holdoff download_holdoff_{clock_};
};

}  // namespace redirect_guard
