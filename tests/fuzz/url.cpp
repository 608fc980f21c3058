// The input is a URL.

#include <string>

#include "../unit/edge/sample.h"
#include "fuzzing.h"
#include "redirect_guard/ascii.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

bool same_place(const Url& one, const Url& other) {
    return one.host == other.host && one.port == other.port && one.path == other.path &&
           std::equal(one.label_starts.begin(), one.label_starts.begin() + one.label_count,
                      other.label_starts.begin(), other.label_starts.begin() + other.label_count);
}

/// By the URL Standard, for an authority that is ASCII and has no escape.
std::string host_for_a_browser(std::string_view authority) {
    authority.remove_prefix(authority.rfind('@') + 1);
    std::string host(authority.substr(0, authority.find(':')));
    std::transform(host.begin(), host.end(), host.begin(), ascii::to_lower);
    return host.ends_with('.') ? host.substr(0, host.size() - 1) : host;
}

void check_accepted(std::string_view text, const Url& url) {
    require(text.size() <= max_url_bytes && url.host.size() <= max_host_bytes, "the limits");
    require(ascii::starts_with_folded(text, "https://"), "only HTTPS is accepted");
    require(url.host.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == text.npos,
            "a host is lower-case ASCII");

    std::string_view authority = text.substr(std::string_view("https://").size());
    authority = authority.substr(0, authority.find_first_of("/\\?#"));
    require(!ascii::is_ascii(authority) || host_for_a_browser(authority) == url.host,
            "a browser goes to the host that was judged");

    const std::string normal = "https://" + std::string(url.host) + ':' + std::to_string(url.port) +
                               std::string(url.path) + '#';
    Url again;
    require(normal.size() > max_url_bytes ||
                (parse_url(normal, Loopback::off, again) == Reason::none && same_place(url, again)),
            "the normal spelling leads to the same place");
}

void check_verdict(std::string_view text, const Url* url) {
    static const std::string bytes =
        table_of({domain("open.co"), domain("narrow.co", {pattern("https://narrow.co/cb")}),
                  domain("foreign.co", {}, "other")});
    static const Snapshot snapshot{*Table::load(bytes), {}};
    static Judge judge;
    const bool open = url != nullptr && is_within(url->host, "open.co");
    const bool narrow = url != nullptr && url->host == "narrow.co" && url->port == default_port &&
                        url->path.find("/../") == text.npos;
    const bool allowed = !is_refusal(judge.verdict(snapshot, "org", text));
    require(allowed ? open || narrow : !open, "only the organization's own places are allowed");
}

}  // namespace

void fuzz(std::string_view input) {
    Url url;
    const bool accepted = parse_any_url(input, {}, url) == Reason::none;
    if (Url plain; input.size() <= max_url_bytes && parse_plain_url(input, plain)) {
        require(accepted && same_place(plain, url) && (!plain.plain_path || url.plain_path),
                "the shortcut agrees with the rules");
    }
    if (Address plain; parse_plain_address(input, plain)) {
        Address address;
        require(parse_address(input, address) == Reason::none && plain.scheme == address.scheme &&
                    plain.kind == address.kind && plain.url.host == address.url.host &&
                    plain.url.port == address.url.port && plain.url.path == address.url.path &&
                    (!plain.url.plain_path || address.url.plain_path),
                "the shortcut for other schemes agrees with the rules");
    }
    if (accepted) {
        check_accepted(input, url);
    }
    check_verdict(input, accepted ? &url : nullptr);
}

}  // namespace redirect_guard
