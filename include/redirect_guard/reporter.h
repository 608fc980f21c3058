#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "redirect_guard/channel_log.h"
#include "redirect_guard/installation.h"
#include "redirect_guard/note_ring.h"
#include "redirect_guard/reason.h"
#include "redirect_guard/redis_address.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// What the workers of one edge share, over all its reloads.
class Board;

/// It is the same for most numbers of workers, so that a reload can keep the board.
[[nodiscard]] std::size_t board_bytes(std::size_t workers);
/// `memory` is shared, aligned to a page, and has as many bytes as `board_bytes` gave.
[[nodiscard]] Board* make_board(void* memory, std::size_t bytes);
/// Tells the running workers that others will follow them, and returns those others' generation.
[[nodiscard]] std::uint64_t announce_workers(Board& board);

struct ReporterSettings {
    RedisAddress redis;
    std::string host_name;
    /// Tells this NGINX from the others on its host, and outlasts a restart.
    std::string instance;
    std::uint64_t generation = 0;
};

struct NotedRefusal {
    std::string_view organization;
    /// These two may be empty.
    std::string_view url;
    std::string_view field;
    Reason reason;
    bool enforced;
};

/// One worker's part in feedback. Of all the reporters on a board, one at a time leads: its thread
/// adds up every worker's notes, and sends the reports.
class Reporter {
public:
    Reporter(Board& board, const ReporterSettings& settings, ChannelLog log);
    /// Sends what is left unless another worker will, and waits a short time for that.
    ~Reporter();
    Reporter(const Reporter&) = delete;
    Reporter& operator=(const Reporter&) = delete;

    /// These two are for the one thread that serves requests. They take no lock, allocate nothing
    /// and make no system call. An ID has at most `max_organization_id_bytes`, and is empty if the
    /// caller is not known.
    void count(Note note, std::string_view organization) noexcept {
        NoteRing* ring = ring_.load(std::memory_order_acquire);
        if (ring == nullptr || !ring->write(note, organization)) {
            note_loss();
        }
    }
    void count(const NotedRefusal& refusal) noexcept;

    /// What this worker judges by. It may be called from any thread.
    void serve(Version version, InstallationId installation);
    /// The worker takes no new connections, so its version no longer counts.
    void retire();

private:
    class Thread;

    void note_loss() noexcept;

    /// Null while the board has no room for this worker.
    std::atomic<NoteRing*> ring_ = nullptr;
    std::unique_ptr<Thread> thread_;
};

}  // namespace redirect_guard
