#include "channel/report/board.h"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <csignal>
#include <memory>
#include <optional>

#include "channel/report/report_limits.h"
#include "redirect_guard/reporter.h"

namespace redirect_guard {
namespace {

bool has_died(pid_t process) {
    return process != 0 && kill(process, 0) != 0 && errno == ESRCH;
}

bool is_active(const Lane& lane) {
    return lane.owner != 0 && !lane.retired;
}

}  // namespace

std::size_t board_bytes(std::size_t workers) {
    const std::size_t lanes = std::bit_ceil(workers * report_limits::lanes_per_worker);
    return sizeof(Board) + std::max(lanes, report_limits::min_lanes) * sizeof(Lane);
}

Board* make_board(void* memory, std::size_t bytes) {
    return new (memory) Board((bytes - sizeof(Board)) / sizeof(Lane));
}

std::uint64_t announce_workers(Board& board) {
    return board.announce();
}

void Lane::vacate() {
    retired = true;
    version = 0;
    owner = 0;
}

Board::Board(std::size_t lane_count) : lanes_(reinterpret_cast<Lane*>(this + 1), lane_count) {
    std::uninitialized_default_construct(lanes_.begin(), lanes_.end());
}

Lane* Board::claim_lane(std::uint64_t generation) {
    for (Lane& lane : lanes_) {
        if (pid_t nobody = 0; lane.owner.compare_exchange_strong(nobody, getpid())) {
            lane.retired = false;
            if (generation == announced_) {
                arrived_ = generation;
            }
            return &lane;
        }
    }
    return nullptr;
}

void Board::reap() {
    for (Lane& lane : lanes_) {
        if (has_died(lane.owner)) {
            lane.vacate();
        }
    }
}

bool Board::has_active_worker() const {
    return std::ranges::any_of(lanes_, is_active);
}

bool Board::is_deserted() const {
    return std::ranges::all_of(
        lanes_, [](const Lane& lane) { return lane.owner == 0 || has_died(lane.owner); });
}

Version Board::common_version() const {
    std::optional<Version> least;
    for (const Lane& lane : lanes_) {
        if (is_active(lane)) {
            const Version version = lane.version;
            least = std::min(least.value_or(version), version);
        }
    }
    return least.value_or(0);
}

bool Board::try_to_lead() {
    pid_t former = leader_;
    if ((former != 0 && !has_died(former)) || !leader_.compare_exchange_strong(former, getpid())) {
        return false;
    }
    // It has taken with it what it had added up.
    if (former != 0) {
        note_loss();
    }
    return true;
}

}  // namespace redirect_guard
