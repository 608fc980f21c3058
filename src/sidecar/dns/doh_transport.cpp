#include <curl/curl.h>
#include <strings.h>

#include <atomic>
#include <mutex>
#include <new>
#include <utility>
#include <vector>

#include "sidecar/config/values.h"
#include "sidecar/dns/transport.h"

namespace redirect_guard {
namespace {

constexpr std::size_t max_idle_connections = 64;
constexpr long http_ok = 200;

/// A handle keeps its connection open between transfers.
using Handle = std::unique_ptr<CURL, decltype(&curl_easy_cleanup)>;
using HeaderList = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

std::size_t append_to_body(char* bytes, std::size_t /*one*/, std::size_t size, void* destination) {
    auto& body = *static_cast<std::string*>(destination);
    if (body.size() + size > max_dns_message_bytes) {
        return 0;
    }
    body.append(bytes, size);
    return size;
}

HeaderList make_headers() {
    HeaderList headers(curl_slist_append(nullptr, "Content-Type: application/dns-message"),
                       curl_slist_free_all);
    if (!headers ||
        curl_slist_append(headers.get(), "Accept: application/dns-message") == nullptr) {
        throw std::bad_alloc();
    }
    return headers;
}

/// libcurl calls this at least once a second, and gives up unless it answers 0.
int is_stopped(void* stop, curl_off_t /*to_receive*/, curl_off_t /*received*/,
               curl_off_t /*to_send*/, curl_off_t /*sent*/) {
    return static_cast<const std::stop_token*>(stop)->stop_requested() ? 1 : 0;
}

CURLcode post(CURL* handle, const DnsQuery& query, const DnsDeadline& deadline, std::string& body) {
    body.clear();
    curl_easy_setopt(handle, CURLOPT_POSTFIELDS, query.bytes().data());
    curl_easy_setopt(handle, CURLOPT_POSTFIELDSIZE, static_cast<long>(query.bytes().size()));
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, &body);
    curl_easy_setopt(handle, CURLOPT_TIMEOUT_MS, static_cast<long>(time_until(deadline).count()));
    curl_easy_setopt(handle, CURLOPT_XFERINFOFUNCTION, is_stopped);
    curl_easy_setopt(handle, CURLOPT_XFERINFODATA, &deadline.stop);
    curl_easy_setopt(handle, CURLOPT_NOPROGRESS, 0L);
    const CURLcode result = curl_easy_perform(handle);
    // The handle outlives the deadline, and closing it may report progress.
    curl_easy_setopt(handle, CURLOPT_NOPROGRESS, 1L);
    return result;
}

class DohTransport final : public DnsTransport {
public:
    DohTransport(ResolverAddress server, std::filesystem::path ca_file)
        : server_(std::move(server)),
          ca_file_(std::move(ca_file)),
          cleartext_(::strncasecmp(server_.url.c_str(), "http:", sizeof "http") == 0) {}

    DnsReply exchange(const DnsQuery& query, const DnsDeadline& deadline) override {
        Handle handle = take_handle();
        std::string body;
        const CURLcode result = cleartext_ ? post_in_clear(handle.get(), query, deadline, body)
                                           : post(handle.get(), query, deadline, body);
        if (result != CURLE_OK) {
            throw std::runtime_error(curl_easy_strerror(result));
        }
        long status = 0;
        curl_easy_getinfo(handle.get(), CURLINFO_RESPONSE_CODE, &status);
        keep_handle(std::move(handle));
        if (status != http_ok) {
            throw std::runtime_error("HTTP status " + std::to_string(status));
        }
        auto reply = query.read_reply(body);
        if (!reply) {
            throw std::runtime_error("the reply does not answer the question");
        }
        return std::move(*reply);
    }

private:
    /// Without TLS nothing negotiates the version, and unbound speaks only HTTP/2 where others
    /// speak only HTTP/1.1. So try the one that last worked, and then the other.
    CURLcode post_in_clear(CURL* handle, const DnsQuery& query, const DnsDeadline& deadline,
                           std::string& body) {
        CURLcode result = CURLE_OK;
        const bool usual = speaks_http2_;
        for (const bool http2 : {usual, !usual}) {
            const long version =
                http2 ? CURL_HTTP_VERSION_2_PRIOR_KNOWLEDGE : CURL_HTTP_VERSION_1_1;
            curl_easy_setopt(handle, CURLOPT_HTTP_VERSION, version);
            // libcurl 7.88 cannot reuse a connection that began with prior knowledge.
            curl_easy_setopt(handle, CURLOPT_FORBID_REUSE, static_cast<long>(http2));
            result = post(handle, query, deadline, body);
            if (result == CURLE_OK) {
                speaks_http2_ = http2;
                break;
            }
        }
        return result;
    }

    [[nodiscard]] Handle make_handle() const {
        Handle handle(curl_easy_init(), curl_easy_cleanup);
        if (!handle) {
            throw std::bad_alloc();
        }
        curl_easy_setopt(handle.get(), CURLOPT_URL, server_.url.c_str());
        curl_easy_setopt(handle.get(), CURLOPT_NOSIGNAL, 1L);
        curl_easy_setopt(handle.get(), CURLOPT_HTTPHEADER, headers_.get());
        curl_easy_setopt(handle.get(), CURLOPT_USERAGENT, "redirect-guard/" REDIRECT_GUARD_VERSION);
        curl_easy_setopt(handle.get(), CURLOPT_WRITEFUNCTION, append_to_body);
        if (is_loopback(server_.endpoint.host)) {
            curl_easy_setopt(handle.get(), CURLOPT_NOPROXY, "*");
        }
        if (!ca_file_.empty()) {
            curl_easy_setopt(handle.get(), CURLOPT_CAINFO, ca_file_.c_str());
            curl_easy_setopt(handle.get(), CURLOPT_CAPATH, nullptr);
        }
        return handle;
    }

    Handle take_handle() {
        const std::lock_guard lock(mutex_);
        if (idle_.empty()) {
            return make_handle();
        }
        Handle handle = std::move(idle_.back());
        idle_.pop_back();
        return handle;
    }

    void keep_handle(Handle handle) {
        const std::lock_guard lock(mutex_);
        if (idle_.size() < max_idle_connections) {
            idle_.push_back(std::move(handle));
        }
    }

    ResolverAddress server_;
    std::filesystem::path ca_file_;
    bool cleartext_;
    std::atomic<bool> speaks_http2_ = false;
    HeaderList headers_ = make_headers();
    std::mutex mutex_;
    std::vector<Handle> idle_;
};

}  // namespace

std::unique_ptr<DnsTransport> make_doh_transport(const ResolverAddress& server,
                                                 const std::filesystem::path& ca_file) {
    static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (started != CURLE_OK) {
        throw std::runtime_error(std::string("libcurl: ") + curl_easy_strerror(started));
    }
    return std::make_unique<DohTransport>(server, ca_file);
}

}  // namespace redirect_guard
