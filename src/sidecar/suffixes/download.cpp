#include "sidecar/suffixes/download.h"

#include <curl/curl.h>

#include <memory>
#include <new>
#include <stdexcept>

#include "sidecar/suffixes/limits.h"

namespace redirect_guard {
namespace {

constexpr long http_ok = 200;

std::size_t append_to_body(char* bytes, std::size_t /*one*/, std::size_t size, void* destination) {
    auto& body = *static_cast<std::string*>(destination);
    if (body.size() + size > max_suffix_list_bytes) {
        return 0;
    }
    body.append(bytes, size);
    return size;
}

std::runtime_error failure(const std::string& cause) {
    return std::runtime_error("cannot download the public suffix list: " + cause);
}

}  // namespace

std::string download_suffix_list(const std::string& url) {
    const std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle(curl_easy_init(),
                                                                     curl_easy_cleanup);
    if (!handle) {
        throw std::bad_alloc();
    }
    std::string body;
    curl_easy_setopt(handle.get(), CURLOPT_URL, url.c_str());
    curl_easy_setopt(handle.get(), CURLOPT_USERAGENT, "redirect-guard/" REDIRECT_GUARD_VERSION);
    curl_easy_setopt(handle.get(), CURLOPT_TIMEOUT,
                     static_cast<long>(max_suffix_download_time.count()));
    curl_easy_setopt(handle.get(), CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(handle.get(), CURLOPT_MAXREDIRS, max_suffix_download_redirects);
    curl_easy_setopt(handle.get(), CURLOPT_REDIR_PROTOCOLS_STR, "https");
    curl_easy_setopt(handle.get(), CURLOPT_WRITEFUNCTION, append_to_body);
    curl_easy_setopt(handle.get(), CURLOPT_WRITEDATA, &body);
    const CURLcode result = curl_easy_perform(handle.get());
    if (result != CURLE_OK) {
        throw failure(result == CURLE_WRITE_ERROR
                          ? "it is larger than " + std::to_string(max_suffix_list_bytes) + " bytes"
                          : curl_easy_strerror(result));
    }
    long status = 0;
    curl_easy_getinfo(handle.get(), CURLINFO_RESPONSE_CODE, &status);
    if (status != http_ok) {
        throw failure("HTTP status " + std::to_string(status));
    }
    return body;
}

}  // namespace redirect_guard
