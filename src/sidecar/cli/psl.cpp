#include "sidecar/cli/psl.h"

#include <iostream>
#include <stdexcept>
#include <system_error>

#include "sidecar/config/values.h"
#include "sidecar/files/draft.h"
#include "sidecar/files/reading.h"
#include "sidecar/suffixes/adoption.h"
#include "sidecar/suffixes/download.h"
#include "sidecar/suffixes/limits.h"
#include "sidecar/suffixes/suffix_file.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

void save(const std::filesystem::path& file, const std::string& text) {
    try {
        std::filesystem::create_directories(file.parent_path());
        Draft(file, public_mode).write(text).replace();
    } catch (const std::system_error& error) {
        throw std::runtime_error("cannot write " + file.string() + ": " + error.code().message());
    }
}

/// Says what the download would cut off, and whether to go on. It needs no database, since `serve`
/// weighs each new file too.
bool may_save(const Config& config, const std::string& text, bool force) {
    try {
        if (!database_exists(config.database)) {
            return true;
        }
        Store store(config.database);
        const auto objection =
            choose_suffix_list(store.read(), text, "the download", config.recheck.brake).objection;
        if (!objection) {
            return true;
        }
        std::cerr << (force ? "warning: the download " : "Nothing was saved: the download ")
                  << *objection << (force ? ".\n" : ". To use it all the same, add --force.\n");
        if (force) {
            accept_rules(store, rules_in(text));
        }
        return force;
    } catch (const DatabaseError& error) {
        std::cerr << "warning: cannot tell which domains the list cuts off: "
                  << printable(error.what()) << '\n';
        return true;
    }
}

}  // namespace

int run_psl_update(const Config& config, const PslOptions& options) {
    const auto url = parse_download_url(options.url.value_or(config.public_suffix_list_url));
    if (!url) {
        throw std::runtime_error("--url: " + url.problem().message);
    }
    const std::string text = download_suffix_list(*url);
    const auto present = read_file(suffix_list_file(config), max_suffix_list_bytes);
    require_sound_update(text, present ? *present : "");
    const std::filesystem::path file = downloaded_suffix_list(config);
    const bool will_be_used =
        config.public_suffix_list.empty() || config.public_suffix_list == file;
    if (will_be_used && !may_save(config, text, options.force)) {
        return 1;
    }
    save(file, text);
    std::cout << "Saved the list to " << printable(file.string()) << ".\n";
    if (!will_be_used) {
        std::cerr << "warning: it is not used while public_suffix_list names "
                  << printable(config.public_suffix_list.string()) << '\n';
    }
    return 0;
}

int run_psl_accept(const Config& config) {
    Store store(config.database, IfMissing::fail);
    const std::filesystem::path file = suffix_list_file(config);
    const std::string text = read_suffix_list(file);
    const auto objection =
        choose_suffix_list(store.read(), text, file.string(), config.recheck.brake).objection;
    if (!objection) {
        std::cout << printable(file.string()) << " needs no accepting, so nothing was changed.\n";
        return 0;
    }
    accept_rules(store, rules_in(text));
    std::cout << "Accepted " << printable(file.string()) << ", though it " << *objection
              << ". `serve` will publish it.\n";
    return 0;
}

}  // namespace redirect_guard
