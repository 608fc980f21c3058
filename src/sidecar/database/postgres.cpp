#include "sidecar/database/postgres.h"

#include <endian.h>

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "sidecar/database/limits.h"
#include "sidecar/database/postgres_link.h"

namespace redirect_guard {
namespace {

using std::chrono::milliseconds;

constexpr Oid inferred_type = 0;
constexpr Oid bigint_type = 20;
constexpr Oid text_type = 25;
constexpr int binary_format = 1;
constexpr int text_format = 0;

/// The key of the advisory lock that every writer takes: "redirect" in ASCII.
constexpr std::int64_t writer_lock = 0x7265646972656374;

std::string set(const std::string& setting, milliseconds time) {
    return "SET " + setting + " = '" + std::to_string(time.count()) + "ms';";
}

/// With keepalives of its own, the server frees the lock of a sidecar whose machine has gone.
std::string keepalive_settings() {
    return set("tcp_keepalives_idle", keepalive_interval) +
           set("tcp_keepalives_interval", keepalive_interval) +
           "SET tcp_keepalives_count = " + std::to_string(keepalive_probes);
}

/// Settings are the transaction's own, since a pooler lends the session to others afterwards.
/// The first row says whether the server is read-only.
std::string begin_script(const std::string& mode) {
    return "BEGIN ISOLATION LEVEL " + mode + ";" + set("LOCAL lock_timeout", max_writer_wait) +
           "SET LOCAL jit = off; SELECT " + PostgresLink::read_only_test + ";";
}

PostgresLink open_link(const std::string& address) {
    PostgresLink link(address);
    const char* encoding = PQparameterStatus(link.handle(), "server_encoding");
    if (encoding == nullptr || std::string_view(encoding) != "UTF8") {
        link.fail("the database must be created with the encoding UTF8");
    }
    if (!link.is_pooled()) {
        link.finish(PQsendQuery(link.handle(), keepalive_settings().c_str()), max_begin_wait);
    }
    return link;
}

/// Parameters in libpq's binary form, in which a NUL is an error and not the end of a text.
struct Arguments {
    explicit Arguments(Parameters parameters)
        : count(static_cast<int>(parameters.size())), formats(parameters.size(), binary_format) {
        numbers.reserve(parameters.size());
        for (const Parameter& parameter : parameters) {
            if (const auto* number = std::get_if<std::int64_t>(&parameter.value)) {
                numbers.push_back(htobe64(static_cast<std::uint64_t>(*number)));
                add(bigint_type, reinterpret_cast<const char*>(&numbers.back()), sizeof(*number));
            } else if (const auto* text = std::get_if<std::string_view>(&parameter.value)) {
                add(text_type, text->empty() ? "" : text->data(), text->size());
            } else {
                add(inferred_type, nullptr, 0);
            }
        }
    }

    void add(Oid type, const char* bytes, std::size_t size) {
        types.push_back(type);
        values.push_back(bytes);
        lengths.push_back(static_cast<int>(size));
    }

    int count;
    std::vector<int> formats;
    std::vector<Oid> types;
    std::vector<const char*> values;
    std::vector<int> lengths;
    std::vector<std::uint64_t> numbers;
};

class PostgresConnection final : public Connection {
public:
    explicit PostgresConnection(std::string address)
        : address_(std::move(address)), link_(open_link(address_)) {}

    void run(std::string_view sql, Parameters parameters, const RowVisitor& visit) override {
        if (next_analysis_ != 0 && ++bulk_statements_ == next_analysis_) {
            next_analysis_ *= 4;
            analyze();
        }
        const int sent = send(sql, Arguments(parameters));
        PQsetSingleRowMode(link_.handle());
        link_.finish(sent, max_server_silence, visit);
    }

    void run_script(const std::string& sql) override { command(sql, max_server_silence); }

    void change_schema(const std::string& sql) override {
        constexpr std::string_view type = " TEXT";
        std::string bytewise;
        std::string_view rest = sql;
        for (std::size_t at = 0; (at = rest.find(type)) != std::string_view::npos;) {
            const bool is_cast = rest.substr(0, at).ends_with(" AS");
            bytewise.append(rest.substr(0, at + type.size()));
            bytewise.append(is_cast ? "" : R"( COLLATE "C")");
            rest.remove_prefix(at + type.size());
        }
        command(bytewise.append(rest), max_migration_time);
    }

    bool has_table(std::string_view name) override {
        bool found = false;
        run("SELECT 1 FROM pg_tables WHERE tablename = $1 "
            "AND schemaname = ANY (current_schemas(false))",
            {name}, [&](const Row& /*row*/) { found = true; });
        return found;
    }

