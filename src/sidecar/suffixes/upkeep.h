#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "sidecar/config/config.h"

namespace redirect_guard {

/// Where `psl update` puts the list.
[[nodiscard]] std::filesystem::path downloaded_suffix_list(const Config& config);

/// The list that the settings name, else the downloaded one, else the system's.
[[nodiscard]] std::filesystem::path suffix_list_file(const Config& config);

/// The day in the list's `VERSION` line. Lists from before that line was added give the day on
/// which their top-level domains were imported.
[[nodiscard]] std::optional<std::chrono::sys_days> date_in_suffix_list(std::string_view text);

/// By the date in the text, since installing a file makes it look new; by the file's if it has
/// none.
[[nodiscard]] std::chrono::days age_of_suffix_list(std::string_view text,
                                                   const std::filesystem::path& file);

/// What to tell the operator, if a list of that age is too old.
[[nodiscard]] std::optional<std::string> old_suffix_list_warning(std::chrono::days age,
                                                                 const Config& config);

/// Whether it begins as the published list does but lacks its end, as while it is being copied.
[[nodiscard]] bool is_cut_short(std::string_view text);

/// Throws std::runtime_error unless `text` is a whole list, and no older than `present`.
void require_sound_update(const std::string& text, std::string_view present);

}  // namespace redirect_guard
