#include "sidecar/console/files.h"

#include <algorithm>
#include <array>

#include "sidecar/api/entity_tags.h"
#include "sidecar/api/envelope.h"
#include "sidecar/console/assets.h"

namespace redirect_guard {
namespace {

constexpr std::string_view folder = "/console/";

constexpr const char* content_security_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' blob:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'; "
    "require-trusted-types-for 'script'; trusted-types 'none'";

std::string media_type_of(std::string_view name) {
    constexpr auto types = std::to_array<std::pair<std::string_view, const char*>>(
        {{".html", "text/html; charset=utf-8"},
         {".js", "text/javascript; charset=utf-8"},
         {".css", "text/css; charset=utf-8"},
         {".svg", "image/svg+xml"}});
    for (const auto& [ending, type] : types) {
        if (name.ends_with(ending)) {
            return type;
        }
    }
    return "application/octet-stream";
}

const Asset& require_asset(std::string_view name) {
    const auto asset = std::ranges::find(console_assets(), name, &Asset::name);
    if (asset == console_assets().end()) {
        throw Failure("unknown_file", "The console has no such file.", "Open /console/.");
    }
    return *asset;
}

Response render_asset(const Request& request, std::string_view name) {
    const Asset& asset = require_asset(name);
    const bool cached = client_has(request, asset.digest);
    return {.status = cached ? 304U : 200U,
            .body = std::string(cached ? "" : asset.bytes),
            .content_type = media_type_of(asset.name),
            .headers = {{"Content-Security-Policy", content_security_policy},
                        {"X-Content-Type-Options", "nosniff"},
                        {"Referrer-Policy", "no-referrer"},
                        {"ETag", entity_tag(asset.digest)},
                        {"Cache-Control", "no-cache"}}};
}

Response get_file(const Call& call) {
    const std::string_view path = call.request.path;
    if (!path.starts_with(folder)) {
        // Relative, so that it holds behind a proxy that adds a prefix.
        return {302, "", "text/plain", {{"Location", "console/"}}};
    }
    return render_asset(call.request, path == folder ? "index.html" : path.substr(folder.size()));
}

Response get_organization_script(const Call& call) {
    return for_any_origin(render_asset(call.request, "embed/organization.js"));
}

}  // namespace

const Route* console_file_route(std::string_view path) {
    static const Route route("GET", "/console/{file}", Access::anyone, "The console", get_file);
    return path == "/" || path == "/console" || path.starts_with(folder) ? &route : nullptr;
}

Route organization_script_route() {
    static constexpr std::array<std::string_view, 1> types{"text/javascript"};
    return Route("GET", "/v1/public/organization.js", Access::anyone,
                 "The script that shows end users what an organization has proved",
                 get_organization_script)
        .serves_file(types);
}

}  // namespace redirect_guard
