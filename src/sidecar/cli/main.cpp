#include <CLI/CLI.hpp>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>

#include "sidecar/base/log.h"
#include "sidecar/cli/adopt_key.h"
#include "sidecar/cli/backup.h"
#include "sidecar/cli/check.h"
#include "sidecar/cli/export.h"
#include "sidecar/cli/import.h"
#include "sidecar/cli/psl.h"
#include "sidecar/cli/publish.h"
#include "sidecar/cli/recheck.h"
#include "sidecar/cli/rollout.h"
#include "sidecar/cli/serve.h"
#include "sidecar/cli/status.h"
#include "sidecar/config/config.h"

namespace redirect_guard {
namespace {

/// 1 is left for a command to give an answer of no.
constexpr int exit_error = 2;

/// Knows the commands. Each one's work is in a file of its own, which never sees the parser.
class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", "redirect-guard " REDIRECT_GUARD_VERSION);
        app_.add_option("-c,--config", config_file_, config_help)->type_name("FILE");
        app_.require_subcommand(0, 1);

        add_command("serve", "Serve the admin API, and publish snapshots to Redis",
                    [](const Config& config) {
                        serve(config);
                        return 0;
                    });
        add_import();
        add_export();
        add_check();
        add_status();
        add_backup();
        add_restore();
        add_publish();
        add_command("adopt-key", "Have the key in state_dir sign this database's snapshots",
                    run_adopt_key);
        add_psl();
        add_recheck();
        add_rollout();
    }

    int run(int count, char** arguments) {
        try {
            app_.parse(count, arguments);
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? 0 : exit_error;
        }
        if (!chosen_) {
            std::cerr << app_.help();
            return exit_error;
        }
        const Result<Config> config = load_config(config_file_);
        if (!config) {
            throw std::runtime_error(config.problem().message);
        }
        set_log_level(config->log_level);
        return chosen_(*config);
    }

private:
    /// Returns the exit status, or throws.
    using Command = std::function<int(const Config&)>;

    static constexpr const char* config_help = "TOML settings; REDIRECT_GUARD_* variables win";

    CLI::App& add_command(const std::string& name, const std::string& summary, Command command) {
        return bind(*app_.add_subcommand(name, summary), std::move(command));
    }

    CLI::App& bind(CLI::App& parser, Command command) {
        parser.add_option("-c,--config", config_file_, config_help)->type_name("FILE");
        // A group is called back after its subcommand.
        parser.callback(
            [this, command = std::move(command)] { chosen_ = chosen_ ? chosen_ : command; });
        return parser;
    }

    void add_import() {
        CLI::App& parser = add_command(
            "import", "Add customers and their domains from a file: all of it, or nothing",
            [this](const Config& config) { return run_import(config, import_); });
        parser
            .add_option("FILE", import_.file,
                        "CSV, JSON Lines or a JSON array; - is standard input")
            ->required();
        parser.add_flag("--dry-run", import_.dry_run,
                        "Check the file, report what rows with no domain need, and change nothing");
        parser.add_option("--encoding", import_.encoding, "Of a file with no byte-order mark")
            ->type_name("NAME");
        parser
            .add_option("--ignore-column", import_.ignored_columns,
                        "Pass over a column that import does not know; may be repeated")
            ->type_name("NAME")
            ->allow_extra_args(false);
    }

    void add_export() {
        CLI::App& parser = add_command(
            "export", "Write organizations, domains, patterns and grants as `import` reads them",
            [this](const Config& config) { return run_export(config, export_); });
        parser.add_option("FILE", export_.file, "Standard output if left out");
        parser.add_option("--format", export_.format, "By default the file's extension, or csv")
            ->check(CLI::IsMember({"csv", "jsonl"}));
        parser.add_flag("--keys", export_.keys, "Also write the digests and names of API keys");
        parser.add_flag("--owners", export_.owners, "Also write the addresses of owners");
        parser.add_flag("--force", export_.force, "Replace FILE if it exists");
    }

    void add_status() {
        add_command("status",
                    "Report on the database, Redis and the outbox; exit with 1 if unhealthy",
                    [this](const Config& config) { return run_status(config, status_); })
            .add_flag("--json", status_.json, "Print one JSON object");
    }

