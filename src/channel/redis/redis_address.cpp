#include "redirect_guard/redis_address.h"

#include <sys/un.h>

#include <algorithm>
#include <charconv>
#include <stdexcept>

#include "channel/runtime/channel_limits.h"
#include "redirect_guard/ascii.h"
#include "url/percent.h"

namespace redirect_guard {
namespace {

constexpr auto npos = std::string_view::npos;
constexpr std::uint16_t redis_port = 6379;
constexpr std::uint16_t sentinel_port = 26379;

void require(bool condition, const char* otherwise) {
    if (!condition) {
        throw std::invalid_argument(otherwise);
    }
}

template <typename Number>
bool parse_number(std::string_view text, Number& number) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && end == text.end();
}

bool take_prefix(std::string_view& text, std::string_view prefix) {
    const bool found = text.starts_with(prefix);
    text.remove_prefix(found ? prefix.size() : 0);
    return found;
}

/// Removes the text up to `separator`, or all of it, and the separator.
std::string_view take_until(std::string_view& text, char separator) {
    const std::string_view taken = text.substr(0, text.find(separator));
    text.remove_prefix(std::min(taken.size() + 1, text.size()));
    return taken;
}

/// Names are logged, so a misplaced `?password=` must not pass for part of one.
bool is_name(std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, [](char c) {
        return ascii::is_letter(c) || ascii::is_digit(c) ||
               std::string_view("-_.:%").find(c) != npos;
    });
}

void take_login(std::string_view& text, RedisAddress& address) {
    const auto at = text.rfind('@');
    if (at == npos) {
        return;
    }
    const std::string_view login = text.substr(0, at);
    const auto colon = login.find(':');
    // As in redis-cli, a lone word is the password.
    address.login_is_one_word = colon == npos;
    address.login = {colon == npos ? "" : percent_decode(login.substr(0, colon)),
                     percent_decode(login.substr(colon + 1))};
    text.remove_prefix(at + 1);
}

void set_database(std::string_view text, RedisAddress& address) {
    require(text.empty() || parse_number(text, address.database),
            "the Redis database is not a number");
}

RedisEndpoint parse_endpoint(std::string_view text, std::uint16_t port) {
    if (const auto colon = text.rfind(':'); colon != npos && !text.ends_with(']')) {
        require(parse_number(text.substr(colon + 1), port) && port != 0,
                "the Redis port is not a number from 1 to 65535");
        text = text.substr(0, colon);
    }
    const bool bracketed = text.starts_with('[') && text.ends_with(']');
    text = bracketed ? text.substr(1, text.size() - 2) : text;
    require(!text.empty(), "the Redis address has no host");
    require(is_name(text), "the Redis host is not a name or an IP address");
    return {std::string(text), port};
}

void parse_server(std::string_view text, RedisAddress& address) {
    take_login(text, address);
    address.endpoints = {parse_endpoint(take_until(text, '/'), redis_port)};
    set_database(text, address);
}

void parse_sentinels(std::string_view text, RedisAddress& address) {
    take_login(text, address);
    std::string_view hosts = take_until(text, '/');
    while (!hosts.empty() || address.endpoints.empty()) {
        require(address.endpoints.size() < channel_limits::max_sentinels,
                "there are too many sentinels");
        address.endpoints.push_back(parse_endpoint(take_until(hosts, ','), sentinel_port));
    }
    address.master_name = take_until(text, '/');
    require(is_name(address.master_name), "the master's name is missing or malformed");
    set_database(text, address);
}

void parse_socket(std::string_view text, RedisAddress& address) {
    if (take_prefix(text, "//") && !text.starts_with('/')) {
        take_login(text, address);
    }
    const std::string path = percent_decode(take_until(text, '?'));
    require(path.starts_with('/'), "the socket's path is not absolute");
    require(path.size() < sizeof(sockaddr_un::sun_path), "the socket's path is too long");
    require(text.empty() || take_prefix(text, "db="), "only ?db= may follow the socket's path");
    address.endpoints = {{path, 0}};
    set_database(text, address);
}

}  // namespace

Result<RedisAddress> parse_redis_address(std::string_view text) {
    RedisAddress address;
    address.uses_tls = text.starts_with("rediss");
    const char* form = "redis[s]://[[user]:password@]host[:port][/database]";
    try {
        if (take_prefix(text, "redis://") || take_prefix(text, "rediss://")) {
            parse_server(text, address);
        } else if (take_prefix(text, "redis+sentinel://") ||
                   take_prefix(text, "rediss+sentinel://")) {
            form = "redis[s]+sentinel://[[user]:password@]host[:port],.../master[/database]";
            parse_sentinels(text, address);
        } else {
            require(take_prefix(text, "unix:"),
                    "the Redis address has an unknown scheme (known are redis, rediss, "
                    "redis+sentinel, rediss+sentinel and unix)");
            form = "unix://[[user]:password@]/path[?db=database]";
            parse_socket(text, address);
        }
    } catch (const std::invalid_argument& error) {
        return Problem{"invalid_redis_address", std::string(error.what()) + "; write " + form};
    }
    return address;
}

std::string to_string(const RedisEndpoint& endpoint) {
    if (endpoint.port == 0) {
        return endpoint.host;
    }
    const bool bracketed = endpoint.host.find(':') != npos;
    return (bracketed ? "[" + endpoint.host + "]" : endpoint.host) + ":" +
           std::to_string(endpoint.port);
}

std::string to_string(const RedisAddress& address) {
    std::string places;
    for (const RedisEndpoint& endpoint : address.endpoints) {
        places += (places.empty() ? "" : ",") + to_string(endpoint);
    }
    if (places.starts_with('/')) {
        return "unix://" + places;
    }
    const std::string scheme = address.uses_tls ? "rediss" : "redis";
    return address.master_name.empty()
               ? scheme + "://" + places
               : scheme + "+sentinel://" + places + "/" + address.master_name;
}

}  // namespace redirect_guard
