#include "sidecar/base/urls.h"

#include <arpa/inet.h>
#include <memory>

namespace redirect_guard {

std::string without_brackets(std::string_view host) {
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    return std::string(bracketed ? host.substr(1, host.size() - 2) : host);
}

std::string url_part(const std::string& text, CURLUPart part) {
    const std::unique_ptr<CURLU, decltype(&curl_url_cleanup)> url(curl_url(), curl_url_cleanup);
    char* value = nullptr;
    if (curl_url_set(url.get(), CURLUPART_URL, text.c_str(), CURLU_NON_SUPPORT_SCHEME) != 0 ||
        curl_url_get(url.get(), part, &value, 0) != 0) {
        return {};
    }
    const std::unique_ptr<char, decltype(&curl_free)> owned(value, curl_free);
    return value;
}

std::string url_unescape(const std::string& text) {
    int size = 0;
    const std::unique_ptr<char, decltype(&curl_free)> decoded(
        curl_easy_unescape(nullptr, text.c_str(), static_cast<int>(text.size()), &size), curl_free);
    if (!decoded) {
        throw std::bad_alloc();
    }
    return {decoded.get(), static_cast<std::size_t>(size)};
}

bool is_loopback(const std::string& host) {
    in_addr version4{};
    in6_addr version6{};
    if (inet_pton(AF_INET, host.c_str(), &version4) == 1) {
        return ntohl(version4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    return host == "localhost" ||
           (inet_pton(AF_INET6, host.c_str(), &version6) == 1 && IN6_IS_ADDR_LOOPBACK(&version6));
}

std::string url_host(const std::string& url) {
    return without_brackets(url_part(url, CURLUPART_HOST));
}

bool url_has_credentials(const std::string& url) {
    return !url_part(url, CURLUPART_USER).empty() || !url_part(url, CURLUPART_PASSWORD).empty();
}

}  // namespace redirect_guard
