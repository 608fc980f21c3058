#pragma once

#include <curl/curl.h>

#include <array>
#include <initializer_list>
#include <memory>
#include <stop_token>
#include <string>

namespace redirect_guard {

using CurlList = std::unique_ptr<curl_slist, decltype(&curl_slist_free_all)>;

[[nodiscard]] CurlList curl_list(std::initializer_list<std::string> lines);

/// A libcurl handle that is bounded in time and can be stopped.
class Transfer {
public:
    /// `protocols` lists the only schemes that it will speak, with commas between them.
    Transfer(const std::string& url, const char* protocols);
    Transfer(const Transfer&) = delete;
    Transfer& operator=(const Transfer&) = delete;

    /// libcurl copies text, and borrows whatever else is passed by pointer.
    template <typename Value>
    void set(CURLoption option, Value value) {
        curl_easy_setopt(handle_.get(), option, value);
    }

    [[nodiscard]] CURLcode perform(const std::stop_token& stop);
    /// The last HTTP status or SMTP reply code, or 0.
    [[nodiscard]] long status() const;
    [[nodiscard]] std::string explain(CURLcode result) const;

private:
    // Declared first, since libcurl may use them while it closes.
    std::array<char, CURL_ERROR_SIZE> error_{};
    std::stop_token stop_;
    std::unique_ptr<CURL, decltype(&curl_easy_cleanup)> handle_;
};

}  // namespace redirect_guard
