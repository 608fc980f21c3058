#include <CLI/CLI.hpp>
#include <functional>
#include <iostream>
#include <stdexcept>
#include <string>

#include "sidecar/cli/serve.h"
#include "sidecar/config/config.h"
#include "sidecar/log/log.h"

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
        app_.require_subcommand(1);

        add_command("serve", "Serve the admin API, and publish snapshots to Redis",
                    [](const Config& config) {
                        serve(config);
                        return 0;
                    });
    }

    int run(int count, char** arguments) {
        try {
            app_.parse(count, arguments);
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? 0 : exit_error;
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
        CLI::App& parser = *app_.add_subcommand(name, summary);
        parser.add_option("-c,--config", config_file_, config_help)->type_name("FILE");
        parser.callback([this, command = std::move(command)] { chosen_ = command; });
        return parser;
    }

    CLI::App app_{"Proves domains by DNS, and tells NGINX where redirects may go.",
                  "redirect-guard"};
    std::string config_file_;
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
