#include "module/targets.h"

#include <stdexcept>

namespace redirect_guard {
namespace {

/// The query is all that follows the `?`, where `args` stops at a `#`.
Target as_written(const ngx_http_request_t* r) {
    const std::string_view target = view(r->unparsed_uri);
    const auto mark = target.find('?');
    return {target.substr(0, mark), mark == std::string_view::npos ? "" : target.substr(mark + 1)};
}

/// NGINX keeps no copy of the first `$uri`, so its parser makes it again. Decoding alone would not
/// do: a `..` can take the host out of a URL in the path.
[[gnu::noinline]] std::string_view first_uri(ngx_http_request_t* r) {
    const auto* server = static_cast<ngx_http_core_srv_conf_t*>(
        ngx_http_get_module_srv_conf(r, ngx_http_core_module));
    ngx_http_request_t probe{};
    probe.connection = r->connection;
    probe.uri_start = r->unparsed_uri.data;
    probe.uri_end = r->unparsed_uri.data + r->unparsed_uri.len;
    probe.uri.data = reinterpret_cast<u_char*>(allocate(r->pool, r->unparsed_uri.len + 1));
    if (ngx_http_parse_complex_uri(&probe, server->merge_slashes) != NGX_OK) {
        throw std::runtime_error("the request's path could not be decoded again");
    }
    return view(probe.uri);
}

std::string_view unless_same(std::string_view text, std::string_view known) {
    return text == known ? "" : text;
}

}  // namespace

Targets targets_of(ngx_http_request_t* r) {
    Targets targets{{view(r->uri), view(r->args)}, {}};
    // What a backend has answered already is of no concern to the file that it chose.
    if (follows_accel_redirect(r) && r->content_handler == nullptr) {
        return targets;
    }
    const Target written = as_written(r);
    targets.earlier[0] = {unless_same(written.path, targets.current.path),
                          unless_same(written.query, targets.current.query)};
    // A request line that NGINX rejected has these flags but no text, and may yet get an error
    // page.
    if (r->internal != 0 && !written.path.empty() && (r->complex_uri != 0 || r->quoted_uri != 0)) {
        targets.earlier[1].path = unless_same(first_uri(r), targets.current.path);
    }
    return targets;
}

}  // namespace redirect_guard
