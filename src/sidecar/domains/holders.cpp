#include "sidecar/domains/holders.h"

#include <string>

#include "redirect_guard/url.h"
#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

/// Lenient, since a URL that the edge refused is the likeliest to be looked up.
std::string searched_host(std::string_view text) {
    if (const std::size_t scheme_end = text.find("://"); scheme_end < text.find_first_of("/?#")) {
        text.remove_prefix(scheme_end + 3);
    }
    text = text.substr(0, text.find_first_of("/\\?#"));
    text.remove_prefix(text.rfind('@') + 1);
    text = text.substr(0, text.find(':'));
    HostBuffer buffer;
    std::string_view host;
    return lower_case(parse_host(text, buffer, host) == Reason::none ? host : text);
}

}  // namespace

Page<Holding> search_holders(const Context& context, const PageRequest& page,
                             std::string_view search) {
    return select_holdings(context.services.store.read(), page, search, searched_host(search));
}

}  // namespace redirect_guard