    void begin_read() override {
        static const std::string script = begin_script("REPEATABLE READ READ ONLY");
        begin(script);
    }

    /// A stricter level would take its snapshot before the lock, and miss the last writer's work.
    void begin_write() override {
        static const std::string script =
            begin_script("READ COMMITTED") +
            set("LOCAL idle_in_transaction_session_timeout", max_writer_idleness) +
            "SELECT set_config('synchronous_commit', 'on', true) "
            "WHERE current_setting('synchronous_commit') = 'off';"
            "SELECT pg_advisory_xact_lock(" +
            std::to_string(writer_lock) + ")";
        begin(script);
    }

    [[nodiscard]] bool is_read_only() const override { return is_read_only_; }

    void expect_bulk() override {
        // The rows may come down a slow pipe.
        run_script(set("LOCAL idle_in_transaction_session_timeout", {}));
        bulk_statements_ = 0;
        next_analysis_ = statements_before_first_analysis;
    }

    void commit() override {
        // After a failed statement the server takes COMMIT for ROLLBACK, and reports no error.
        if (command("COMMIT", max_server_silence) != "COMMIT") {
            link_.fail("the transaction was rolled back");
        }
    }

    void rollback() override { command("ROLLBACK", max_begin_wait); }

private:
    std::string command(const std::string& sql, milliseconds patience,
                        const RowVisitor& visit = {}) {
        return link_.finish(PQsendQuery(link_.handle(), sql.c_str()), patience, visit);
    }

    /// A switchover need not break a connection: it may only leave it on a read-only server.
    void begin(const std::string& script) {
        next_analysis_ = 0;
        begin_here(script);
        if (is_read_only_ && link_.wants_primary() && try_move_to_primary()) {
            begin_here(script);
        }
    }

    void begin_here(const std::string& script) {
        std::optional<bool> read_only;
        command(script, max_begin_wait,
                [&](const Row& row) { read_only = read_only.value_or(row.text(0) == "t"); });
        is_read_only_ = read_only.value_or(false);
    }

    /// While there is no primary, a read-only server still serves reads and publishing.
    bool try_move_to_primary() {
        if (std::chrono::steady_clock::now() < next_search_) {
            return false;
        }
        try {
            link_ = open_link(address_);
        } catch (const DatabaseError&) {
            next_search_ = std::chrono::steady_clock::now() + primary_search_interval;
            return false;
        }
        statements_.clear();
        return true;
    }

    int send(std::string_view sql, const Arguments& arguments) {
        // A named statement belongs to a server session, and the next transaction may get another.
        if (link_.is_pooled()) {
            return PQsendQueryParams(link_.handle(), std::string(sql).c_str(), arguments.count,
                                     arguments.types.data(), arguments.values.data(),
                                     arguments.lengths.data(), arguments.formats.data(),
                                     text_format);
        }
        return PQsendQueryPrepared(link_.handle(), prepared(sql, arguments).c_str(),
                                   arguments.count, arguments.values.data(),
                                   arguments.lengths.data(), arguments.formats.data(), text_format);
    }

    const std::string& prepared(std::string_view sql, const Arguments& arguments) {
        if (const auto known = statements_.find(sql); known != statements_.end()) {
            return known->second;
        }
        const std::string name = "s" + std::to_string(statements_.size());
        link_.finish(PQsendPrepare(link_.handle(), name.c_str(), std::string(sql).c_str(),
                                   arguments.count, arguments.types.data()),
                     max_server_silence);
        return statements_.emplace(sql, name).first->second;
    }

    /// Autovacuum cannot see uncommitted rows, so plans made for small tables would scan big ones.
    void analyze() {
        std::string script;
        command(
            "SELECT format('ANALYZE (SKIP_LOCKED) %I;', tablename) FROM pg_tables "
            "WHERE schemaname = current_schema()",
            max_server_silence, [&](const Row& row) { script += row.text(0); });
        run_script(script + "DISCARD PLANS");
    }

    const std::string address_;
    PostgresLink link_;
    bool is_read_only_ = false;
    std::chrono::steady_clock::time_point next_search_;
    /// From each query to its prepared statement's name.
    std::map<std::string, std::string, std::less<>> statements_;
    std::uint64_t bulk_statements_ = 0;
    /// 0 outside a bulk transaction.
    std::uint64_t next_analysis_ = 0;
};

}  // namespace

std::unique_ptr<Connection> connect_to_postgres(const std::string& address) {
    return std::make_unique<PostgresConnection>(address);
}

}  // namespace redirect_guard
