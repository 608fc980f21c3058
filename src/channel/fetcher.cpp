#include "channel/fetcher.h"

#include <algorithm>

#include "channel/bases.h"
#include "channel/chain.h"
#include "channel/channel_limits.h"

namespace redirect_guard {
namespace {

/// Redis answers, but has nothing usable. The sidecar finds that out by itself, and mends it.
struct Unusable : std::runtime_error {
    using std::runtime_error::runtime_error;
};

}  // namespace

Fetcher::Fetcher(const RedisAddress& address, const CacheFolder& folder,
                 std::shared_ptr<const CachedSnapshot> in_use, const ChannelLog& log,
                 const Flag& stop)
    : address_(address),
      folder_(folder),
      log_(log),
      stop_(stop),
      writer_(folder, std::move(in_use)),
      troubles_(log),
      status_(folder.read_status().value_or(FetchStatus{})) {}

void Fetcher::run(const Descriptor& lock) {
    while (folder_.is_locked_by(lock)) {
        try {
            writer_.maintain();
            connect();
            fetch();
            folder_.write_status(status_);
            troubles_.clear("following Redis again");
            backoff_.reset();
            await_notice();
        } catch (const Stopped&) {
            throw;
        } catch (const RedisError& error) {
            disconnect();
            recover(Severity::warning, to_string(address_) + ": " + error.what());
        } catch (const Unusable& error) {
            recover(Severity::warning, to_string(address_) + ": " + error.what());
        } catch (const std::exception& error) {
            recover(Severity::error, error.what());
        }
    }
}

void Fetcher::recover(Severity severity, const std::string& trouble) {
    troubles_.report(severity, trouble + (writer_.current() != nullptr
                                              ? "; keeping the last good snapshot"
                                              : "; refusing redirects until there is a snapshot"));
    try {
        folder_.write_status(status_);
    } catch (const std::system_error&) {
        // The trouble just reported matters more, and is probably the same.
    }
    if (stop_.wait(backoff_.next())) {
        throw Stopped();
    }
}

void Fetcher::connect() {
    if (redis_ && SteadyClock::now() - last_heartbeat_ < channel_limits::max_quiet_time) {
        return;
    }
    disconnect();
    redis_.emplace(address_, stop_);
    subscription_.emplace(address_, stop_).run({"SUBSCRIBE", notice_channel});
    last_heartbeat_ = SteadyClock::now();
    status_.connected = 1;
}

void Fetcher::disconnect() {
    redis_.reset();
    subscription_.reset();
    status_.connected = 0;
}

void Fetcher::await_notice() {
    Redis& subscription = subscription_.value();
    const bool noticed = subscription.receive(channel_limits::beat_interval).has_value();
    if (!noticed) {
        // A half-open connection is silent too, so ask.
        subscription.run({"PING"});
    }
    // One look serves any number of notices.
    const auto deadline = SteadyClock::now() + channel_limits::first_retry_delay;
    while (SteadyClock::now() < deadline && subscription.receive(Milliseconds(0))) {
    }
}

void Fetcher::fetch() {
    Redis& redis = redis_.value();
    // The head is read first, so that the chain reaches at least as far.
    const Reply value = redis.run({"GET", head_key});
    if (const CachedSnapshot* current = writer_.current()) {
        const Chain chain(redis, current->version(), current->signer,
                          channel_limits::max_followed_pages);
        if (!chain.tables().empty()) {
            writer_.apply(chain.tables());
        }
    }
    const Result<SignedHead> head = open_head(value.text);
    if (!head) {
        throw Unusable(value.nil ? "no snapshot has been published" : head.problem().message);
    }
    if (!folder_.trusts(head->signer)) {
        throw Unusable("the snapshot is not signed by a trusted key");
    }
    if (writer_.current() == nullptr || writer_.current()->version() < head->head.version) {
        fetch_whole(redis, *head);
    }
    confirm(head->head);
}

void Fetcher::fetch_whole(Redis& redis, const SignedHead& head) {
    const Base& base = head.head.base;
    const Chain chain(redis, base.version, head.signer, channel_limits::max_followed_pages);
    if (chain.version() < head.head.version) {
        throw Unusable("an update is missing or damaged");
    }
    PendingFile file(folder_.path());
    std::string piece;
    for (std::uint64_t index = 0; index < base.chunk_count; ++index) {
        const auto chunk = download_chunk(redis, base, index, head.signer);
        if (!chunk) {
            throw Unusable("a part of the snapshot is missing or damaged");
        }
        piece += *chunk;
        if (piece.size() >= channel_limits::large_page_bytes || index + 1 == base.chunk_count) {
            file.append(piece);
            piece.clear();
        }
    }
    writer_.replace(file, chain.tables(), head.signer);
    log_(Severity::info, "fetched a whole snapshot, version " + std::to_string(chain.version()));
}

/// A replayed head carries its old time, so it confirms nothing new.
void Fetcher::confirm(const Head& head) {
    const std::int64_t time = std::min(head.confirmed_at, wall_time());
    if (time > status_.confirmed_at) {
        status_.version = head.version;
        status_.confirmed_at = time;
        last_heartbeat_ = SteadyClock::now();
    }
}

}  // namespace redirect_guard
