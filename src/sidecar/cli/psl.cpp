#include "sidecar/cli/psl.h"

#include <iostream>
#include <stdexcept>
#include <system_error>

#include "sidecar/config/values.h"
#include "sidecar/files/draft.h"
#include "sidecar/files/reading.h"
#include "sidecar/suffixes/download.h"
#include "sidecar/suffixes/limits.h"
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
    save(file, text);
    std::cout << "Saved the list to " << printable(file.string()) << ".\n";
    if (suffix_list_file(config) != file) {
        std::cerr << "warning: it is not used while public_suffix_list names "
                  << printable(config.public_suffix_list.string()) << '\n';
    }
    return 0;
}

}  // namespace redirect_guard
