#include "sidecar/config/state.h"

#include <functional>
#include <stdexcept>

#include "sidecar/base/identifiers.h"
#include "sidecar/base/log.h"
#include "sidecar/files/draft.h"
#include "sidecar/files/reading.h"

namespace redirect_guard {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_state_file_bytes = 4096;
constexpr std::size_t operator_token_random_bytes = 32;
constexpr std::size_t min_operator_token_bytes = 16;

std::runtime_error cannot_make(const fs::path& path, const std::system_error& error) {
    return std::runtime_error("cannot make " + path.string() + ": " + error.code().message() +
                              "; state_dir must be a folder that this user may write");
}

std::string read_or_make_secret(const fs::path& path, const std::function<std::string()>& make) {
    try {
        if (!fs::exists(path)) {
            fs::create_directories(path.parent_path());
            Draft(path, secret_mode).write(make()).publish_unless_present();
        }
    } catch (const std::system_error& error) {
        throw cannot_make(path, error);
    }
    const auto contents = read_file(path, max_state_file_bytes);
    if (!contents) {
        throw std::runtime_error(contents.problem().message);
    }
    return *contents;
}

std::string make_operator_token() {
    return "rgo_" + random_hexadecimal(operator_token_random_bytes) + '\n';
}

/// The key is a copy for the edges, so a read-only folder of mounted secrets is no reason to stop.
void refresh_public_key(const fs::path& path, const std::string& pem) {
    const auto present = read_file(path, max_state_file_bytes);
    if (present && *present == pem) {
        return;
    }
    try {
        Draft(path, public_mode).write(pem).replace();
    } catch (const std::system_error& error) {
        write_log(LogLevel::warning, cannot_make(path, error).what());
    }
}

}  // namespace

std::string load_operator_token(const fs::path& state_dir) {
    const fs::path path = state_dir / "operator-token";
    std::string token = read_or_make_secret(path, make_operator_token);
    token.erase(token.find_last_not_of(" \t\r\n") + 1);
    if (token.size() < min_operator_token_bytes || printable(token) != token ||
        token.find(' ') != std::string::npos) {
        throw std::runtime_error(path.string() + " must hold one word of at least " +
                                 std::to_string(min_operator_token_bytes) +
                                 " characters; delete it to have a new token made");
    }
    return token;
}

SigningKey load_signing_key(const fs::path& state_dir) {
    const fs::path path = state_dir / "signing-key";
    const auto key = SigningKey::from_pem(
        read_or_make_secret(path, [] { return SigningKey::generate().to_pem(); }));
    if (!key) {
        throw std::runtime_error(path.string() + ": " + key.problem().message);
    }
    refresh_public_key(state_dir / "public-key", key->public_key().to_pem());
    return *key;
}

}  // namespace redirect_guard
