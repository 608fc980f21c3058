#include <strings.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "sidecar/base/curl.h"
#include "sidecar/dns/transport.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_idle_connections = 64;
constexpr long http_ok = 200;

CURLcode post(CurlClient& client, const DnsQuery& query, const DnsDeadline& deadline) {
    client.set(CURLOPT_POSTFIELDS, query.bytes().data());
    client.set(CURLOPT_POSTFIELDSIZE, static_cast<long>(query.bytes().size()));
    return client.perform(time_until(deadline), deadline.stop);
}

class DohTransport final : public DnsTransport {
public:
    DohTransport(ResolverAddress server, std::filesystem::path ca_file)
        : server_(std::move(server)),
          ca_file_(std::move(ca_file)),
          cleartext_(::strncasecmp(server_.url.c_str(), "http:", sizeof "http") == 0) {}

    DnsReply exchange(const DnsQuery& query, const DnsDeadline& deadline) override {
        std::optional<std::string> body;
        while (!body) {
            sit_out_pause(deadline);
            body = ask(query, deadline);
        }
        auto reply = query.read_reply(*body);
        if (!reply) {
            throw std::runtime_error("the reply does not answer the question");
        }
        return std::move(*reply);
    }

private:
    using Clock = std::chrono::steady_clock;

    /// Nothing if the resolver asks for a pause.
    std::optional<std::string> ask(const DnsQuery& query, const DnsDeadline& deadline) {
        std::unique_ptr<CurlClient> client = take_client();
        const CURLcode result =
            cleartext_ ? post_in_clear(*client, query, deadline) : post(*client, query, deadline);
        if (result != CURLE_OK) {
            throw std::runtime_error(curl_easy_strerror(result));
        }
        const long status = client->status();
        // One that is gone is still asked now and then, since only the operator can replace it.
        const auto pause = status == http_gone ? max_requested_pause : client->requested_pause();
        std::string body = client->take_body();
        keep_client(std::move(client));
        if (status == http_ok) {
            return body;
        }
        const std::string cause = "HTTP status " + std::to_string(status);
        if (pause.count() == 0) {
            throw std::runtime_error(cause);
        }
        const std::lock_guard lock(mutex_);
        paused_until_ = std::max(paused_until_, Clock::now() + pause);
        pause_cause_ = cause;
        return std::nullopt;
    }

    /// Throws at once if the pause outlasts the deadline.
    void sit_out_pause(const DnsDeadline& deadline) {
        std::unique_lock lock(mutex_);
        while (paused_until_ > Clock::now()) {
            const Clock::time_point until = paused_until_;
            if (until >= deadline.time || deadline.stop.stop_requested()) {
                throw std::runtime_error("the resolver asked for a pause, with " + pause_cause_);
            }
            std::condition_variable_any().wait_until(lock, deadline.stop, until,
                                                     [] { return false; });
        }
    }

    /// Without TLS nothing negotiates the version, and unbound speaks only HTTP/2 where others
    /// speak only HTTP/1.1. So try the one that last worked, and then the other.
    CURLcode post_in_clear(CurlClient& client, const DnsQuery& query, const DnsDeadline& deadline) {
        CURLcode result = CURLE_OK;
        const bool usual = speaks_http2_;
        for (const bool http2 : {usual, !usual}) {
            const long version =
                http2 ? CURL_HTTP_VERSION_2_PRIOR_KNOWLEDGE : CURL_HTTP_VERSION_1_1;
            client.set(CURLOPT_HTTP_VERSION, version);
            // libcurl 7.88 cannot reuse a connection that began with prior knowledge.
            client.set(CURLOPT_FORBID_REUSE, static_cast<long>(http2));
            result = post(client, query, deadline);
            if (result == CURLE_OK) {
                speaks_http2_ = http2;
                break;
            }
        }
        return result;
    }

    [[nodiscard]] std::unique_ptr<CurlClient> make_client() const {
        auto client = std::make_unique<CurlClient>(server_.url, "http,https");
        client->set(CURLOPT_HTTPHEADER, headers_.get());
        client->keep_body(max_dns_message_bytes);
        client->trust(ca_file_);
        return client;
    }

    std::unique_ptr<CurlClient> take_client() {
        const std::lock_guard lock(mutex_);
        if (idle_.empty()) {
            return make_client();
        }
        std::unique_ptr<CurlClient> client = std::move(idle_.back());
        idle_.pop_back();
        return client;
    }

    void keep_client(std::unique_ptr<CurlClient> client) {
        const std::lock_guard lock(mutex_);
        if (idle_.size() < max_idle_connections) {
            idle_.push_back(std::move(client));
        }
    }

    ResolverAddress server_;
    std::filesystem::path ca_file_;
    bool cleartext_;
    std::atomic<bool> speaks_http2_ = false;
    CurlList headers_ =
        curl_list({"Content-Type: application/dns-message", "Accept: application/dns-message"});
    std::mutex mutex_;
    /// These three are guarded by `mutex_`.
    std::vector<std::unique_ptr<CurlClient>> idle_;
    Clock::time_point paused_until_{};
    std::string pause_cause_;
};

}  // namespace

std::unique_ptr<DnsTransport> make_doh_transport(const ResolverAddress& server,
                                                 const std::filesystem::path& ca_file) {
    return std::make_unique<DohTransport>(server, ca_file);
}

}  // namespace redirect_guard
