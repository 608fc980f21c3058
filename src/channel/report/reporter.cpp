#include "redirect_guard/reporter.h"

#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>
#include <utility>

#include "channel/report/board.h"
#include "channel/report/courier.h"
#include "channel/report/lead.h"
#include "channel/report/notes.h"
#include "channel/report/report_limits.h"
#include "channel/runtime/threads.h"

namespace redirect_guard {

class Reporter::Thread {
public:
    Thread(Reporter& reporter, Board& board, const ReporterSettings& settings, ChannelLog log)
        : board(board),
          reporter_(reporter),
          generation_(settings.generation),
          edge_(EdgeIdentity::of(settings.host_name, settings.instance)),
          courier_(settings.redis, log, abandon_),
          troubles_(std::move(log)),
          thread_(start_without_signals("guard reporter", [this](auto) { work(); })) {
        take_place();
    }

    ~Thread() {
        {
            const std::scoped_lock lock(mutex_);
            leaving_ = true;
            if (lane_ != nullptr) {
                std::exchange(lane_, nullptr)->vacate();
            }
        }
        wake_.notify_one();
        done_.get_future().wait_for(report_limits::farewell_timeout);
        abandon_.raise();
    }

    Thread(const Thread&) = delete;
    Thread& operator=(const Thread&) = delete;

    void serve(Version version, InstallationId installation) {
        installation_ = installation;
        const bool is_new = version_.exchange(version) != version;
        take_place();
        if (is_new) {
            wake_.notify_one();
        }
    }

    void retire() {
        retired_ = true;
        take_place();
    }

    Board& board;
    DetailWriter details;

private:
    /// Claims a lane if it has none, and shows this worker's state there.
    bool take_place() {
        const std::scoped_lock lock(mutex_);
        if (lane_ == nullptr && !leaving_) {
            lane_ = board.claim_lane(generation_);
        }
        if (lane_ != nullptr) {
            lane_->version = version_.load();
            lane_->retired = retired_.load();
            reporter_.ring_ = &lane_->ring;
        }
        return lane_ != nullptr || leaving_;
    }

    /// False once the worker is exiting. A new version cuts it short.
    bool rest(Milliseconds time) {
        std::unique_lock lock(mutex_);
        wake_.wait_for(lock, time, [this] { return leaving_ || version_ != version_seen_; });
        version_seen_ = version_;
        return !leaving_;
    }

    [[nodiscard]] Milliseconds time_between_steps() const {
        return version_ > board.run().version ? report_limits::hasty_interval
                                              : report_limits::collection_interval;
    }

    /// A worker that drains may do so for hours, and the new configuration may name another Redis.
    [[nodiscard]] bool may_lead() const { return !retired_ || !board.has_active_worker(); }

    void work() {
        do {
            if (!take_place()) {
                troubles_.report(
                    Severity::error,
                    "feedback is lost while so many old workers are still exiting. Set "
                    "worker_shutdown_timeout");
            }
            if (may_lead() && board.try_to_lead()) {
                lead();
            }
        } while (rest(report_limits::succession_interval));
        close_up();
        done_.set_value();
    }

    /// The last worker to leave has to speak for all.
    void close_up() {
        try {
            while (board.is_deserted()) {
                if (board.try_to_lead()) {
                    lead();
                    return;
                }
                pause_for(report_limits::hasty_interval, abandon_);
            }
        } catch (const Stopped&) {
            return;
        }
    }

    void lead() {
        bool whole = false;
        try {
            Lead lead(board, edge_, courier_);
            for (Milliseconds time{}; rest(time) && may_lead(); time = time_between_steps()) {
                lead.step(installation_);
            }
            whole = lead.finish(installation_);
        } catch (const Stopped&) {
            troubles_.report(Severity::warning, "Redis did not take the last feedback in time");
        } catch (const std::exception& error) {
            troubles_.report(Severity::error, std::string("feedback is lost: ") + error.what());
        }
        if (!whole) {
            board.note_loss();
        }
        board.step_down();
    }

    Reporter& reporter_;
    const std::uint64_t generation_;
    const EdgeIdentity edge_;
    std::atomic<Version> version_ = 0;
    std::atomic<InstallationId> installation_ = InstallationId::unnamed;
    std::atomic<bool> retired_ = false;
    /// Guards the three that follow.
    std::mutex mutex_;
    Lane* lane_ = nullptr;
    bool leaving_ = false;
    Version version_seen_ = 0;
    std::condition_variable wake_;
    std::promise<void> done_;
    /// Interrupts whatever waits for Redis.
    Flag abandon_;
    Courier courier_;
    TroubleLog troubles_;
    std::jthread thread_;
};

Reporter::Reporter(Board& board, const ReporterSettings& settings, ChannelLog log)
    : thread_(std::make_unique<Thread>(*this, board, settings, std::move(log))) {}

Reporter::~Reporter() = default;

void Reporter::count(const NotedRefusal& refusal) noexcept {
    NoteRing* ring = ring_.load(std::memory_order_acquire);
    if (ring == nullptr || refusal.organization.empty() ||
        !thread_->details.write(*ring, refusal)) {
        count(Note::refused, refusal.organization);
    }
}

void Reporter::serve(Version version, InstallationId installation) {
    thread_->serve(version, installation);
}

void Reporter::retire() {
    thread_->retire();
}

void Reporter::note_loss() noexcept {
    thread_->board.note_loss();
}

}  // namespace redirect_guard
