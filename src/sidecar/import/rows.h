#pragma once

#include <array>
#include <cstddef>
#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// One row as it is written. A cell that is left out is empty.
struct ImportRow {
    std::string organization_id;
    std::string organization_name;
    std::string domain;
    std::string pattern;
    std::string token;
    std::string match;
    std::string subdomain_regex;
    std::string path_regex;
    std::string patterns_required;
    std::string status;
    std::string verified_via;
    std::string verified_at;
    std::string last_checked_at;
    std::string consecutive_misses;
    std::string downgraded_at;
    std::string downgrade_reason;
    std::string rechecked;
    std::string scope;
    std::string label;
    std::string everyone;
    std::string note;
    std::string enforcement;
    std::string key_sha256;
    std::string key_name;
    std::string owner_email;
};

/// The status of a row that is only an organization. An empty domain alone is likelier a slip.
inline constexpr std::string_view no_domain_status = "no_domain";

struct ImportColumn {
    std::string_view name;
    std::string ImportRow::*cell;
};

/// In an export's order, on which its readers rely: a new column goes at the end.
inline constexpr auto import_columns = std::to_array<ImportColumn>({
    {"organization_id", &ImportRow::organization_id},
    {"organization_name", &ImportRow::organization_name},
    {"domain", &ImportRow::domain},
    {"pattern", &ImportRow::pattern},
    {"token", &ImportRow::token},
    {"match", &ImportRow::match},
    {"subdomain_regex", &ImportRow::subdomain_regex},
    {"path_regex", &ImportRow::path_regex},
    {"patterns_required", &ImportRow::patterns_required},
    {"status", &ImportRow::status},
    {"verified_via", &ImportRow::verified_via},
    {"verified_at", &ImportRow::verified_at},
    {"last_checked_at", &ImportRow::last_checked_at},
    {"consecutive_misses", &ImportRow::consecutive_misses},
    {"downgraded_at", &ImportRow::downgraded_at},
    {"downgrade_reason", &ImportRow::downgrade_reason},
    {"rechecked", &ImportRow::rechecked},
    {"scope", &ImportRow::scope},
    {"label", &ImportRow::label},
    {"everyone", &ImportRow::everyone},
    {"note", &ImportRow::note},
    {"enforcement", &ImportRow::enforcement},
    {"key_sha256", &ImportRow::key_sha256},
    {"key_name", &ImportRow::key_name},
    {"owner_email", &ImportRow::owner_email},
});

/// Stands for each column that is passed over, whatever its cells hold.
inline constexpr ImportColumn ignored_column{"", nullptr};

/// Null stands for a column with no name, whose cells must be empty.
using ImportColumns = std::vector<const ImportColumn*>;
using Cells = std::vector<std::string>;

/// Null if there is none. Case, blanks, `_` and `-` do not matter.
[[nodiscard]] const ImportColumn* find_column(std::string_view name);

/// Whether the column tells of the organization itself, whatever else its row is about.
[[nodiscard]] bool is_organization_column(std::string_view name);

[[nodiscard]] inline bool is_switch_column(std::string_view name) {
    return name == "patterns_required" || name == "rechecked" || name == "everyone";
}

/// An unknown name is a problem unless it is in `ignored`: to pass over `patern` would open the
/// whole domain.
[[nodiscard]] Result<ImportColumns> find_columns(const Cells& names, const Cells& ignored);

/// `cells` are in the order of `columns`, and may stop short.
[[nodiscard]] Result<ImportRow> make_row(const ImportColumns& columns, Cells cells);

class RowSink {
public:
    virtual ~RowSink() = default;

    /// `line` is where the row begins, from 1.
    virtual void take(std::size_t line, const Result<ImportRow>& row) = 0;
    /// Hears what was assumed about the file.
    virtual void note(std::size_t line, const std::string& message) = 0;
};

/// Streams JSON Lines, a JSON array or CSV with a header, as the input begins.
/// Whatever ends the reading early goes to `sink` as a problem. `encoding` may be empty.
void read_rows(std::istream& input, const std::string& encoding, RowSink& sink,
               const Cells& ignored = {});

}  // namespace redirect_guard
