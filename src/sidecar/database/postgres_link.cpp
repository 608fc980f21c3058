#include "sidecar/database/postgres_link.h"

#include <poll.h>

#include <array>
#include <exception>
#include <optional>
#include <sstream>
#include <vector>

#include "sidecar/base/text.h"
#include "sidecar/database/limits.h"
#include "sidecar/database/postgres_address.h"

namespace redirect_guard {
namespace {

constexpr std::string_view lock_not_available = "55P03";
constexpr std::string_view default_port = "5432";

class PostgresRow final : public Row {
public:
    PostgresRow(const PGresult* reply, int index) : reply_(reply), index_(index) {}

    [[nodiscard]] bool is_null(int column) const override {
        return PQgetisnull(reply_, index_, column) != 0;
    }
    [[nodiscard]] std::int64_t number(int column) const override {
        return parse_number<std::int64_t>(text(column)).value_or(0);
    }
    [[nodiscard]] std::string_view text(int column) const override {
        return {PQgetvalue(reply_, index_, column),
                static_cast<std::size_t>(PQgetlength(reply_, index_, column))};
    }

private:
    const PGresult* reply_;
    int index_;
};

std::string on_one_line(const char* message) {
    std::istringstream words(message);
    std::string line;
    for (std::string word; words >> word;) {
        line += (line.empty() ? "" : " ") + word;
    }
    return line;
}

/// One of the hosts that an address lists.
struct Host {
    std::string name;
    std::string ip_address;
    std::string port;
};

/// The value in force, whether the address, a variable or a default gave it.
std::string option_of(PGconn* handle, std::string_view name) {
    const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(PQconninfo(handle),
                                                                               PQconninfoFree);
    for (const auto* each = options.get(); each != nullptr && each->keyword != nullptr; ++each) {
        if (each->keyword == name && each->val != nullptr) {
            return each->val;
        }
    }
    return "";
}

std::vector<Host> hosts_of(PGconn* handle) {
    std::istringstream names(option_of(handle, "host"));
    std::istringstream ip_addresses(option_of(handle, "hostaddr"));
    const std::string port_list = option_of(handle, "port");
    std::istringstream ports(port_list);
    std::vector<Host> hosts;
    for (;;) {
        Host host;
        std::getline(names, host.name, ',');
        std::getline(ip_addresses, host.ip_address, ',');
        if (!names && !ip_addresses) {
            return hosts;
        }
        // A lone port serves every host, and libpq would take an empty one for the whole list.
        std::getline(ports, host.port, ',');
        if (host.port.empty() && port_list.find(',') != std::string::npos) {
            host.port = default_port;
        }
        hosts.push_back(std::move(host));
    }
}

/// Given a host, it connects to that one, whatever the host says of itself.
PGconn* dial(const std::string& address, const std::optional<Host>& host = std::nullopt) {
    // What the address itself sets wins over all that comes before it. Empty values are ignored.
    const std::array<std::pair<const char*, std::string>, 13> options{{
        {"fallback_application_name", "redirect-guard"},
        {"target_session_attrs", "read-write"},
        {"connect_timeout", std::to_string(max_connect_wait.count())},
        {"keepalives_idle", std::to_string(keepalive_interval.count())},
        {"keepalives_interval", std::to_string(keepalive_interval.count())},
        {"keepalives_count", std::to_string(keepalive_probes)},
        {"tcp_user_timeout", std::to_string(max_unacknowledged_time.count())},
        {"dbname", address},
        {"client_encoding", "UTF8"},
        {"host", host ? host->name : ""},
        {"hostaddr", host ? host->ip_address : ""},
        {"port", host ? host->port : ""},
        {"target_session_attrs", host ? "any" : ""},
    }};
    std::array<const char*, options.size() + 1> names{};
    std::array<const char*, options.size() + 1> values{};
    for (std::size_t index = 0; index < options.size(); ++index) {
        names.at(index) = options.at(index).first;
        values.at(index) = options.at(index).second.c_str();
    }
    return PQconnectdbParams(names.data(), values.data(), 1);
}

}  // namespace

PostgresLink::PostgresLink(const std::string& address) : name_(describe_postgres_address(address)) {
    handle_.reset(dial(address));
    const std::string wanted = option_of(handle(), "target_session_attrs");
    wants_primary_ = wanted == "read-write" || wanted == "primary";
    // libpq goes by what a host says at login. A pooler repeats what its server said long ago, so
    // if any host has answered, each is asked in turn.
    const std::string refusal = PQerrorMessage(handle());
    const bool answered = PQstatus(handle()) == CONNECTION_OK ||
                          refusal.find("session is read-only") != std::string::npos ||
                          refusal.find("hot standby mode") != std::string::npos;
    const auto hosts = wants_primary_ && answered ? hosts_of(handle()) : std::vector<Host>{};
    try {
        require_usable();
    } catch (const DatabaseError&) {
        for (const Host& host : hosts) {
            try {
                handle_.reset(dial(address, host));
                require_usable();
                return;
            } catch (const DatabaseError&) {
                continue;
            }
        }
        throw;
    }
}

void PostgresLink::require_usable() {
    if (PQstatus(handle()) != CONNECTION_OK) {
        fail(on_one_line(PQerrorMessage(handle())));
    }
    // Notices would go to standard error, past the log.
    PQsetNoticeProcessor(
        handle(), [](void* /*context*/, const char* /*notice*/) {}, nullptr);
    // The details of an error quote the values of the row.
    PQsetErrorVerbosity(handle(), PQERRORS_TERSE);

    static const std::string question = "SELECT pg_backend_pid(), " + std::string(read_only_test);
    finish(PQsendQuery(handle(), question.c_str()), max_begin_wait, [this](const Row& row) {
        // A pooler makes up the process ID that it gives at login.
        is_pooled_ = row.number(0) != PQbackendPID(handle());
        if (wants_primary_ && row.text(1) == "t") {
            fail("the server is read-only");
        }
    });
}

std::string PostgresLink::finish(int sent, std::chrono::milliseconds patience,
                                 const RowVisitor& visit) {
    if (sent == 0) {
        close_and_fail(handle_ ? on_one_line(PQerrorMessage(handle())) : "the connection is lost");
    }
    std::string tag;
    std::exception_ptr failure;
    // Read to the end even after a failure, or the connection could take no other command.
    while (const Reply reply = next_reply(patience)) {
        try {
            if (!failure) {
                take(reply.get(), visit);
                tag = PQcmdStatus(reply.get());
            }
        } catch (const std::exception&) {
            failure = std::current_exception();
        }
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
    return tag;
}

void PostgresLink::fail(const std::string& cause) const {
    throw DatabaseError(name_ + ": " + cause);
}

PostgresLink::Reply PostgresLink::next_reply(std::chrono::milliseconds patience) {
    while (PQisBusy(handle()) != 0) {
        await_input(patience);
    }
    return {PQgetResult(handle()), PQclear};
}

void PostgresLink::await_input(std::chrono::milliseconds patience) {
    pollfd socket{.fd = PQsocket(handle()), .events = POLLIN, .revents = 0};
    // Keepalives do not notice a server that hangs, since its kernel answers them.
    if (::poll(&socket, 1, static_cast<int>(patience.count())) == 0) {
        close_and_fail("the server has stopped answering");
    }
    if (PQconsumeInput(handle()) == 0) {
        close_and_fail(on_one_line(PQerrorMessage(handle())));
    }
}

void PostgresLink::take(const PGresult* reply, const RowVisitor& visit) const {
    if (PQresultStatus(reply) == PGRES_FATAL_ERROR || PQresultStatus(reply) == PGRES_BAD_RESPONSE) {
        const char* state = PQresultErrorField(reply, PG_DIAG_SQLSTATE);
        if (state != nullptr && state == lock_not_available) {
            throw DatabaseBusy();
        }
        fail(on_one_line(PQresultErrorMessage(reply)));
    }
    for (int index = 0; visit && index < PQntuples(reply); ++index) {
        visit(PostgresRow(reply, index));
    }
}

void PostgresLink::close_and_fail(const std::string& cause) {
    handle_.reset();
    fail(cause);
}

}  // namespace redirect_guard
