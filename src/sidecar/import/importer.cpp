#include "sidecar/import/importer.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <random>
#include <set>
#include <utility>

#include "sidecar/import/limits.h"

namespace redirect_guard {
namespace {

constexpr std::size_t rows_between_progress = 5'000;

struct WaitingRow {
    std::size_t line;
    Result<ImportEntry> entry;
    std::unique_ptr<BareRow> bare;
};

std::unique_ptr<BareRow> bare_cells_of(const ImportRow& row) {
    return std::make_unique<BareRow>(BareRow{
        row.organization_id, row.organization_name, row.pattern, row.match, row.subdomain_regex,
        row.path_regex, row.enforcement, row.key_sha256, row.key_name, row.owner_email});
}

/// Reads ahead of the write lock, so that most files, and a slow pipe, hold up no one while they
/// are read. Past that, only a dry run's report makes memory grow with the file.
class Importer final : public RowSink {
public:
    Importer(Store& store, const ImportRules& rules, const ImportManner& manner)
        : store_(store), rules_(rules), manner_(manner) {}

    void take(std::size_t line, const Result<ImportRow>& row) override {
        const bool bare = row && is_bare(*row);
        report_.bare_rows += bare ? 1 : 0;
        waiting_.push_back({line, row ? parse_entry(*row, rules_) : row.problem(),
                            bare && manner_.dry_run ? bare_cells_of(*row) : nullptr});
        tell_progress(++report_.rows);
        if (merger_ || waiting_.size() == max_rows_read_ahead) {
            apply_waiting();
        }
    }

    void note(std::size_t line, const std::string& message) override {
        report_.notes.push_back({line, message});
    }

    ImportReport finish() {
        apply_waiting();
        if (report_.error_count == 0 && !manner_.dry_run) {
            merger_->commit();
        }
        if (manner_.dry_run && report_.bare_rows != 0) {
            report_.advice = triage(tried_, merger_->transaction(), rules_);
        }
        return std::move(report_);
    }

private:
    /// Empty if a row is bad, since nothing will be imported then.
    [[nodiscard]] std::vector<Domain> sample_waiting() const {
        std::vector<const Domain*> rechecked;
        for (const auto& [line, entry, bare] : waiting_) {
            if (!entry) {
                return {};
            }
            const std::optional<Domain>& domain = entry->domain;
            if (domain && domain->status == DomainStatus::active && domain->next_check_at) {
                rechecked.push_back(&*domain);
            }
        }
        // Seeded by the file, so that a dry run and the import ask about the same records.
        std::ranges::shuffle(rechecked, std::mt19937(rechecked.size()));
        std::set<OrganizationId> taken;
        std::vector<Domain> sample;
        for (const Domain* domain : rechecked) {
            if (sample.size() < max_sampled_records && taken.insert(domain->organization).second) {
                sample.push_back(*domain);
            }
        }
        return sample;
    }

    void apply_waiting() {
        if (!merger_) {
            if (manner_.on_sample) {
                manner_.on_sample(sample_waiting());
            }
            merger_ = std::make_unique<Merger>(store_, rules_, report_);
        }
        for (; !waiting_.empty(); waiting_.pop_front()) {
            apply(waiting_.front());
            tell_progress(++rows_applied_);
        }
    }

    void apply(const WaitingRow& row) {
        const auto& [line, entry, bare] = row;
        const std::optional<Problem> problem = entry ? merger_->add(*entry) : entry.problem();
        // A JSON array may be all on one line.
        const bool shares_line = std::exchange(last_line_, line) == line;
        const std::string place =
            shares_line ? "row " + std::to_string(rows_applied_ + 1) + ": " : "";
        if (!problem) {
            warn(line, place, entry->warnings);
        } else if (report_.error_count++ < max_reported_import_errors) {
            report_.errors.push_back({line, place + problem->message});
        }
        if (manner_.dry_run && (bare || problem)) {
            keep_for_triage({line, bare ? std::optional(*bare) : std::nullopt, problem});
        }
    }

    void warn(std::size_t line, const std::string& place,
              const std::vector<std::string>& warnings) {
        for (const std::string& warning : warnings) {
            if (report_.warning_count++ < max_reported_import_warnings) {
                note(line, place + warning);
            }
        }
    }

    void keep_for_triage(TriedRow row) {
        if (tried_.size() < max_triaged_rows) {
            tried_.push_back(std::move(row));
        } else if (!std::exchange(triage_cut_, true)) {
            note(row.line, "A report holds " + std::to_string(max_triaged_rows) +
                               " rows, and leaves out those from here on. Split the file.");
        }
    }

    void tell_progress(std::size_t count) const {
        if (count % rows_between_progress == 0 && manner_.on_progress) {
            manner_.on_progress(report_.rows, rows_applied_);
        }
    }

    Store& store_;
    const ImportRules& rules_;
    const ImportManner& manner_;
    ImportReport report_;
    std::size_t rows_applied_ = 0;
    std::size_t last_line_ = 0;
    std::deque<WaitingRow> waiting_;
    std::vector<TriedRow> tried_;
    bool triage_cut_ = false;
    std::unique_ptr<Merger> merger_;
};

}  // namespace

ImportReport import_rows(std::istream& input, Store& store, const ImportRules& rules,
                         const ImportManner& manner) {
    Importer importer(store, rules, manner);
    read_rows(input, manner.encoding, importer, manner.ignored_columns);
    return importer.finish();
}

}  // namespace redirect_guard
