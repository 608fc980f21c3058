#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "redirect_guard/redis_address.h"
#include "redirect_guard/result.h"
#include "sidecar/base/log.h"

namespace redirect_guard {

using Duration = std::chrono::milliseconds;

struct Endpoint {
    /// A name or an IP address, without brackets.
    std::string host;
    std::uint16_t port = 0;
};

struct ResolverAddress {
    enum class Transport : std::uint8_t { doh, dns };

    Transport transport = Transport::doh;
    /// As configured.
    std::string url;
    Endpoint endpoint;
};

struct RateLimitConfig {
    unsigned per_minute = 0;
    unsigned burst = 0;
};

struct DnsConfig {
    std::string label;
    std::vector<ResolverAddress> resolvers;
    unsigned quorum = 0;
    Duration challenge_lifetime{};
    /// For one whole look-up, with its retries and aliases.
    Duration timeout{};
    /// Empty: DoH servers are checked against the system's authorities.
    std::filesystem::path ca_file;
};

struct RecheckConfig {
    Duration interval{};
    unsigned misses = 0;
    unsigned concurrency = 0;
    /// In percent.
    unsigned brake = 0;
};

struct Mailbox {
    /// May be empty.
    std::string name;
    std::string address;
};

/// When an `smtp://` server must offer TLS.
enum class Starttls : std::uint8_t { with_credentials, always };

struct EmailConfig {
    /// Empty: no mail is sent.
    std::string smtp;
    Mailbox from;
    Starttls starttls = Starttls::with_credentials;
    /// Both are set, or neither.
    std::string username;
    std::filesystem::path password_file;
    /// Empty: the server is checked against the system's authorities.
    std::filesystem::path ca_file;
};

struct ConsoleConfig {
    /// Where browsers reach the sidecar, without a final slash.
    std::string url;
    Duration session_lifetime{};
    Duration link_lifetime{};
    /// Otherwise `url` is a guess from `listen`.
    bool url_is_set = false;
};

/// The defaults are in the table of keys.cpp: get one from `load_config`.
struct Config {
    Endpoint listen;
    /// `sqlite:PATH` or `postgresql://...`.
    std::string database;
    /// With `redis_options` applied.
    RedisAddress redis;
    RedisOptions redis_options;
    std::filesystem::path state_dir;
    /// Empty: see `suffix_list_file`.
    std::filesystem::path public_suffix_list;
    std::string public_suffix_list_url;
    LogLevel log_level = LogLevel::info;
    bool allow_subdomain_claims = false;
    bool allow_email_codes = false;
    bool allow_app_schemes = false;
    bool allow_idn_domains = false;
    /// Zero: the audit log is kept for ever.
    Duration audit_retention{};
    RateLimitConfig rate_limit;
    DnsConfig dns;
    RecheckConfig recheck;
    EmailConfig email;
    ConsoleConfig console;
};

using Environment = std::map<std::string, std::string>;

/// This process's `REDIRECT_GUARD_*` variables.
[[nodiscard]] Environment process_environment();

/// Takes the defaults, then `file` unless its name is empty, then the variables.
/// A problem's message names the file and line, or the variable, and the cause.
[[nodiscard]] Result<Config> load_config(const std::filesystem::path& file,
                                         const Environment& environment = process_environment());

}  // namespace redirect_guard
