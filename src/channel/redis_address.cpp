#include "redirect_guard/redis_address.h"

#include <charconv>

#include "url/percent.h"

namespace redirect_guard {
namespace {

constexpr auto npos = std::string_view::npos;

Problem invalid(const std::string& cause) {
    return {"invalid_redis_address",
            cause + "; write redis://[[user]:password@]host[:port][/database]"};
}

template <typename Number>
bool parse_number(std::string_view text, Number& number) {
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    return error == std::errc{} && end == text.end();
}

void take_credentials(std::string_view& text, RedisAddress& address) {
    const auto at = text.rfind('@');
    if (at == npos) {
        return;
    }
    const std::string_view credentials = text.substr(0, at);
    const auto colon = credentials.find(':');
    // As in redis-cli, a lone word is the password.
    address.user = colon == npos ? "" : percent_decode(credentials.substr(0, colon));
    address.password = percent_decode(credentials.substr(colon + 1));
    text.remove_prefix(at + 1);
}

}  // namespace

Result<RedisAddress> parse_redis_address(std::string_view text) {
    constexpr std::string_view scheme = "redis://";
    if (!text.starts_with(scheme)) {
        return invalid("the Redis address has an unknown scheme");
    }
    text.remove_prefix(scheme.size());
    RedisAddress address;
    take_credentials(text, address);
    if (const auto slash = text.find('/'); slash != npos) {
        if (slash + 1 < text.size() && !parse_number(text.substr(slash + 1), address.database)) {
            return invalid("the Redis database is not a number");
        }
        text = text.substr(0, slash);
    }
    if (const auto colon = text.rfind(':'); colon != npos && !text.ends_with(']')) {
        if (!parse_number(text.substr(colon + 1), address.port) || address.port == 0) {
            return invalid("the Redis port is not a number from 1 to 65535");
        }
        text = text.substr(0, colon);
    }
    const bool bracketed = text.starts_with('[') && text.ends_with(']');
    address.host = bracketed ? text.substr(1, text.size() - 2) : text;
    if (address.host.empty()) {
        return invalid("the Redis address has no host");
    }
    return address;
}

std::string to_string(const RedisAddress& address) {
    const bool bracketed = address.host.find(':') != npos;
    return "redis://" + (bracketed ? "[" + address.host + "]" : address.host) + ":" +
           std::to_string(address.port);
}

}  // namespace redirect_guard
