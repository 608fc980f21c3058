#include "sidecar/suffixes/live_suffix_list.h"

#include <condition_variable>

#include "sidecar/suffixes/adoption.h"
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

LiveSuffixList::LiveSuffixList(const Config& config, Store& store)
    : config_(config), store_(store) {
    read_changed_file();
    weigh_offer();
}

std::jthread LiveSuffixList::follow_changes() {
    return std::jthread([this](const std::stop_token& stop) {
        while (pause(stop)) {
            try {
                read_changed_file();
                if (weigh_offer()) {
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

void LiveSuffixList::read_changed_file() {
    const std::filesystem::path file = suffix_list_file(config_);
    std::error_code reported_by_reading;
    const std::pair attempt(file, std::filesystem::last_write_time(file, reported_by_reading));
    if (std::exchange(last_attempt_, attempt) == attempt) {
        return;
    }
    offer_.reset();
    const std::string text = read_suffix_list(file);
    std::ignore = parse_suffix_list(text, file.string());
    if (list_ && is_cut_short(text)) {
        throw std::runtime_error(file.string() + " ends before its last section does");
    }
    if (const auto warning = old_suffix_list_warning(age_of_suffix_list(text, file), config_)) {
        write_log(LogLevel::warning, *warning, {{"file", file.string()}});
    }
    offer_ = {text, rules_in(text)};
}

/// If the database fails, the offer stays and is weighed again.
bool LiveSuffixList::weigh_offer() {
    if (!offer_ || (offer_->refused && !are_rules_accepted(store_.read(), offer_->rules))) {
        return false;
    }
    const SuffixChoice choice = choose_suffix_list(
        store_.read(), offer_->text, last_attempt_.first.string(), config_.recheck.brake);
    if (!choice.objection || !list_) {
        {
            const std::scoped_lock lock(mutex_);
            list_ = choice.list;
        }
        adopt_suffix_list(store_, choice);
    }
    if (choice.objection) {
        write_log(LogLevel::warning, explain_refusal(config_, *choice.objection));
        offer_->refused = true;
        return false;
    }
    offer_.reset();
    return true;
}

}  // namespace redirect_guard
