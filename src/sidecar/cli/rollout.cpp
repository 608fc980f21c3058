#include "sidecar/cli/rollout.h"

#include <chrono>
#include <cstdint>
#include <iostream>
#include <limits>
#include <stdexcept>

#include "sidecar/base/log.h"
#include "sidecar/cli/publish.h"
#include "sidecar/rollout/limits.h"
#include "sidecar/rollout/rollout.h"
#include "sidecar/suffixes/adoption.h"

namespace redirect_guard {
namespace {

constexpr int exit_in_doubt = 1;
constexpr const char* rollout_actor = "operator";

Time present_time() {
    return std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
}

template <typename Value>
std::optional<Value> parsed_option(const std::string& name, const std::optional<std::string>& text,
                                   Result<Value> (*parse)(std::string_view)) {
    if (!text) {
        return std::nullopt;
    }
    const Result<Value> value = parse(*text);
    if (!value) {
        throw std::runtime_error(name + ": " + value.problem().message);
    }
    return *value;
}

Window chosen_window(const RolloutOptions& options) {
    return parsed_option("--days", options.days, parse_window)
        .value_or(Window{default_window_days});
}

std::string organizations_counted(std::int64_t count) {
    return std::to_string(count) + (count == 1 ? " organization" : " organizations");
}

/// Returns the exit status that it calls for.
int print_doubt(std::ostream& out, const std::optional<Doubt>& doubt) {
    if (!doubt) {
        return 0;
    }
    out << "Nobody can be ready"
        << (doubt->until ? format_time(*doubt->until, " before %F %T UTC") : "") << ". "
        << printable(doubt->message) << '\n';
    return exit_in_doubt;
}

void print_traffic(const std::vector<ChartedHour>& hours) {
    HourOfTraffic sum;
    for (const auto& [traffic, unknown] : hours) {
        sum.allowed += traffic.allowed;
        sum.refused += traffic.refused;
        sum.not_judged += traffic.not_judged;
        sum.refused_unattributed += traffic.refused_unattributed;
    }
    std::cout << "Requests:   " << sum.allowed << " allowed, " << sum.refused << " refused, "
              << sum.not_judged << " not judged, " << sum.refused_unattributed
              << " refused for no known caller, since "
              << format_time(hours.front().traffic.start, "%F %R UTC") << '\n';
}

void publish_change(const Config& config, Store& store) {
    publish_saved("change", config, store,
                  [&] { return choose_suffix_list(store.read(), config); });
}

}  // namespace

int run_rollout(const Config& config, const RolloutOptions& options) {
    const Window window = chosen_window(options);
    Store store(config.database, IfMissing::fail);
    const auto [counts, doubt, batch, hours] = survey_rollout(store, window, present_time());
    std::cout << "Ready:      " << counts.ready << "\nNot ready:  " << counts.not_ready
              << "\nSilent:     " << counts.silent << "\nEnforced:   " << counts.enforced << '\n';
    print_traffic(hours);
    if (batch) {
        std::cout << "Last batch: " << printable(batch->id.text()) << ", "
                  << organizations_counted(batch->organizations) << '\n';
    }
    print_doubt(std::cout, doubt);
    return 0;
}

int run_rollout_list(const Config& config, const RolloutOptions& options) {
    const Window window = chosen_window(options);
    const auto wanted = parsed_option("STATE", options.state, parse_readiness);
    Store store(config.database, IfMissing::fail);
    // As one page, so that all lines are of one moment, and a slow reader holds no transaction.
    const PageRequest all{.limit = std::numeric_limits<std::int32_t>::max()};
    const auto page = list_assessments(store, window, present_time(), wanted, all);
    for (const Assessment& each : page.records) {
        std::cout << printable(each.id.text()) << '\t' << name_of(readiness_of(each.finding))
                  << '\t' << printable(each.name) << '\t' << printable(each.message) << '\n';
    }
    if (!std::cout.flush()) {
        throw std::runtime_error("cannot write to standard output");
    }
    return 0;
}

int run_rollout_enforce(const Config& config, const RolloutOptions& options) {
    const Window window = chosen_window(options);
    Store store(config.database, IfMissing::fail);
    if (options.dry_run) {
        const RolloutOverview overview = survey_rollout(store, window, present_time());
        std::cout << "Would enforce " << organizations_counted(overview.counts.ready) << '.'
                  << std::endl;
        return print_doubt(std::cerr, overview.doubt);
    }
    const auto [batch, doubt] = enforce_ready(store, rollout_actor, window, present_time);
    if (!batch) {
        std::cout << "Nobody is ready, so nothing was changed." << std::endl;
        return print_doubt(std::cerr, doubt);
    }
    std::cout << "Enforced " << organizations_counted(batch->organizations)
              << ". To take that back: redirect-guard rollout revert " << batch->id.text()
              << std::endl;
    publish_change(config, store);
    return 0;
}

int run_rollout_revert(const Config& config, const RolloutOptions& options) {
    Store store(config.database, IfMissing::fail);
    const auto id = options.batch ? std::optional(BatchId(*options.batch)) : std::nullopt;
    const Batch batch = revert_batch(store, Author(rollout_actor, present_time()), id);
    std::cout << "Put " << organizations_counted(batch.organizations) << " of "
              << printable(batch.id.text()) << " back in report." << std::endl;
    publish_change(config, store);
    return 0;
}

}  // namespace redirect_guard
