#include "sidecar/base/curl.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "sidecar/base/urls.h"

namespace redirect_guard {
namespace {

/// libcurl calls it about once a second even while nothing moves.
int abort_if_stopped(void* stop, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
    return static_cast<const std::stop_token*>(stop)->stop_requested() ? 1 : 0;
}

CURL* new_handle() {
    static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (started != CURLE_OK) {
        throw std::runtime_error(std::string("libcurl: ") + curl_easy_strerror(started));
    }
    CURL* const handle = curl_easy_init();
    if (handle == nullptr) {
        throw std::bad_alloc();
    }
    return handle;
}

}  // namespace

CurlList curl_list(std::initializer_list<std::string> lines) {
    CurlList list(nullptr, curl_slist_free_all);
    for (const std::string& line : lines) {
        curl_slist* head = curl_slist_append(list.get(), line.c_str());
        if (head == nullptr) {
            throw std::bad_alloc();
        }
        if (!list) {
            list.reset(head);
        }
    }
    return list;
}

CurlClient::CurlClient(const std::string& url, const char* protocols)
    : handle_(new_handle(), curl_easy_cleanup) {
    set(CURLOPT_URL, url.c_str());
    set(CURLOPT_PROTOCOLS_STR, protocols);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_USERAGENT, "redirect-guard/" REDIRECT_GUARD_VERSION);
    set(CURLOPT_ERRORBUFFER, error_.data());
    set(CURLOPT_NOPROGRESS, 0L);
    set(CURLOPT_XFERINFOFUNCTION, abort_if_stopped);
    set(CURLOPT_XFERINFODATA, &stop_);
    if (is_loopback(url_host(url))) {
        set(CURLOPT_PROXY, "");
    }
}

void CurlClient::trust(const std::filesystem::path& ca_file) {
    if (!ca_file.empty()) {
        set(CURLOPT_CAINFO, ca_file.c_str());
        set(CURLOPT_CAPATH, static_cast<const char*>(nullptr));
    }
}

void CurlClient::keep_body(std::size_t max_bytes) {
    max_body_bytes_ = max_bytes;
    set(CURLOPT_WRITEFUNCTION, append);
    set(CURLOPT_WRITEDATA, this);
}

std::size_t CurlClient::append(char* bytes, std::size_t /*one*/, std::size_t size, void* client) {
    auto& self = *static_cast<CurlClient*>(client);
    if (self.body_.size() + size > self.max_body_bytes_) {
        return 0;
    }
    self.body_.append(bytes, size);
    return size;
}

CURLcode CurlClient::perform(std::chrono::milliseconds timeout, const std::stop_token& stop) {
    stop_ = stop;
    body_.clear();
    set(CURLOPT_TIMEOUT_MS, static_cast<long>(timeout.count()));
    return curl_easy_perform(handle_.get());
}

long CurlClient::status() const {
    long status = 0;
    curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
    return status;
}

std::chrono::seconds CurlClient::requested_pause() const {
    curl_off_t seconds = 0;
    curl_easy_getinfo(handle_.get(), CURLINFO_RETRY_AFTER, &seconds);
    return std::clamp(std::chrono::seconds(seconds), std::chrono::seconds(0), max_requested_pause);
}

std::string CurlClient::explain(CURLcode result) const {
    return error_.front() == '\0' ? curl_easy_strerror(result) : error_.data();
}

}  // namespace redirect_guard
