#include "redirect_guard/feed.h"

#include <poll.h>
#include <sys/inotify.h>

#include <mutex>
#include <thread>

#include "channel/cache/folder_share.h"
#include "channel/fetch/fetcher.h"
#include "channel/runtime/channel_limits.h"
#include "channel/runtime/threads.h"

namespace redirect_guard {
namespace {

/// Wakes when something in a folder may have changed.
class FolderWatch {
public:
    /// The folder may have been made again since, so each look is preceded by this.
    void renew(const std::string& path) {
        watching_ = events_ && inotify_add_watch(events_.get(), path.c_str(),
                                                 IN_MOVED_TO | IN_CLOSE_WRITE) >= 0;
    }

    void wait(const Flag& stop) const {
        wait_for(events_.get(), POLLIN,
                 watching_ ? channel_limits::beat_interval : channel_limits::folder_poll_interval,
                 stop);
        std::array<char, 4096> discarded;
        while (events_ && read(events_.get(), discarded.data(), discarded.size()) > 0) {
        }
    }

private:
    Descriptor events_{inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
    bool watching_ = false;
};

}  // namespace

class Feed::Threads {
public:
    Threads(Feed& feed, FeedSettings settings, ChannelLog log)
        : feed_(feed),
          share_(settings),
          address_(std::move(settings.redis)),
          folder_(share_.path(), std::move(settings.keys)),
          on_look_(std::move(settings.on_look)),
          log_(std::move(log)),
          troubles_(log_),
          writer_troubles_(log_) {
        look();
        follower_ = start_without_signals("guard follower", [this](auto token) { follow(token); });
        fetcher_ = start_without_signals("guard fetcher",
                                         [this](auto token) { stand_for_fetcher(token); });
    }

    void stop_fetching() { fetcher_.request_stop(); }

private:
    void follow(const std::stop_token& token) {
        const std::stop_callback on_stop(token, [this] { stop_following_.raise(); });
        try {
            for (FolderWatch watch;; watch.wait(stop_following_)) {
                watch.renew(folder_.path());
                look();
            }
        } catch (const Stopped&) {
            return;
        }
    }

    void look() {
        try {
            for (const std::string& path : folder_.yield_to_writers()) {
                writer_troubles_.report(Severity::warning, "another program is writing to " + path +
                                                               "; keeping a copy in memory");
            }
            // The status is read first, so that the snapshot is at least as new.
            const std::optional<FetchStatus> status = folder_.read_status();
            if (status) {
                feed_.redis_connected_ = status->connected != 0;
                feed_.installation_ = status->installation;
                feed_.company_ = status->company;
            }
            if (!in_use_ || !folder_.holds(*in_use_)) {
                adopt(folder_.load(in_use_ ? in_use_->base : nullptr));
            }
            if (in_use_ && on_look_) {
                on_look_(in_use_->version(), feed_.installation());
            }
            if (status && in_use_ && status->version <= in_use_->version()) {
                confirm(status->confirmed_at);
            }
            // For want of a heartbeat: a version is the time of its commit, when it was current.
            if (in_use_ && feed_.confirmed_at() == 0) {
                confirm(static_cast<std::int64_t>(in_use_->version() / 1000));
            }
            if (!in_use_ || !in_use_->is_detached()) {
                writer_troubles_.clear("sharing the cache folder's files again");
            }
            troubles_.clear("the cache folder is readable again");
        } catch (const std::exception& error) {
            troubles_.report(Severity::error, error.what());
        }
    }

    /// A time in the future is from a wrong clock, and would hide a stale snapshot.
    void confirm(std::int64_t time) {
        const std::int64_t now = host_clock.wall_time();
        const std::int64_t known = std::min(feed_.confirmed_at(), now);
        feed_.confirmed_at_ = time > now ? known : std::max(known, time);
    }

    void adopt(std::shared_ptr<const CachedSnapshot> next) {
        if (!next || (in_use_ && next->version() < in_use_->version())) {
            return;
        }
        feed_.snapshot_.store(&next->snapshot);
        while (feed_.busy_.load()) {
            std::this_thread::sleep_for(std::chrono::microseconds(50));
        }
        const std::scoped_lock lock(in_use_mutex_);
        in_use_.swap(next);
    }

    std::shared_ptr<const CachedSnapshot> in_use() {
        const std::scoped_lock lock(in_use_mutex_);
        return in_use_;
    }

    void stand_for_fetcher(const std::stop_token& token) {
        const std::stop_callback on_stop(token, [this] { stop_fetching_.raise(); });
        TroubleLog troubles(log_);
        for (Milliseconds delay{};; delay = channel_limits::election_interval) {
            try {
                pause_for(delay, stop_fetching_);
                if (!identify(folder_.path())) {
                    share_.renew();
                }
                if (const Descriptor lock = folder_.try_lock()) {
                    Fetcher fetcher(address_, folder_, in_use(), log_, host_clock, stop_fetching_);
                    fetcher.run(lock, troubles);
                } else {
                    troubles.clear("another worker is following Redis");
                }
            } catch (const Stopped&) {
                return;
            } catch (const std::exception& error) {
                troubles.report(Severity::error, error.what());
            }
        }
    }

    Feed& feed_;
    const FolderShare share_;
    const RedisAddress address_;
    const CacheFolder folder_;
    const decltype(FeedSettings::on_look) on_look_;
    const ChannelLog log_;
    TroubleLog troubles_;
    TroubleLog writer_troubles_;
    Flag stop_following_;
    Flag stop_fetching_;
    /// Only the follower writes `in_use_`; the mutex is for the fetcher's look at it.
    std::mutex in_use_mutex_;
    std::shared_ptr<const CachedSnapshot> in_use_;
    std::jthread follower_;
    std::jthread fetcher_;
};

Feed::Feed(FeedSettings settings, ChannelLog log)
    : threads_(std::make_unique<Threads>(*this, std::move(settings), std::move(log))) {}

Feed::~Feed() = default;

void Feed::stop_fetching() {
    threads_->stop_fetching();
}

}  // namespace redirect_guard
