#include "sidecar/config/config.h"

#include <toml++/toml.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <set>

#include "sidecar/base/text.h"
#include "sidecar/config/keys.h"
#include "sidecar/files/reading.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_config_bytes = std::size_t{1024} * 1024;

struct Setting {
    std::string text;
    /// Where the text came from, for messages.
    std::string origin;
};

using Settings = std::map<std::string_view, Setting>;

Problem config_problem(const std::string& origin, std::string_view cause) {
    return {"invalid_config", origin + ": " + std::string(cause)};
}

/// The keys and sections that may stand in `section`, which is empty or ends in a dot.
std::set<std::string> names_in(std::string_view section) {
    std::set<std::string> names;
    for (const ConfigKey& key : config_keys()) {
        if (key.name.starts_with(section)) {
            const std::string_view rest = key.name.substr(section.size());
            names.emplace(rest.substr(0, rest.find('.')));
        }
    }
    return names;
}

std::string unknown_key(const std::string& section, const std::string& name) {
    if (!names_in(name + '.').empty()) {
        return name + " is a section; write [" + name + "] above its keys";
    }

    return "unknown key " + printable(name) + "; known here are " +
           comma_separated(names_in(section));
}

/// The value as a variable would give it, so that one parser serves both.
std::optional<std::string> text_of(const toml::node& node, const ConfigKey& key) {
    if (const auto* const number = node.as_integer()) {
        return std::to_string(number->get());
    }
    if (const auto* const flag = node.as_boolean()) {
        return flag->get() ? "true" : "false";
    }
    if (!key.is_list || !node.is_array()) {
        return node.value_exact<std::string>();
    }
    std::string joined;
    for (const toml::node& item : *node.as_array()) {
        if (!item.is_string()) {
            return std::nullopt;
        }
        joined += item.as_string()->get() + ' ';
    }
    return joined;
}

std::string place(const toml::source_region& source) {
    return *source.path + ':' + std::to_string(source.begin.line);
}

// NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than the keys' own sections
std::optional<Problem> collect(const toml::table& table, const std::string& section,
                               Settings& settings) {
    for (const auto& [word, node] : table) {
        const std::string name = section + std::string(word.str());
        const auto key = std::ranges::find(config_keys(), name, &ConfigKey::name);
        if (key != config_keys().end()) {
            const std::string origin = place(node.source()) + ": " + name;
            const auto text = text_of(node, *key);
            if (!text) {
                return config_problem(origin, key->is_list ? "write an array of strings"
                                                           : "write a string or a whole number");
            }
            settings[key->name] = {*text, origin};
        } else if (!node.is_table() || names_in(name + '.').empty()) {
            return config_problem(place(node.source()), unknown_key(section, name));
        } else if (auto problem = collect(*node.as_table(), name + '.', settings)) {
            return problem;
        }
    }
    return std::nullopt;
}

std::optional<Problem> collect_file(const std::filesystem::path& file, Settings& settings) {
    const auto text = read_text_file(file, max_config_bytes);
    if (!text) {
        return text.problem();
    }
    try {
        return collect(toml::parse(*text, file.string()), "", settings);
    } catch (const toml::parse_error& error) {
        return config_problem(place(error.source()), error.description());
    }
}

void collect_variables(const Environment& environment, Settings& settings) {
    for (const auto& [variable, text] : environment) {
        const auto key = std::ranges::find(config_keys(), variable, &ConfigKey::variable);
        if (key != config_keys().end()) {
            settings[key->name] = {text, variable};
        } else {
            // Not an error: Kubernetes sets such variables for a service named redirect-guard.
            write_log(LogLevel::warning, "ignoring an unknown variable", {{"variable", variable}});
        }
    }
}

/// A wildcard is no address to browse to, but the same machine's loopback answers for it.
std::string url_of(const Endpoint& listen) {
    std::string host = listen.host == "0.0.0.0" ? "127.0.0.1" : listen.host;
    if (host.find(':') != std::string::npos) {
        host = '[' + (host == "::" ? "::1" : host) + ']';
    }
    return "http://" + host + ':' + std::to_string(listen.port);
}

Result<Config> to_config(Settings settings) {
    Config config;
    for (const ConfigKey& key : config_keys()) {
        settings.try_emplace(key.name, Setting{std::string(key.default_value), "the default"});
        const Setting& setting = settings.at(key.name);
        if (const auto problem = key.assign(setting.text, config)) {
            return config_problem(setting.origin, problem->message);
        }
    }
    if (config.dns.quorum > config.dns.resolvers.size()) {
        return config_problem(settings.at("dns.quorum").origin,
                              "the quorum is more than the number of resolvers, which is " +
                                  std::to_string(config.dns.resolvers.size()));
    }
    if (config.email.username.empty() != config.email.password_file.empty()) {
        const char* given =
            config.email.username.empty() ? "email.password_file" : "email.username";
        return config_problem(settings.at(given).origin,
                              "set both email.username and email.password_file, or neither");
    }
    Result<RedisAddress> redis = with_options(config.redis, config.redis_options);
    if (!redis) {
        return config_problem("the Redis settings", redis.problem().message);
    }
    config.redis = std::move(*redis);
    if (config.database.empty()) {
        config.database = "sqlite:" + (config.state_dir / "guard.db").string();
    }
    config.console.url_is_set = !config.console.url.empty();
    if (!config.console.url_is_set) {
        config.console.url = url_of(config.listen);
    }
    return config;
}

}  // namespace

Environment process_environment() {
    Environment environment;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const std::size_t equals = text.find('=');
        if (text.starts_with(variable_prefix) && equals != std::string_view::npos) {
            environment.emplace(text.substr(0, equals), text.substr(equals + 1));
        }
    }
    return environment;
}

Result<Config> load_config(const std::filesystem::path& file, const Environment& environment) {
    Settings settings;
    if (!file.empty()) {
        if (const auto problem = collect_file(file, settings)) {
            return *problem;
        }
    }
    collect_variables(environment, settings);
    return to_config(std::move(settings));
}

}  // namespace redirect_guard
