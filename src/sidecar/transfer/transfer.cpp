#include "sidecar/notify/transfer.h"

#include <new>

#include "sidecar/config/values.h"
#include "sidecar/notify/limits.h"

namespace redirect_guard {
namespace {

/// libcurl calls it about once a second even while nothing moves.
int abort_if_stopped(void* stop, curl_off_t, curl_off_t, curl_off_t, curl_off_t) {
    return static_cast<const std::stop_token*>(stop)->stop_requested() ? 1 : 0;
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

Transfer::Transfer(const std::string& url, const char* protocols)
    : handle_(curl_easy_init(), curl_easy_cleanup) {
    if (!handle_) {
        throw std::bad_alloc();
    }
    set(CURLOPT_URL, url.c_str());
    set(CURLOPT_PROTOCOLS_STR, protocols);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_TIMEOUT, static_cast<long>(delivery_timeout.count()));
    set(CURLOPT_ERRORBUFFER, error_.data());
    set(CURLOPT_NOPROGRESS, 0L);
    set(CURLOPT_XFERINFOFUNCTION, abort_if_stopped);
    set(CURLOPT_XFERINFODATA, &stop_);
    if (is_loopback(url_host(url))) {
        set(CURLOPT_PROXY, "");
    }
}

CURLcode Transfer::perform(const std::stop_token& stop) {
    stop_ = stop;
    return curl_easy_perform(handle_.get());
}

long Transfer::status() const {
    long status = 0;
    curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &status);
    return status;
}

std::string Transfer::explain(CURLcode result) const {
    return error_.front() == '\0' ? curl_easy_strerror(result) : error_.data();
}

}  // namespace redirect_guard
