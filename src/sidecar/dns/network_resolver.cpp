#include "sidecar/dns/network_resolver.h"

#include <algorithm>
#include <future>
#include <utility>

#include "sidecar/base/metrics.h"
#include "sidecar/dns/transport.h"
#include "sidecar/files/reading.h"

namespace redirect_guard {
namespace {

constexpr unsigned max_aliases = 8;
constexpr std::size_t max_ca_file_bytes = std::size_t{16} * 1024 * 1024;

/// Where the reply's aliases lead from `name`. It stops once `followed` is past the limit.
std::string follow_aliases(const DnsReply& reply, std::string name, unsigned& followed) {
    for (; followed <= max_aliases; ++followed) {
        const auto alias = std::ranges::find(reply.aliases, name, &DnsReply::Record::owner);
        if (alias == reply.aliases.end()) {
            break;
        }
        name = alias->data;
    }
    return name;
}

std::vector<std::string> records_at(const DnsReply& reply, const std::string& name) {
    std::vector<std::string> records;
    for (const auto& [owner, data] : reply.records) {
        if (owner == name) {
            records.push_back(data);
        }
    }
    return records;
}

DnsAnswer resolve(DnsTransport& transport, std::string name, RecordType type,
                  const DnsDeadline& deadline) {
    unsigned followed = 0;
    while (const auto query = DnsQuery::make(name, type)) {
        const DnsReply reply = transport.exchange(*query, deadline);
        if (reply.status != DnsStatus::records) {
            return {reply.status, {}, reply.failure, reply.negative_lifetime};
        }
        name = follow_aliases(reply, query->name(), followed);
        if (followed > max_aliases) {
            return {DnsStatus::server_failure, {}, "a CNAME loop, or too long a chain"};
        }
        if (auto records = records_at(reply, name); !records.empty()) {
            return {DnsStatus::records, std::move(records)};
        }
        if (name == query->name()) {
            return {DnsStatus::no_data, {}, {}, reply.negative_lifetime};
        }
        // The resolver may have stopped at the alias, so ask for its target.
    }
    return {DnsStatus::no_such_name};
}

constexpr Counter look_ups{"dns_lookups_total", "Answers sought, by resolver and outcome."};

std::string_view name_of(DnsStatus status) {
    switch (status) {
        case DnsStatus::records:
            return "records";
        case DnsStatus::no_such_name:
            return "no_such_name";
        case DnsStatus::no_data:
            return "no_data";
        case DnsStatus::server_failure:
            return "server_failure";
        case DnsStatus::refused:
            return "refused";
        case DnsStatus::unreachable:
            break;
    }
    return "unreachable";
}

class NetworkResolver final : public Resolver {
public:
    explicit NetworkResolver(const DnsConfig& config) : timeout_(config.timeout) {
        for (const ResolverAddress& address : config.resolvers) {
            transports_.push_back(address.transport == ResolverAddress::Transport::dns
                                      ? make_socket_transport(address.endpoint)
                                      : make_doh_transport(address, config.ca_file));
            hosts_.push_back(address.endpoint.host);
            for (const DnsStatus failure :
                 {DnsStatus::server_failure, DnsStatus::refused, DnsStatus::unreachable}) {
                look_ups.add({{"resolver", hosts_.back()}, {"outcome", name_of(failure)}}, 0);
            }
        }
    }

    std::vector<DnsAnswer> look_up(std::string_view name, RecordType type) override {
        const DnsDeadline deadline{std::chrono::steady_clock::now() + timeout_, stop_.get_token()};
        std::vector<std::future<DnsAnswer>> pending;
        for (std::size_t index = 0; index < transports_.size(); ++index) {
            // The first is asked from this thread, once the others are under way.
            pending.push_back(std::async(index == 0 ? std::launch::deferred : std::launch::async,
                                         [=, this] { return ask(index, name, type, deadline); }));
        }
        std::vector<DnsAnswer> answers(pending.size());
        std::ranges::transform(pending, answers.begin(), &std::future<DnsAnswer>::get);
        for (std::size_t index = 0; index < answers.size(); ++index) {
            look_ups.add(
                {{"resolver", hosts_[index]}, {"outcome", name_of(answers[index].status)}});
        }
        return answers;
    }

    void abandon_look_ups() override { stop_.request_stop(); }

private:
    DnsAnswer ask(std::size_t index, std::string_view name, RecordType type,
                  const DnsDeadline& deadline) {
        try {
            return resolve(*transports_[index], std::string(name), type, deadline);
        } catch (const std::runtime_error& error) {
            write_log(stop_.stop_requested() ? LogLevel::debug : LogLevel::warning,
                      "no answer from a resolver",
                      {{"resolver", hosts_[index]}, {"name", name}, {"error", error.what()}});
            return {DnsStatus::unreachable, {}, error.what()};
        }
    }

    Duration timeout_;
    std::stop_source stop_;
    std::vector<std::unique_ptr<DnsTransport>> transports_;
    /// For the log: a whole URL may hold an account's secret.
    std::vector<std::string> hosts_;
};

}  // namespace

std::unique_ptr<Resolver> make_resolver(const DnsConfig& config) {
    if (!config.ca_file.empty()) {
        if (const auto contents = read_file(config.ca_file, max_ca_file_bytes); !contents) {
            throw std::runtime_error("dns.ca_file: " + contents.problem().message);
        }
    }
    return std::make_unique<NetworkResolver>(config);
}

}  // namespace redirect_guard
