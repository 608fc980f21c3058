#include "sidecar/config/keys.h"

#include <cctype>
#include <utility>

#include "sidecar/config/values.h"

namespace redirect_guard {
namespace {

template <typename Value>
constexpr bool is_vector = false;
template <typename Item>
constexpr bool is_vector<std::vector<Item>> = true;

/// A key whose value goes to the member of `Config` that `path` leads to.
template <auto... path, typename Value>
ConfigKey key(std::string_view name, std::string_view default_value,
              Result<Value> (*parse)(std::string_view)) {
    return {name, default_value, is_vector<Value>,
            [parse](std::string_view text, Config& config) -> std::optional<Problem> {
                Result<Value> value = parse(text);
                if (!value) {
                    return value.problem();
                }
                (config.*....*path) = std::move(*value);
                return std::nullopt;
            }};
}

constexpr std::string_view public_resolvers =
    "https://cloudflare-dns.com/dns-query, https://dns.google/dns-query";
constexpr std::string_view published_suffix_list =
    "https://publicsuffix.org/list/public_suffix_list.dat";

constexpr auto redis = &Config::redis_options;
constexpr auto rate_limit = &Config::rate_limit;
constexpr auto dns = &Config::dns;
constexpr auto recheck = &Config::recheck;
constexpr auto email = &Config::email;
constexpr auto console = &Config::console;

}  // namespace

const std::vector<ConfigKey>& config_keys() {
    static const std::vector<ConfigKey> keys{
        key<&Config::listen>("listen", "127.0.0.1:8081", parse_endpoint),
        // Left empty, it becomes guard.db in `state_dir`.
        key<&Config::database>("database", "", parse_database),
        key<&Config::redis>("redis", "redis://127.0.0.1:6379", parse_redis_address),
        key<redis, &RedisOptions::password_file>("redis_password_file", "", parse_text),
        key<redis, &RedisOptions::ca_file>("redis_ca_file", "", parse_text),
        key<redis, &RedisOptions::certificate_file>("redis_certificate_file", "", parse_text),
        key<redis, &RedisOptions::key_file>("redis_key_file", "", parse_text),
        key<redis, &RedisOptions::sentinel_user>("redis_sentinel_user", "", parse_text),
        key<redis, &RedisOptions::sentinel_password_file>("redis_sentinel_password_file", "",
                                                          parse_text),
        key<&Config::state_dir>("state_dir", "/var/lib/redirect-guard", parse_path),
        key<&Config::public_suffix_list>("public_suffix_list", "", parse_optional_path),
        key<&Config::public_suffix_list_url>("public_suffix_list_url", published_suffix_list,
                                             parse_download_url),
        key<&Config::log_level>("log_level", "info", parse_log_level),
        key<&Config::allow_subdomain_claims>("allow_subdomain_claims", "false", parse_switch),
        key<&Config::allow_email_codes>("allow_email_codes", "false", parse_switch),
        key<&Config::allow_app_schemes>("allow_app_schemes", "false", parse_switch),
        key<&Config::allow_idn_domains>("allow_idn_domains", "false", parse_switch),
        key<&Config::audit_retention>("audit_retention", "", parse_retention),
        key<rate_limit, &RateLimitConfig::per_minute>("rate_limit.per_minute", "1500", parse_count),
        key<rate_limit, &RateLimitConfig::burst>("rate_limit.burst", "300", parse_count),
        key<dns, &DnsConfig::label>("dns.label", "redirect-guard", parse_record_label),
        key<dns, &DnsConfig::resolvers>("dns.resolvers", public_resolvers, parse_resolvers),
        key<dns, &DnsConfig::quorum>("dns.quorum", "1", parse_count),
        key<dns, &DnsConfig::challenge_lifetime>("dns.challenge_lifetime", "7d", parse_duration),
        key<dns, &DnsConfig::timeout>("dns.timeout", "5s", parse_duration),
        key<dns, &DnsConfig::ca_file>("dns.ca_file", "", parse_optional_path),
        key<recheck, &RecheckConfig::interval>("recheck.interval", "24h", parse_duration),
        key<recheck, &RecheckConfig::misses>("recheck.misses", "3", parse_count),
        key<recheck, &RecheckConfig::brake>("recheck.brake", "10%", parse_percentage),
        key<recheck, &RecheckConfig::concurrency>("recheck.concurrency", "32", parse_concurrency),
        key<email, &EmailConfig::smtp>("email.smtp", "", parse_smtp),
        key<email, &EmailConfig::from>("email.from", "redirect-guard@localhost", parse_sender),
        key<email, &EmailConfig::starttls>("email.starttls", "auto", parse_starttls),
        key<email, &EmailConfig::username>("email.username", "", parse_text),
        key<email, &EmailConfig::password_file>("email.password_file", "", parse_optional_path),
        key<email, &EmailConfig::ca_file>("email.ca_file", "", parse_optional_path),
        // Left empty, it follows from `listen`.
        key<console, &ConsoleConfig::url>("console.url", "", parse_console_url),
        key<console, &ConsoleConfig::session_lifetime>("console.session_lifetime", "12h",
                                                       parse_duration),
        key<console, &ConsoleConfig::link_lifetime>("console.link_lifetime", "10m", parse_duration),
    };
    return keys;
}

std::string ConfigKey::variable() const {
    std::string result(variable_prefix);
    for (const char letter : name) {
        result += letter == '.' ? '_' : static_cast<char>(std::toupper(letter));
    }
    return result;
}

}  // namespace redirect_guard
