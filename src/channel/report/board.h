#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <span>

#include "redirect_guard/note_ring.h"
#include "redirect_guard/table.h"

namespace redirect_guard {

/// One worker's place on the board. Its notes outlast it, and the next owner writes on after them.
struct Lane {
    void vacate();

    /// 0 if there is none.
    std::atomic<pid_t> owner = 0;
    std::atomic<bool> retired = false;
    /// 0 until the owner has a snapshot.
    std::atomic<Version> version = 0;
    NoteRing ring;
};

/// How far the reports have got. Only the leader touches it.
struct Run {
    /// 0 before the first report, and after the last.
    std::uint64_t id = 0;
    std::uint64_t sequence = 0;
    Version version = 0;
};

/// It lies in shared memory, with the lanes after it. Any process may die at any moment, so nothing
/// here is locked: a place is held by a process ID, and taken over once that process is gone.
class alignas(Lane) Board {
public:
    explicit Board(std::size_t lane_count);

    [[nodiscard]] std::span<Lane> lanes() { return lanes_; }
    /// Null if all are taken.
    [[nodiscard]] Lane* claim_lane(std::uint64_t generation);
    /// Frees the lanes of workers that have crashed.
    void reap();

    [[nodiscard]] std::uint64_t announce() { return ++announced_; }
    [[nodiscard]] bool has_active_worker() const;
    [[nodiscard]] bool is_deserted() const;
    /// Whether NGINX is stopping, rather than between the workers of two configurations.
    [[nodiscard]] bool is_over() const { return is_deserted() && arrived_ == announced_; }
    /// The version that every worker which takes connections has reached; 0 if one has none.
    [[nodiscard]] Version common_version() const;

    [[nodiscard]] bool try_to_lead();
    void step_down() { leader_ = 0; }
    [[nodiscard]] Run& run() { return run_; }

    void note_loss() { lost_.store(true, std::memory_order_relaxed); }
    [[nodiscard]] bool take_loss() { return lost_.exchange(false); }

private:
    /// Every worker is forked from the master, and so has the board at the same address.
    std::span<Lane> lanes_;
    /// Generations of workers.
    std::atomic<std::uint64_t> announced_ = 0;
    std::atomic<std::uint64_t> arrived_ = 0;
    std::atomic<pid_t> leader_ = 0;
    std::atomic<bool> lost_ = false;
    Run run_;
};

}  // namespace redirect_guard