    void add_backup() {
        CLI::App& parser =
            add_command("backup", "Copy the database to a file, also while serving",
                        [this](const Config& config) { return run_backup(config, backup_); });
        parser.add_option("FILE", backup_.file, "The copy")->required();
        parser.add_flag("--force", backup_.force, "Replace FILE if it exists");
    }

    void add_restore() {
        CLI::App& parser = add_command(
            "restore", "Fill an empty database from a backup, or from a SQLite database",
            [this](const Config& config) { return run_restore(config, restore_); });
        parser.add_option("FILE", restore_.file, "It is only read")->required();
        parser.add_flag("--as-new", restore_.as_new,
                        "Make it another installation, as for staging");
    }

    void add_publish() {
        add_command("publish",
                    "Publish once, and show who else uses Redis; exit with 1 if any does",
                    [this](const Config& config) { return run_publish(config, publish_); })
            .add_flag("--replace", publish_.replace, "Take over other installations' edges");
    }

    void add_psl() {
        CLI::App& group = *app_.add_subcommand("psl", "Look after the Public Suffix List");
        group.require_subcommand(1)->fallthrough();
        CLI::App& update =
            bind(*group.add_subcommand("update", "Download the list into state_dir"),
                 [this](const Config& config) { return run_psl_update(config, psl_); });
        update.add_option("--url", psl_.url, "In place of public_suffix_list_url");
        update.add_flag("--force", psl_.force, "Even if it would cut off many active domains");
        bind(*group.add_subcommand("accept", "Use a list that would cut off many active domains"),
             run_psl_accept);
    }

    void add_recheck() {
        CLI::App& group = *app_.add_subcommand("recheck", "Look after the rechecks of domains");
        group.require_subcommand(1)->fallthrough();
        bind(*group.add_subcommand("resume", "Lift the brake: the missing records are really gone"),
             run_recheck_resume);
    }

    void add_rollout() {
        const auto add = [this](CLI::App& parent, const char* name, const char* summary,
                                auto* run) -> CLI::App& {
            return bind(*parent.add_subcommand(name, summary),
                        [this, run](const Config& config) { return run(config, rollout_); });
        };
        CLI::App& group = add(app_, "rollout", "Count who is ready to be enforced", run_rollout);
        group.require_subcommand(0, 1);
        CLI::App& list = add(group, "list", "List the organizations in report", run_rollout_list);
        list.add_option("STATE", rollout_.state, "Only those that are ready, not_ready or silent");
        CLI::App& enforce = add(group, "enforce", "Enforce all who are ready", run_rollout_enforce);
        enforce.add_flag("--dry-run", rollout_.dry_run, "Count them, and change nothing");
        add(group, "revert", "Put a batch back in report", run_rollout_revert)
            .add_option("BATCH", rollout_.batch, "By default the latest");
        for (CLI::App* parser : {&group, &list, &enforce}) {
            parser->add_option("--days", rollout_.days, "How long they must be clean; 7 by default")
                ->type_name("NUMBER");
        }
    }

    void add_check() {
        CLI::App& parser =
            add_command("check", "Judge URLs as the edge would; exit with 1 if any is refused",
                        [this](const Config& config) { return run_check(config, check_); });
        parser.add_option("--org", check_.organization, "The organization's ID")->required();
        parser.add_flag("--loopback", check_.loopback, "As with redirect_guard_loopback on");
        parser.add_flag("--relative", check_.relative, "As with redirect_guard_relative on");
        parser.add_option("--max-url", check_.max_url, "As with redirect_guard_max_url")
            ->transform(CLI::AsSizeValue(false))
            ->check(CLI::Range(max_url_bytes, max_url_limit));
        parser.add_option("URL", check_.urls, "- reads lines from standard input")->required();
    }

    CLI::App app_{"Proves domains by DNS, and tells NGINX where redirects may go.",
                  "redirect-guard"};
    std::string config_file_;
    ImportOptions import_;
    ExportOptions export_;
    CheckOptions check_;
    StatusOptions status_;
    BackupOptions backup_;
    RestoreOptions restore_;
    PublishOptions publish_;
    PslOptions psl_;
    RolloutOptions rollout_;
    Command chosen_;
};

}  // namespace
}  // namespace redirect_guard

int main(int count, char** arguments) {
    try {
        return redirect_guard::CommandLine().run(count, arguments);
    } catch (const std::exception& error) {
        std::cerr << "redirect-guard: " << redirect_guard::printable(error.what()) << '\n';
        return redirect_guard::exit_error;
    }
}
