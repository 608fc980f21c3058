#include "sidecar/domains/apex.h"

#include <algorithm>
#include <string>

#include "redirect_guard/url.h"
#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"

namespace redirect_guard {
namespace {

constexpr std::size_t npos = std::string_view::npos;

Problem malformed() {
    return bad_input("malformed", "This is not a domain name. Enter one such as example.com.");
}

Problem international() {
    return bad_input("idn", "Internationalized (IDN or xn--) domain names are not supported.");
}

/// Drops what a pasted URL has around its host. An `@` stays, and so is refused.
std::string_view host_part(std::string_view text) {
    const std::size_t scheme_end = text.find("://");
    if (scheme_end != npos && scheme_end < text.find_first_of("/?#.@")) {
        text.remove_prefix(scheme_end + 3);
    }
    text = text.substr(0, text.find_first_of("/?#"));
    const std::size_t colon = text.find(':');
    const bool has_port = colon != npos && text.find_first_not_of("0123456789", colon + 1) == npos;
    return has_port ? text.substr(0, colon) : text;
}

Result<std::string> normal_host(std::string_view text) {
    if (std::ranges::any_of(text, [](unsigned char byte) { return byte > 0x7F; })) {
        return international();
    }
    HostBuffer buffer;
    std::string_view host;
    const Reason reason = parse_host(text, buffer, host);
    if (reason == Reason::ip_address || std::ranges::count(text, ':') > 1) {
        return bad_input("ip_address", "An IP address cannot be verified. Enter a domain name.");
    }
    if (reason == Reason::host_too_long) {
        return bad_input("too_long", "A domain name has at most 253 characters.");
    }
    if (reason != Reason::none) {
        return malformed();
    }
    if (host.starts_with("xn--") || host.find(".xn--") != npos) {
        return international();
    }
    return std::string(host);
}

/// RFC 1123, 2.1. Hosts beneath a domain may bend this rule, but no registry does.
bool is_registrable_spelling(const std::string& name) {
    return name.find('_') == npos && !name.starts_with('-') && !name.ends_with('-') &&
           name.find("-.") == npos && name.find(".-") == npos;
}

}  // namespace

Result<DomainName> reduce_to_apex(std::string_view entry, const SuffixList& suffixes) {
    entry = trim_blanks(entry);
    if (entry.empty()) {
        return bad_input("empty", "The domain is empty. Enter one such as example.com.");
    }
    if (entry.size() > max_url_bytes) {
        return bad_input("too_long", "The entry is too long. Enter the domain name alone.");
    }
    const auto host = normal_host(host_part(entry));
    if (!host) {
        return host.problem();
    }
    const auto apex = suffixes.registrable_domain(*host);
    if (!apex) {
        return bad_input("public_suffix", *host +
                                              " is a public suffix or a bare name, which no one "
                                              "can claim. Enter a domain under it.");
    }
    if (!is_registrable_spelling(apex->text())) {
        return malformed();
    }
    return *apex;
}

Result<DomainName> reduce_to_host(std::string_view entry, const SuffixList& suffixes) {
    if (auto apex = reduce_to_apex(entry, suffixes); !apex) {
        return apex;
    }
    const std::string host = *normal_host(host_part(trim_blanks(entry)));
    // Names such as _acme-challenge are delegated to services, which must not claim them.
    if (!is_registrable_spelling(host)) {
        return malformed();
    }
    return DomainName(host);
}

Result<DomainName> require_apex(std::string_view entry, const SuffixList& suffixes) {
    auto apex = reduce_to_apex(entry, suffixes);
    if (!apex) {
        return apex;
    }
    const auto written = normal_host(trim_blanks(entry));
    if (!written || *written != apex->text()) {
        return Problem{"not_registrable",
                       "This is not a registrable domain. Write " + apex->text() +
                           " if the organization owns all of it, and narrow it with a pattern."};
    }
    return apex;
}

Result<DomainName> require_host(std::string_view entry, const SuffixList& suffixes) {
    auto host = reduce_to_host(entry, suffixes);
    if (host && !normal_host(trim_blanks(entry))) {
        return Problem{"not_a_host",
                       "Write " + host->text() + " alone, and narrow it with a pattern."};
    }
    return host;
}

}  // namespace redirect_guard
