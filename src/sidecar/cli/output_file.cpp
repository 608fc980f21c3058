#include "sidecar/cli/output_file.h"

#include <stdexcept>
#include <system_error>

#include "sidecar/database/address.h"

namespace redirect_guard {
namespace {

namespace fs = std::filesystem;

std::runtime_error taken(const std::string& name) {
    return std::runtime_error(name + " exists already; --force replaces it");
}

void require_replaceable(const Config& config, const std::string& name, bool force) {
    const fs::path file = fs::weakly_canonical(fs::absolute(name));
    if (const auto database = sqlite_file_in(config.database)) {
        for (const char* ending : {"", "-wal", "-shm"}) {
            if (file == fs::weakly_canonical(*database).concat(ending)) {
                throw std::runtime_error(name + " belongs to the database; choose another name");
            }
        }
    }
    for (const char* own : {"signing-key", "public-key", "operator-token"}) {
        if (file == fs::weakly_canonical(fs::absolute(config.state_dir / own))) {
            throw std::runtime_error(name + " belongs to the sidecar; choose another name");
        }
    }
    if (fs::exists(file) && !fs::is_regular_file(file)) {
        throw std::runtime_error(name + " is a folder or a device; name a file");
    }
    if (fs::exists(file) && !force) {
        throw taken(name);
    }
}

}  // namespace

void write_output_file(const Config& config, const std::string& name, bool force,
                       const std::function<void(Draft&)>& fill) {
    try {
        require_replaceable(config, name, force);
        Draft draft(name, secret_mode);
        fill(draft);
        if (force) {
            draft.replace();
        } else if (!draft.publish_unless_present()) {
            throw taken(name);
        }
    } catch (const std::system_error& error) {
        throw std::runtime_error("cannot write " + name + ": " + error.code().message());
    }
}

}  // namespace redirect_guard
