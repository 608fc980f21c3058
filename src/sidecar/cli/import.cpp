#include "sidecar/cli/import.h"

#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <iostream>
#include <span>
#include <stdexcept>
#include <system_error>
#include <utility>
#include <vector>

#include "sidecar/base/text.h"
#include "sidecar/cli/capabilities.h"
#include "sidecar/cli/import_advice.h"
#include "sidecar/cli/import_warning.h"
#include "sidecar/cli/publish.h"
#include "sidecar/database/sqlite.h"
#include "sidecar/import/importer.h"
#include "sidecar/import/limits.h"
#include "sidecar/store/store.h"
#include "sidecar/suffixes/adoption.h"

namespace redirect_guard {
namespace {

constexpr int exit_bad_rows = 1;

std::string counted(std::size_t count, std::string_view noun) {
    return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

void print_remarks(const std::vector<ImportRemark>& remarks, const std::string& file) {
    for (const auto& [line, message] : remarks) {
        std::cerr << printable(file) << ": line " << line << ": " << printable(message) << '\n';
    }
}

void print_notes(const ImportReport& report, const std::string& file) {
    print_remarks(report.notes, "warning: " + file);
    if (report.warning_count > max_reported_import_warnings) {
        std::cerr << "warning: "
                  << counted(report.warning_count - max_reported_import_warnings, "more warning")
                  << " left out.\n";
    }
}

void print_errors(const ImportReport& report, const std::string& file) {
    if (!report.advice.empty() && report.bare_rows == report.rows) {
        std::cerr << "Nothing was imported: " << counted(report.error_count, "error")
                  << ". Review the report, delete its first four columns, and import that.\n";
        return;
    }
    print_remarks(report.errors, file);
    std::cerr << "Nothing was imported: " << counted(report.error_count, "error");
    if (report.error_count > report.errors.size()) {
        std::cerr << ", of which the first " << report.errors.size() << " are shown";
    }
    std::cerr << ".\n";
    if (report.bare_rows != 0) {
        std::cerr << (report.advice.empty()
                          ? "--dry-run reports what each row without a domain needs.\n"
                          : "The report has only the bad rows and those without a domain.\n");
    }
}

void print_summary(const ImportReport& report, bool dry_run) {
    std::ostream& out = report.advice.empty() ? std::cout : std::cerr;
    std::vector<std::string> added{counted(report.organizations_added, "organization"),
                                   counted(report.domains_added, "domain"),
                                   counted(report.patterns_added, "pattern")};
    for (const auto& [count, noun] :
         {std::pair(report.grants_added, "grant"), std::pair(report.keys_added, "key"),
          std::pair(report.owners_added, "owner")}) {
        if (count != 0) {
            added.push_back(counted(count, noun));
        }
    }
    out << "Read " << counted(report.rows, "row") << (dry_run ? ". Would add " : ". Added ")
        << comma_separated(std::span(added).first(added.size() - 1)) << " and " << added.back()
        << '.' << std::endl;
}

void warn_of_known_accounts(const ImportReport& report) {
    if (report.enforcements_kept != 0) {
        std::cerr << "warning: the file's enforcement is not applied to "
                  << counted(report.enforcements_kept, "organization")
                  << " that existed already. Use `rollout`, or PATCH /v1/orgs/{org}.\n";
    }
    if (report.rows_left_removed != 0) {
        std::cerr
            << "warning: a key or an owner is left out "
            << counted(report.rows_left_removed, "time")
            << ", because it was removed after an earlier import. The API can add it again.\n";
    }
    if (report.rows_left_in_role != 0) {
        std::cerr << "warning: the owner_email of " << counted(report.rows_left_in_role, "row")
                  << " is a member with another role, and keeps that.\n";
    }
}

void warn_of_known_domains(const ImportReport& report) {
    if (report.rows_left_downgraded != 0) {
        std::cerr << "warning: the domains of " << counted(report.rows_left_downgraded, "row")
                  << " stay downgraded. Verify them again, or remove them and import again.\n";
    }
    if (report.domains_closed != 0) {
        std::cerr << "warning: patterns_required leaves "
                  << counted(report.domains_closed, "domain")
                  << " that allowed every URL with only the patterns in this file, if any.\n";
    }
    if (report.domains_narrowed != 0) {
        std::cerr << "warning: rows without a domain leave "
                  << counted(report.domains_narrowed, "domain")
                  << " that allowed every URL with only the patterns in this file.\n";
    }
}

/// To pass over `pattern`, `status` or `scope` would allow more than the file says.
void require_foreign_columns(const std::vector<std::string>& names) {
    for (const std::string& name : names) {
        if (const ImportColumn* column = find_column(name)) {
            throw std::runtime_error("--ignore-column: " + std::string(column->name) +
                                     " is one of import's own columns. If yours means something "
                                     "else, rename it or leave it out");
        }
    }
}

std::ifstream open_file(const std::string& name) {
    std::ifstream file(name, std::ios::binary);
    file.peek();  // A folder opens, and fails only here.
    if (file.fail()) {
        throw std::system_error(errno, std::generic_category(), "cannot read " + name);
    }
    return file;
}

/// A dry run leaves no new database behind.
Store open_store(const Config& config, bool dry_run) {
    if (dry_run && !database_exists(config.database)) {
        return Store([] { return connect_to_sqlite(":memory:"); });
    }
    return Store(config.database);
}

/// One line of a terminal, rewritten as the rows go by. Logs and pipes are spared it.
class ProgressLine {
public:
    explicit ProgressLine(std::istream& input) : input_(*input.rdbuf()) {
        const std::streamoff start = position();
        if (shown_ && start >= 0) {
            size_ = input_.pubseekoff(0, std::ios::end, std::ios::in);
            input_.pubseekpos(start, std::ios::in);
        }
    }
    ~ProgressLine() { clear(); }
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    void clear() const { std::cerr << (shown_ ? erase : ""); }

    void show(std::size_t rows_read, std::size_t rows_written) {
        if (!shown_) {
            return;
        }
        const std::string share =
            size_ > 0 ? " (" + std::to_string(position() * 100 / size_) + "%)" : "";
        std::cerr << std::string(erase) + "Read " + counted(rows_read, "row") + share +
                         ", applied " + std::to_string(rows_written);
    }

private:
    static constexpr const char* erase = "\r\x1b[K";

    /// Negative for a pipe.
    std::streamoff position() { return input_.pubseekoff(0, std::ios::cur, std::ios::in); }

    std::streambuf& input_;
    bool shown_ = ::isatty(STDERR_FILENO) != 0;
    std::streamoff size_ = 0;
};

ImportReport import_file(std::istream& input, Store& store, const ImportRules& rules,
                         const Config& config, const ImportOptions& options) {
    ProgressLine progress(input);
    const auto check_records = [&](const std::vector<Domain>& sample) {
        if (const auto warning = mass_downgrade_warning(config, store, sample)) {
            progress.clear();
            std::cerr << "warning: " << printable(*warning) << ".\n";
        }
    };
    return import_rows(input, store, rules,
                       {.encoding = options.encoding,
                        .ignored_columns = options.ignored_columns,
                        .dry_run = options.dry_run,
                        .on_progress = [&](std::size_t read,
                                           std::size_t written) { progress.show(read, written); },
                        .on_sample = check_records});
}

}  // namespace

int run_import(const Config& config, const ImportOptions& options) {
    require_foreign_columns(options.ignored_columns);
    const bool piped = options.file == "-";
    std::ifstream file = piped ? std::ifstream() : open_file(options.file);
    // Only when unsynchronized does std::cin tell a failed read from the end of its input.
    std::ios::sync_with_stdio(false);
    Store store = open_store(config, options.dry_run);
    const SuffixChoice suffixes = choose_suffix_list(store.read(), config);
    if (suffixes.objection) {
        std::cerr << "warning: " << printable(explain_refusal(config, *suffixes.objection))
                  << ".\n";
    }
    const Time now = std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
    const ImportRules rules{*suffixes.list,
                            config.dns.label,
                            config.recheck.interval,
                            now,
                            domain_extensions(installed_capabilities()),
                            config.allow_app_schemes,
                            config.allow_idn_domains};
    const ImportReport report = import_file(piped ? std::cin : file, store, rules, config, options);
    const std::string name = piped ? "standard input" : options.file;
    if (!report.advice.empty()) {
        print_advice(report.advice);
    }
    print_notes(report, name);
    if (report.error_count != 0) {
        if (!report.advice.empty()) {
            warn_of_known_domains(report);
        }
        print_errors(report, name);
        return exit_bad_rows;
    }
    print_summary(report, options.dry_run);
    warn_of_known_domains(report);
    warn_of_known_accounts(report);
    if (!options.dry_run) {
        publish_saved("import", config, store, [&] { return SuffixChoice(suffixes); });
    }
    return 0;
}

}  // namespace redirect_guard
