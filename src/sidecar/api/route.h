#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/publisher.h"
#include "sidecar/domains/context.h"
#include "sidecar/http/message.h"

namespace redirect_guard {

enum class Access : std::uint8_t {
    anyone,
    /// The operator, acting on the organization in the path's `{org}` if it has one.
    operator_only,
    /// Whoever may read, or change, the organization that the request acts for.
    reader,
    owner,
};

/// What stood for each `{name}` of a route's path.
using PathValues = std::map<std::string_view, std::string>;
using PublisherStatus = std::function<Publisher::Status()>;

/// A request that has been routed and let in.
struct Call {
    template <typename Id>
    [[nodiscard]] Id id() const {
        return Id(path.at("id"));
    }

    const Request& request;
    const PathValues& path;
    Context context;
    const PublisherStatus& publisher_status;
};

struct Route {
    std::string_view method;
    std::string_view path;
    Access access;
    std::string_view summary;
    Response (*handler)(const Call&);
};

/// Every route. Of two paths that fit a request, the one listed first takes it.
[[nodiscard]] std::span<const Route> routes();

[[nodiscard]] std::optional<PathValues> match_path(std::string_view pattern,
                                                   const std::vector<std::string>& segments);

/// Every ID and sort key is visible ASCII, so nothing else need reach the database.
[[nodiscard]] bool could_be_identifier(std::string_view text);

}  // namespace redirect_guard
