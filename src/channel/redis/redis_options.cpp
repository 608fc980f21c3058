#include <stdexcept>

#include "channel/redis/tls.h"
#include "redirect_guard/credential_files.h"
#include "redirect_guard/redis_address.h"

namespace redirect_guard {
namespace {

void require_of_options(bool condition, const char* otherwise) {
    if (!condition) {
        throw std::runtime_error(otherwise);
    }
}

std::string password_in(const std::string& path) {
    const Result<std::string> password = read_password_file(path);
    if (!password) {
        throw std::runtime_error(password.problem().message);
    }
    return *password;
}

void add_password(RedisAddress& address, const RedisOptions& options) {
    if (options.password_file.empty()) {
        return;
    }
    RedisLogin& login = address.login;
    require_of_options(address.login_is_one_word || login.password.empty(),
                       "the Redis password is given both in the URL and in a file");
    login = {address.login_is_one_word ? login.password : login.user,
             password_in(options.password_file)};
}

void add_sentinel_login(RedisAddress& address, const RedisOptions& options) {
    if (options.sentinel_password_file.empty()) {
        require_of_options(options.sentinel_user.empty(),
                           "a sentinel user needs a sentinel password file");
        return;
    }
    require_of_options(!address.master_name.empty(),
                       "a sentinel password needs a redis+sentinel:// URL");
    address.sentinel_login = {options.sentinel_user, password_in(options.sentinel_password_file)};
}

void add_tls(RedisAddress& address, const RedisOptions& options) {
    require_of_options(options.certificate_file.empty() == options.key_file.empty(),
                       "give both a certificate file and a key file for Redis, or neither");
    if (address.uses_tls) {
        address.tls_context = make_tls_context(options);
    } else {
        // Otherwise a forgotten letter would send the password in clear, unnoticed.
        require_of_options(options.ca_file.empty() && options.key_file.empty(),
                           "a CA or certificate file needs a rediss:// URL");
    }
}

}  // namespace

Result<RedisAddress> with_options(RedisAddress address, const RedisOptions& options) {
    try {
        add_password(address, options);
        add_sentinel_login(address, options);
        add_tls(address, options);
    } catch (const std::runtime_error& error) {
        return Problem{"invalid_redis_options", error.what()};
    }
    return address;
}

}  // namespace redirect_guard
