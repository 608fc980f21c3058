#include "sidecar/suffixes/download.h"

#include <stdexcept>

#include "sidecar/base/curl.h"
#include "sidecar/suffixes/limits.h"

namespace redirect_guard {
namespace {

constexpr long http_ok = 200;

std::runtime_error failure(const std::string& cause) {
    return std::runtime_error("cannot download the public suffix list: " + cause);
}

}  // namespace

std::string download_suffix_list(const std::string& url) {
    CurlClient client(url, "http,https");
    client.set(CURLOPT_FOLLOWLOCATION, 1L);
    client.set(CURLOPT_MAXREDIRS, max_suffix_download_redirects);
    client.set(CURLOPT_REDIR_PROTOCOLS_STR, "https");
    client.keep_body(max_suffix_list_bytes);
    const CURLcode result = client.perform(max_suffix_download_time, {});
    if (result != CURLE_OK) {
        throw failure(result == CURLE_WRITE_ERROR
                          ? "it is larger than " + std::to_string(max_suffix_list_bytes) + " bytes"
                          : curl_easy_strerror(result));
    }
    if (client.status() != http_ok) {
        throw failure("HTTP status " + std::to_string(client.status()));
    }
    return client.take_body();
}

}  // namespace redirect_guard
