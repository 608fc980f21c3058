#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/import/entry.h"

namespace redirect_guard {

/// What a row needs before its URLs are allowed.
enum class Remedy : std::uint8_t { nothing, domain, grant, setting, correction };

inline constexpr std::array<std::string_view, 5> remedy_names{"nothing", "domain", "grant",
                                                              "setting", "correction"};

/// The cells that a row may have if it names no domain.
struct BareRow {
    std::string organization_id{};
    std::string organization_name{};
    std::string pattern{};
    std::string match{};
    std::string subdomain_regex{};
    std::string path_regex{};
    std::string enforcement{};
    std::string key_sha256{};
    std::string key_name{};
    std::string owner_email{};
};

/// A row that is bare, or bad, or both.
struct TriedRow {
    std::size_t line = 0;
    std::optional<BareRow> bare{};
    std::optional<Problem> problem{};
};

/// One line of the report. A row that joins URLs gets one for each.
struct Advice {
    std::size_t line = 0;
    Remedy remedy = Remedy::correction;
    std::string entered{};
    std::string text{};
    /// The row to import instead. With no pattern it is only the organization.
    BareRow row{};
    std::string domain{};
    bool is_grant = false;
    /// It is for the second or a later URL of its row.
    bool is_further = false;
};

/// Judges the rows together, since a domain that several organizations use belongs to one at most.
/// `transaction` shows the database as the import would leave it.
[[nodiscard]] std::vector<Advice> triage(const std::vector<TriedRow>& rows,
                                         const Transaction& transaction, const ImportRules& rules);

}  // namespace redirect_guard
