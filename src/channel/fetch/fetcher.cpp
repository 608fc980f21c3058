#include "channel/fetch/fetcher.h"

#include <algorithm>
#include <utility>

#include "channel/messages/bases.h"
#include "channel/messages/chain.h"
#include "channel/messages/version_clock.h"
#include "channel/runtime/channel_limits.h"

namespace redirect_guard {
namespace {

/// Redis answers, but has nothing usable. The sidecar finds that out by itself, and mends it.
struct Unusable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace

Fetcher::Fetcher(const RedisAddress& address, const CacheFolder& folder,
                 std::shared_ptr<const CachedSnapshot> in_use, const ChannelLog& log,
                 const ChannelClock& clock, const Flag& stop)
    : folder_(folder),
      log_(log),
      clock_(clock),
      stop_(stop),
      connector_(address, clock, stop),
      writer_(folder, std::move(in_use), clock),
      fold_troubles_(log),
      notice_troubles_(log),
      status_(folder.read_status().value_or(FetchStatus{})) {}

void Fetcher::run(const Descriptor& lock, TroubleLog& troubles) {
    // The last fetcher lost Redis, and has exited since, as in a reload.
    if (status_.confirmed_at != 0 && status_.connected == 0) {
        troubles.inherit(Severity::warning);
    }
    while (folder_.is_locked_by(lock)) {
        try {
            look();
            troubles.clear("following Redis again");
            backoff_.reset();
            await_notice();
        } catch (const Stopped&) {
            throw;
        } catch (const RedisError& error) {
            disconnect();
            recover(troubles, Severity::warning,
                    to_string(connector_.address()) + ": " + error.what());
        } catch (const Unusable& error) {
            recover(troubles, Severity::warning,
                    to_string(connector_.address()) + ": " + error.what());
        } catch (const std::exception& error) {
            recover(troubles, Severity::error, error.what());
        }
    }
}

void Fetcher::look() {
    maintain_folder();
    connect();
    fetch();
    folder_.write_status(status_);
}

void Fetcher::maintain_folder() {
    writer_.maintain();
    if (writer_.fold_failure().empty()) {
        fold_troubles_.clear("the cached snapshot is compact again");
    } else {
        fold_troubles_.report(Severity::error,
                              "cannot compact the cached snapshot: " + writer_.fold_failure());
    }
}

void Fetcher::recover(TroubleLog& troubles, Severity severity, const std::string& trouble) {
    troubles.report(severity, trouble + (writer_.current() != nullptr
                                             ? "; keeping the last good snapshot"
                                             : "; refusing redirects until there is a snapshot"));
    try {
        folder_.write_status(status_);
    } catch (const std::system_error&) {
        // The trouble just reported matters more, and is probably the same.
    }
    pause_for(backoff_.next(), stop_);
}

void Fetcher::connect() {
    if (redis_ && clock_.now() - last_heartbeat_ < channel_limits::max_quiet_time &&
        !connector_.has_moved(*redis_)) {
        return;
    }
    disconnect();
    redis_.emplace(connector_.connect());
    subscribe();
    last_heartbeat_ = clock_.now();
    status_.connected = 1;
}

void Fetcher::subscribe() {
    if (subscription_.emplace(connector_.connect()).run_if_allowed({"SUBSCRIBE", notice_channel})) {
        notice_troubles_.clear("subscribed to notices again");
    } else {
        subscription_.reset();
        notice_troubles_.report(Severity::warning, std::string("may not subscribe to ") +
                                                       notice_channel + "; polling instead");
    }
}

void Fetcher::disconnect() {
    redis_.reset();
    subscription_.reset();
    status_.connected = 0;
}

void Fetcher::await_notice() {
    if (!subscription_) {
        pause_for(channel_limits::beat_interval, stop_);
        return;
    }
    Redis& subscription = *subscription_;
    if (!subscription.receive(channel_limits::beat_interval)) {
        // A half-open connection is silent too, so silence has to be questioned.
        subscription.run_if_allowed({"PING"});
    }
    // One look serves any number of notices.
    const auto deadline = SteadyClock::now() + channel_limits::first_retry_delay;
    while (SteadyClock::now() < deadline && subscription.receive(Milliseconds(0))) {
    }
}

void Fetcher::fetch() {
    Redis& redis = redis_.value();
    // The head is read first, so that the chain reaches at least as far.
    const Reply value = redis.run(head_query(redis));
    const Version held = writer_.current() != nullptr ? writer_.current()->version() : 0;
    follow_updates(redis);
    const Result<SignedHead> head = open_head(value.text);
    if (!head) {
        throw Unusable(value.text.empty() ? "no snapshot has been published"
                                          : head.problem().message);
    }
    require_acceptable(*head, held);
    const CachedSnapshot* current = writer_.current();
    if (current == nullptr || current->version() < head->head.version ||
        current->signer != head->signer) {
        fetch_whole(redis, *head);
    }
    confirm(head->head);
}

/// An oversized value may lie among the updates before the base, where no sidecar looks. So after
/// meeting one, the edge goes by the head alone for once.
void Fetcher::follow_updates(Redis& redis) {
    const CachedSnapshot* current = writer_.current();
    if (std::exchange(met_oversized_update_, false) || current == nullptr) {
        return;
    }
    try {
        const Chain chain(redis, current->version(), current->signer,
                          channel_limits::max_followed_pages, clock_);
        if (!chain.tables().empty()) {
            writer_.apply(chain.tables());
        }
    } catch (const OversizedReply&) {
        met_oversized_update_ = true;
        throw;
    }
}

/// `held` is the version that this edge had when it read the head.
void Fetcher::require_acceptable(const SignedHead& head, Version held) {
    if (!folder_.trusts(head.signer)) {
        throw Unusable("the snapshot is not signed by a trusted key");
    }
    if (is_far_ahead(head.head.version, held, clock_)) {
        throw Unusable("the snapshot's version is far in the future: check the clocks");
    }
    require_known_signer(head);
    if (head.head.version < held) {
        // A replay, a lagging replica or a restored database: none vouches for what is held.
        throw Unusable("the snapshot in Redis is older than this edge's");
    }
}

/// Without keys, a sidecar with a new key looks just like one that was aimed here by mistake.
/// Only the mistake is soon overwritten. Waiting out a version's lead over the clock as well means
/// that the rightful sidecar's next commit passes it.
void Fetcher::require_known_signer(const SignedHead& head) {
    const CachedSnapshot* current = writer_.current();
    if (current == nullptr || current->signer == head.signer || !folder_.trusts_anyone()) {
        stranger_.reset();
        return;
    }
    if (!stranger_ || stranger_->signer != head.signer) {
        using std::chrono::microseconds;
        const microseconds lead(
            static_cast<std::int64_t>(head.head.version - version_by_clock(clock_)));
        const auto probation = std::max<microseconds>(lead, channel_limits::stranger_probation);
        stranger_ = {head.signer, clock_.now() + probation};
    }
    if (clock_.now() < stranger_->believed_at) {
        throw Unusable("the snapshot has a new signer, and will be taken if it stays");
    }
}

void Fetcher::fetch_whole(Redis& redis, const SignedHead& head) {
    if (std::exchange(wanted_base_, head.head.base.id) != head.head.base.id) {
        download_holdoff_.reset();
    }
    download_holdoff_.check();
    std::size_t bytes = 0;
    try {
        download(redis, head, bytes);
        download_holdoff_.reset();
    } catch (const RedisError& error) {
        // The next connection is not to blame.
        download_holdoff_.fail(std::make_exception_ptr(Unusable(error.what())), bytes);
        throw;
    } catch (const std::exception&) {
        download_holdoff_.fail(std::current_exception(), bytes);
        throw;
    }
}

/// Counts in `bytes` how much it has read.
void Fetcher::download(Redis& redis, const SignedHead& head, std::size_t& bytes) {
    const Base& base = head.head.base;
    const Chain chain(redis, base.version, head.signer, channel_limits::max_followed_pages, clock_);
    bytes = chain.bytes();
    if (chain.version() < head.head.version) {
        throw Unusable(chain.obstacle());
    }
    if (writer_.current() != nullptr && chain.version() < writer_.current()->version()) {
        throw Unusable("the snapshot in Redis is older than this edge's");
    }
    PendingFile file(folder_.path());
    std::string piece;
    for (std::uint64_t index = 0; index < base.chunk_count; ++index) {
        const Result<std::string> chunk = download_chunk(redis, base, index, head.signer);
        if (!chunk) {
            throw Unusable(is_unknown_format(chunk.problem())
                               ? chunk.problem().message
                               : "a part of the snapshot is missing or damaged");
        }
        bytes += chunk->size();
        piece += *chunk;
        if (piece.size() >= channel_limits::large_page_bytes || index + 1 == base.chunk_count) {
            file.append(piece);
            piece.clear();
        }
    }
    writer_.replace(file, chain.tables(), head.signer);
    log_(Severity::info, "fetched a whole snapshot, version " + std::to_string(chain.version()));
}

/// A replayed head carries its old time, so it confirms nothing new. One from a fast clock counts
/// as of now, but only the first time that it is seen.
void Fetcher::confirm(const Head& head) {
    const std::int64_t now = clock_.wall_time();
    if (head.confirmed_at > now + Milliseconds(channel_limits::max_clock_lead).count()) {
        throw Unusable("the sidecar's heartbeat is far in the future: check the clocks");
    }
    // The fetcher before this one may have counted the first that this one sees.
    const bool seen =
        latest_stamp_ == 0 ? status_.confirmed_at != 0 : head.confirmed_at <= latest_stamp_;
    latest_stamp_ = std::max(latest_stamp_, head.confirmed_at);
    if (head.confirmed_at > now && seen) {
        return;
    }
    const std::int64_t time = std::min(head.confirmed_at, now);
    // The second test is for a clock that has been set back.
    if (time > status_.confirmed_at || status_.confirmed_at > now) {
        status_.version = head.version;
        status_.confirmed_at = time;
        last_heartbeat_ = clock_.now();
    }
}

}  // namespace redirect_guard
