#pragma once

#include <cstdlib>
#include <string>

#include "scratch_folder.h"
#include "sidecar/base/identifiers.h"
#include "sidecar/database/address.h"

namespace redirect_guard {

/// An empty database: on the server that TEST_POSTGRES names, or else in a SQLite file.
class ScratchDatabase {
public:
    ScratchDatabase() {
        if (is_postgres()) {
            connect_to_database(server_)->run_script("CREATE DATABASE " + name_);
        }
    }
    ~ScratchDatabase() {
        if (is_postgres()) {
            connect_to_database(server_)->run_script("DROP DATABASE " + name_ + " (FORCE)");
        }
    }
    ScratchDatabase(const ScratchDatabase&) = delete;
    ScratchDatabase& operator=(const ScratchDatabase&) = delete;

    [[nodiscard]] bool is_postgres() const { return !server_.empty(); }

    [[nodiscard]] std::string address() const {
        return is_postgres() ? server_.substr(0, server_.rfind('/') + 1) + name_
                             : "sqlite:" + (folder_.path() / name_).string();
    }

    [[nodiscard]] std::unique_ptr<Connection> connect() const {
        return connect_to_database(address());
    }

private:
    static std::string named_server() {
        const char* address = ::secure_getenv("TEST_POSTGRES");
        return address == nullptr ? "" : address;
    }

    ScratchFolder folder_;
    std::string server_ = named_server();
    std::string name_ = "test_" + random_hexadecimal(8);
};

}  // namespace redirect_guard
