#include "sidecar/database/postgres_link.h"

#include <poll.h>

#include <array>
#include <exception>
#include <sstream>

#include "sidecar/base/text.h"
#include "sidecar/database/limits.h"
#include "sidecar/database/postgres_address.h"

namespace redirect_guard {
namespace {

constexpr std::string_view lock_not_available = "55P03";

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

PGconn* dial(const std::string& address) {
    // What the address itself sets wins over all that comes before it.
    const std::array<std::pair<const char*, std::string>, 9> options{{
        {"fallback_application_name", "redirect-guard"},
        {"target_session_attrs", "read-write"},
        {"connect_timeout", std::to_string(max_connect_wait.count())},
        {"keepalives_idle", std::to_string(keepalive_interval.count())},
        {"keepalives_interval", std::to_string(keepalive_interval.count())},
        {"keepalives_count", std::to_string(keepalive_probes)},
        {"tcp_user_timeout", std::to_string(max_unacknowledged_time.count())},
        {"dbname", address},
        {"client_encoding", "UTF8"},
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
    if (PQstatus(handle()) != CONNECTION_OK) {
        fail(on_one_line(PQerrorMessage(handle())));
    }
    // Notices would go to standard error, past the log.
    PQsetNoticeProcessor(
        handle(), [](void* /*context*/, const char* /*notice*/) {}, nullptr);
    // The details of an error quote the values of the row.
    PQsetErrorVerbosity(handle(), PQERRORS_TERSE);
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
