#pragma once

#include <curl/curl.h>

#include <array>
#include <chrono>
#include <filesystem>
#include <initializer_list>
#include <memory>
#include <stop_token>
#include <string>

namespace redirect_guard {

inline constexpr long http_gone = 410;
/// The longest that a server's `Retry-After` is obeyed, so that a slip of its own ends by itself.
inline constexpr std::chrono::seconds max_requested_pause = std::chrono::hours(1);

using CurlList = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

[[nodiscard]] CurlList curl_list(std::initializer_list<std::string> lines);

/// A libcurl handle that is bounded in time and can be stopped. It keeps its connection open
/// from one `perform` to the next.
class CurlClient {
public:
    /// `protocols` lists the only schemes that it will speak, with commas between them.
    CurlClient(const std::string& url, const char* protocols);
    CurlClient(const CurlClient&) = delete;
    CurlClient& operator=(const CurlClient&) = delete;

    /// libcurl copies text, and borrows whatever else is passed by pointer.
    template <typename Value>
    void set(CURLoption option, Value value) {
        curl_easy_setopt(handle_.get(), option, value);
    }

    /// Accepts only the authorities in `ca_file`. With an empty path, the system's.
    void trust(const std::filesystem::path& ca_file);
    /// Collects answers for `take_body`. One of more than `max_bytes` ends in CURLE_WRITE_ERROR.
    void keep_body(std::size_t max_bytes);

    [[nodiscard]] CURLcode perform(std::chrono::milliseconds timeout, const std::stop_token& stop);
    [[nodiscard]] std::string take_body() { return std::move(body_); }
    /// The last HTTP status or SMTP reply code, or 0.
    [[nodiscard]] long status() const;
    /// What `Retry-After` asked for, in seconds or by a date, up to `max_requested_pause`; or 0.
    [[nodiscard]] std::chrono::seconds requested_pause() const;
    [[nodiscard]] std::string explain(CURLcode result) const;

private:
    static std::size_t append(char* bytes, std::size_t one, std::size_t size, void* client);

    // Declared first, since libcurl may use them while it closes.
    std::array<char, CURL_ERROR_SIZE> error_{};
    std::stop_token stop_;
    std::string body_;
    std::size_t max_body_bytes_ = 0;
    std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_;
};

}  // namespace redirect_guard
