#include "sidecar/suffixes/live_suffix_list.h"

#include <condition_variable>

#include "sidecar/store/snapshots.h"
#include "sidecar/suffixes/limits.h"
#include "sidecar/suffixes/suffix_file.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

/// False once the thread is to stop.
bool pause(const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, suffix_file_poll_interval,
                                           [] { return false; });
    return !stop.stop_requested();
}

}  // namespace

LiveSuffixList::LiveSuffixList(const Config& config) : config_(config) {
    reload();
}

std::jthread LiveSuffixList::follow_changes(Store& store) {
    return std::jthread([this, &store](const std::stop_token& stop) {
        bool unpublished = false;
        while (pause(stop)) {
            try {
                unpublished = reload() || unpublished;
                if (unpublished) {
                    note_suffix_list(store, digest());
                    unpublished = false;
                    write_log(LogLevel::info, "using a new public suffix list",
                              {{"file", last_attempt_.first.string()}});
                }
            } catch (const std::exception& error) {
                write_log(LogLevel::warning, "cannot take up the new public suffix list",
                          {{"cause", error.what()}});
            }
        }
    });
}

std::shared_ptr<const SuffixList> LiveSuffixList::present() const {
    const std::scoped_lock lock(mutex_);
    return list_;
}

bool LiveSuffixList::reload() {
    const std::filesystem::path file = suffix_list_file(config_);
    std::error_code reported_by_reading;
    const std::pair attempt(file, std::filesystem::last_write_time(file, reported_by_reading));
    if (std::exchange(last_attempt_, attempt) == attempt) {
        return false;
    }
    const std::string text = read_suffix_list(file);
    std::shared_ptr<const SuffixList> list = parse_suffix_list(text, file.string());
    if (list_ && is_cut_short(text)) {
        throw std::runtime_error(file.string() + " ends before its last section does");
    }
    if (const auto warning = old_suffix_list_warning(age_of_suffix_list(text, file), config_)) {
        write_log(LogLevel::warning, *warning, {{"file", file.string()}});
    }
    const std::scoped_lock lock(mutex_);
    list_.swap(list);
    return true;
}

}  // namespace redirect_guard
