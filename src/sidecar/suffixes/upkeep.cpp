#include "sidecar/suffixes/upkeep.h"

#include <ctime>
#include <stdexcept>
#include <tuple>

#include "sidecar/suffixes/limits.h"
#include "sidecar/suffixes/suffix_file.h"

namespace redirect_guard {
namespace {

using std::chrono::days;

constexpr const char* system_suffix_list = "/usr/share/publicsuffix/public_suffix_list.dat";
constexpr std::string_view first_mark = "===BEGIN ICANN DOMAINS===";
constexpr std::string_view last_mark = "===END PRIVATE DOMAINS===";

std::optional<std::chrono::sys_days> date_after(std::string_view mark, std::string_view text) {
    const std::size_t found = text.find(mark);
    if (found == std::string_view::npos) {
        return std::nullopt;
    }
    const std::string date(text.substr(found + mark.size(), sizeof "2000-01-01"));
    std::tm parts{};
    if (strptime(date.c_str(), "%F", &parts) == nullptr) {
        return std::nullopt;
    }
    return std::chrono::floor<days>(std::chrono::sys_seconds(std::chrono::seconds(timegm(&parts))));
}

}  // namespace

std::filesystem::path downloaded_suffix_list(const Config& config) {
    return config.state_dir / "public_suffix_list.dat";
}

std::filesystem::path suffix_list_file(const Config& config) {
    if (!config.public_suffix_list.empty()) {
        return config.public_suffix_list;
    }
    std::error_code unseen;
    const std::filesystem::path downloaded = downloaded_suffix_list(config);
    return std::filesystem::exists(downloaded, unseen) ? downloaded : system_suffix_list;
}

std::optional<std::chrono::sys_days> date_in_suffix_list(std::string_view text) {
    const auto version = date_after("// VERSION: ", text);
    return version ? version : date_after("/gtlds.json on ", text);
}

days age_of_suffix_list(std::string_view text, const std::filesystem::path& file) {
    if (const auto date = date_in_suffix_list(text)) {
        return std::chrono::floor<days>(std::chrono::system_clock::now()) - *date;
    }
    return std::chrono::duration_cast<days>(std::chrono::file_clock::now() -
                                            std::filesystem::last_write_time(file));
}

std::optional<std::string> old_suffix_list_warning(days age, const Config& config) {
    if (age <= max_suffix_list_age) {
        return std::nullopt;
    }
    return "the public suffix list is " + std::to_string(age.count()) + " days old; " +
           (config.public_suffix_list.empty() ? ""
                                              : "replace it, or unset public_suffix_list and ") +
           "run `redirect-guard psl update`";
}

bool is_cut_short(std::string_view text) {
    return text.find(first_mark) != std::string_view::npos &&
           text.find(last_mark) == std::string_view::npos;
}

void require_sound_update(const std::string& text, std::string_view present) {
    // A list cut short still parses, and would let one customer claim a hosting provider's suffix.
    if (text.find(first_mark) == std::string::npos || is_cut_short(text)) {
        throw std::runtime_error("the download is not a whole public suffix list");
    }
    std::ignore = parse_suffix_list(text, "the download");
    const auto date = date_in_suffix_list(text);
    if (date && date < date_in_suffix_list(present)) {
        throw std::runtime_error("the download is older than the list in use");
    }
}

}  // namespace redirect_guard
