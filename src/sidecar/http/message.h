#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace redirect_guard {

using Headers = std::vector<std::pair<std::string, std::string>>;

struct Request {
    /// The first header of this name, which must be given in lower case.
    [[nodiscard]] std::optional<std::string_view> header(std::string_view name) const;
    /// The first query parameter of this name, decoded.
    [[nodiscard]] std::optional<std::string> parameter(std::string_view name) const;
    /// The path split at `/` and then decoded: `/v1/a%2Fb` is "v1" and "a/b". A final slash adds
    /// nothing.
    [[nodiscard]] std::vector<std::string> segments() const;

    /// A HEAD request arrives as GET, and the server leaves out the response's body.
    std::string method;
    /// As sent, and beginning with a slash.
    std::string path;
    /// As sent, without the `?`.
    std::string query;
    /// Names are in lower case.
    Headers headers;
    std::string body;
    /// The client's IP address.
    std::string peer;
};

struct Response {
    unsigned status = 200;
    std::string body;
    std::string content_type = "application/json";
    Headers headers = {};
};

}  // namespace redirect_guard
