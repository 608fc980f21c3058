#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sidecar/api/schema.h"
#include "sidecar/http/message.h"
#include "sidecar/operations/context.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

enum class Access : std::uint8_t {
    anyone,
    /// The operator, acting on the organization in the path's `{org}` if it has one.
    operator_only,
    /// Whoever may read, or change, the organization that the request acts for.
    reader,
    /// Its admins and owners, who decide who joins it.
    admin,
    owner,
};

enum class RateLimit : std::uint8_t {
    none,
    /// By organization, for whatever causes a DNS look-up or an email.
    look_ups,
    /// By member, once the handler has found out who is signing in.
    sign_ins,
    /// By member.
    redirect_checks,
};

/// What stood for each `{name}` of a route's path.
using PathValues = std::map<std::string_view, std::string>;

struct Route;
class Sessions;

/// A request that has been routed and let in.
struct Call {
    template <typename Id>
    [[nodiscard]] Id id() const {
        return Id(path.at("id"));
    }

    const Route& route;
    const Request& request;
    const PathValues& path;
    Context context;
    const Sessions& sessions;
};

/// All that is known of a route: dispatch, the rate limit and /openapi.json each work from this.
struct Route {
    using Handler = std::function<Response(const Call&)>;

    Route(std::string_view method, std::string_view path, Access access, std::string_view summary,
          Handler handler);
    /// Picks the handler from among other functions of its name.
    Route(std::string_view method, std::string_view path, Access access, std::string_view summary,
          Response (*handler)(const Call&))
        : Route(method, path, access, summary, Handler(handler)) {}

    /// The fields of its JSON body.
    Route& takes(const schema::Fields& fields);
    /// Its `data`, with status 200.
    Route& answers(Schema data);
    /// Its `data`, with status 201.
    Route& creates(Schema data);
    /// Its `data`, which `limit` and `cursor` page through.
    Route& lists(Schema data);
    /// The query parameters that narrow its list.
    Route& filtered_by(schema::Fields parameters);
    /// Its whole body, which has no envelope.
    Route& serves(std::string_view media_type, Schema body);
    /// Its body is a file of one of these media types.
    Route& takes_file(std::span<const std::string_view> media_types);
    /// Likewise its answer, or 304 to a client that has the file.
    Route& serves_file(std::span<const std::string_view> media_types);
    /// The handler's own failures. Those of access, body, paging and rate follow from the rest.
    Route& fails_with(std::vector<ErrorCode> codes);
    Route& rate_limited(RateLimit limit = RateLimit::look_ups);
    /// Its handler asks for `X-CSRF-Token` itself.
    Route& with_csrf_header();

    std::string_view method;
    std::string_view path;
    Access access;
    std::string_view summary;
    Handler handler;
    std::string_view resource;
    std::optional<Schema> request;
    schema::Fields filters;
    unsigned status = 200;
    Schema response = schema::null();
    /// Empty for a response in the envelope.
    std::string_view bare_type;
    std::span<const std::string_view> taken_files;
    std::span<const std::string_view> served_files;
    std::vector<ErrorCode> failures;
    RateLimit rate_limit = RateLimit::none;
    bool paged = false;
    bool takes_csrf_header = false;
};

using Routes = std::vector<Route>;

/// Routes that /openapi.json shows under one name.
struct Resource {
    std::string_view name;
    Routes routes;
};

[[nodiscard]] std::optional<PathValues> match_path(std::string_view pattern,
                                                   const std::vector<std::string>& segments);

/// A route whose path fits, whatever its method, or null. Where two paths first differ, a word
/// beats a `{name}`, so the order of the routes does not matter.
[[nodiscard]] const Route* best_fit(std::span<const Route> routes,
                                    const std::vector<std::string>& segments);

/// Every ID and sort key is visible ASCII, so nothing else need reach the database.
[[nodiscard]] bool could_be_identifier(std::string_view text);

}  // namespace redirect_guard
