#include "sidecar/database/postgres_address.h"

#include <libpq-fe.h>

#include <map>
#include <memory>

#include "sidecar/database/connection.h"

namespace redirect_guard {
namespace {

[[noreturn]] void refuse_address() {
    throw DatabaseError(
        "database is not a valid postgresql:// address. Check the names of its options, and "
        "percent-encode any @, / or % in the password");
}

std::map<std::string, std::string> parts_of(const std::string& address) {
    // libpq's own message is not asked for, since it quotes the address.
    const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(
        PQconninfoParse(address.c_str(), nullptr), PQconninfoFree);
    if (!options) {
        refuse_address();
    }
    std::map<std::string, std::string> parts;
    for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
        parts[option->keyword] = option->val == nullptr ? "" : option->val;
    }
    return parts;
}

}  // namespace

std::string describe_postgres_address(const std::string& address) {
    auto parts = parts_of(address);
    const std::string& user = parts["user"];
    const std::string& port = parts["port"];
    const std::string place =
        parts["host"] + (port.empty() ? "" : ":" + port) + "/" + parts["dbname"];
    // A bare @ or / in a password spills the rest of it into the parts that errors name.
    if (place.find('@') != std::string::npos ||
        port.find_first_not_of("0123456789,") != std::string::npos) {
        refuse_address();
    }
    return "postgresql://" + (user.empty() ? "" : user + "@") + place;
}

}  // namespace redirect_guard
