#include "redirect_guard/publisher.h"

#include <poll.h>

#include <mutex>
#include <thread>

#include "channel/publish/publication.h"
#include "channel/runtime/channel_limits.h"
#include "channel/runtime/trouble_log.h"

namespace redirect_guard {

class Publisher::Implementation {
    friend Publisher;

public:
    Implementation(RedisAddress address, SigningKey key, SnapshotSource& source, ChannelLog log)
        : name_(to_string(address)),
          troubles_(log),
          publication_(std::move(address), key, source, std::move(log), host_clock, stop_) {}

private:
    void publish(bool maintain) {
        try {
            if (maintain) {
                publication_.maintain();
            }
            const Version version = publication_.publish();
            publication_.require_room();
            const std::scoped_lock lock(mutex_);
            status_ = {version, "", publication_.company()};
        } catch (const Stopped&) {
            throw;
        } catch (const std::exception& error) {
            const std::scoped_lock lock(mutex_);
            status_.error = "cannot publish to " + name_ + ": " + error.what();
            throw std::runtime_error(status_.error);
        }
    }

    void run() {
        Backoff backoff;
        auto next_beat = SteadyClock::now();
        for (Milliseconds delay{};;) {
            try {
                pause_for(delay, stop_);
                wait_for(woken_.descriptor(), POLLIN,
                         std::chrono::ceil<Milliseconds>(next_beat - SteadyClock::now()), stop_);
                woken_.lower();
                const bool beat = SteadyClock::now() >= next_beat;
                next_beat = beat ? SteadyClock::now() + channel_limits::beat_interval : next_beat;
                publish(beat);
                troubles_.clear("publishing to Redis again");
                backoff.reset();
                delay = {};
            } catch (const Stopped&) {
                return;
            } catch (const std::exception& error) {
                troubles_.report(Severity::warning, error.what());
                woken_.raise();
                delay = backoff.next();
            }
        }
    }

    const std::string name_;
    Flag stop_;
    Flag woken_;
    TroubleLog troubles_;
    Publication publication_;
    std::mutex mutex_;
    Status status_;
    std::thread thread_;
};

Publisher::Publisher(RedisAddress address, SigningKey key, SnapshotSource& source, ChannelLog log)
    : implementation_(
          std::make_unique<Implementation>(std::move(address), key, source, std::move(log))) {}

Publisher::~Publisher() {
    stop();
}

void Publisher::publish_once() {
    implementation_->publish(false);
}

void Publisher::replace_others() {
    implementation_->publication_.replace_others();
}

void Publisher::start() {
    implementation_->thread_ = std::thread(&Implementation::run, implementation_.get());
}

void Publisher::stop() {
    implementation_->stop_.raise();
    if (implementation_->thread_.joinable()) {
        implementation_->thread_.join();
    }
}

void Publisher::wake() {
    implementation_->woken_.raise();
}

Publisher::Status Publisher::status() const {
    const std::scoped_lock lock(implementation_->mutex_);
    return implementation_->status_;
}

}  // namespace redirect_guard
