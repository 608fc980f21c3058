#include "sidecar/cli/import.h"

#include <cerrno>
#include <csignal>
#include <fstream>
#include <iostream>
#include <system_error>

#include "redirect_guard/publisher.h"
#include "sidecar/config/state.h"
#include "sidecar/domains/redirect_checks.h"
#include "sidecar/import/importer.h"
#include "sidecar/store/snapshots.h"
#include "sidecar/store/sqlite.h"
#include "sidecar/suffixes/suffix_file.h"

namespace redirect_guard {
namespace {

constexpr int exit_bad_rows = 1;

std::string counted(std::size_t count, std::string_view noun) {
    return std::to_string(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

void print_errors(const ImportReport& report, const std::string& file) {
    for (const auto& [line, message] : report.errors) {
        std::cerr << printable(file) << ": line " << line << ": " << printable(message) << '\n';
    }
    std::cerr << "Nothing was imported: " << counted(report.error_count, "error");
    if (report.error_count > report.errors.size()) {
        std::cerr << ", of which the first " << report.errors.size() << " are shown";
    }
    std::cerr << ".\n";
}

void print_summary(const ImportReport& report, bool dry_run) {
    std::cout << "Read " << counted(report.rows, "row") << (dry_run ? ". Would add " : ". Added ")
              << counted(report.organizations_added, "organization") << ", "
              << counted(report.domains_added, "domain") << " and "
              << counted(report.patterns_added, "pattern") << '.' << std::endl;
    if (report.rows_left_downgraded != 0) {
        std::cerr << "warning: the domains of " << counted(report.rows_left_downgraded, "row")
                  << " stay downgraded. Verify them again, or remove them and import again.\n";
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
    constexpr std::string_view scheme = "sqlite:";
    const bool absent = config.database.starts_with(scheme) &&
                        !std::filesystem::exists(config.database.substr(scheme.size()));
    if (dry_run && absent) {
        return Store([] { return connect_to_sqlite(":memory:"); });
    }
    return Store(config.database);
}

ImportReport import_file(std::istream& input, Store& store, const ImportRules& rules,
                         bool dry_run) {
    WriteTransaction transaction = store.write();
    ImportReport report = import_rows(input, transaction, rules);
    if (report.error_count == 0 && !dry_run) {
        transaction.commit();
    }
    return report;
}

void print_trouble(Severity severity, const std::string& message) {
    if (severity != Severity::info) {
        std::cerr << "warning: " << printable(message) << '\n';
    }
}

/// The import is safe in the database by now, so a failure here only delays it.
void publish(const Config& config, Store& store, const SuffixList& suffixes) {
    std::signal(SIGPIPE, SIG_IGN);
    try {
        note_suffix_list(store, suffixes.digest());
        StoredSnapshots snapshots(store, boundaries_in(suffixes));
        Publisher(config.redis, load_signing_key(config.state_dir), snapshots, print_trouble)
            .publish_once();
    } catch (const std::exception& error) {
        std::cerr << "warning: not published to Redis at " << to_string(config.redis) << ": "
                  << error.what() << "\nThe import is saved, and `serve` will publish it.\n";
    }
}

}  // namespace

int run_import(const Config& config, const ImportOptions& options) {
    const bool piped = options.file == "-";
    std::ifstream file = piped ? std::ifstream() : open_file(options.file);
    // Only when unsynchronized does std::cin tell a failed read from the end of its input.
    std::ios::sync_with_stdio(false);
    const auto suffixes = load_suffix_list(config.public_suffix_list);
    Store store = open_store(config, options.dry_run);
    const Time now = std::chrono::floor<Time::duration>(std::chrono::system_clock::now());
    const ImportRules rules{*suffixes, config.dns.label, config.recheck.interval, now};
    const ImportReport report = import_file(piped ? std::cin : file, store, rules, options.dry_run);
    if (report.error_count != 0) {
        print_errors(report, piped ? "standard input" : options.file);
        return exit_bad_rows;
    }
    print_summary(report, options.dry_run);
    if (!options.dry_run) {
        publish(config, store, *suffixes);
    }
    return 0;
}

}  // namespace redirect_guard
