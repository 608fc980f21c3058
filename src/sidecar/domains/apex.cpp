#include "sidecar/domains/apex.h"

#include <algorithm>
#include <string>

#include "redirect_guard/ascii.h"
#include "redirect_guard/url.h"
#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"
#include "sidecar/domains/international.h"
#include "sidecar/domains/reserved_names.h"

namespace redirect_guard {
namespace {

constexpr std::size_t npos = std::string_view::npos;

Problem malformed() {
    return bad_input("malformed", "This is not a domain name. Enter one such as example.com.");
}

Problem international() {
    return bad_input("idn",
                     "International (IDN or xn--) domain names are turned off. Ask the operator to "
                     "set allow_idn_domains.");
}

Problem address_problem(std::string_view text) {
    const bool loopback = text.starts_with("127.") || text.starts_with("[::1]") || text == "::1";
    return bad_input(
        "ip_address",
        "DNS cannot prove an IP address. Enter a domain name, or ask the operator " +
            std::string(loopback ? "to turn on redirect_guard_loopback." : "for a grant."));
}

Problem suffix_problem(const std::string& host) {
    if (auto problem = check_served_by_dns(host)) {
        return *problem;
    }
    return bad_input(
        "public_suffix",
        host + (host.find('.') == npos
                    ? " is a top-level or a bare name, which no one can claim. Enter a whole "
                      "domain, or for a host on an intranet ask the operator for a grant."
                    : " is a public suffix: anyone can have a name there, so no one can claim it "
                      "all. Prove one name under it, or ask the operator for a grant."));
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

Result<std::string> normal_host(std::string_view text, Idn idn) {
    if (idn == Idn::refused && !ascii::is_ascii(text)) {
        return international();
    }
    HostBuffer buffer;
    std::string_view host;
    const Reason reason = parse_host(text, buffer, host);
    if (reason == Reason::ip_address || std::ranges::count(text, ':') > 1) {
        return address_problem(text);
    }
    if (reason == Reason::host_too_long) {
        return bad_input("too_long", "A domain name has at most 253 characters.");
    }
    if (idn == Idn::refused && reason == Reason::none && is_international(host)) {
        return international();
    }
    if (reason == Reason::invalid_idn || (reason == Reason::none && !is_sound_punycode(host))) {
        return bad_input("malformed",
                         "This is not a valid international name under IDNA 2008. Enter it as its "
                         "registrar shows it.");
    }
    if (reason != Reason::none) {
        return malformed();
    }
    return std::string(host);
}

/// For a host with a `*` in its first label. What to do instead depends on what follows that.
Problem wildcard_problem(std::string_view text, const SuffixList& suffixes, Idn idn) {
    const std::size_t dot = text.find('.');
    const auto rest = dot == npos ? malformed() : normal_host(text.substr(dot + 1), idn);
    if (!rest) {
        return rest.problem();
    }
    if (auto problem = check_served_by_dns(*rest)) {
        return *problem;
    }
    if (suffixes.registrable_domain(*rest)) {
        return bad_input("malformed",
                         "A domain has no *. Enter " + *rest + ", which covers its subdomains.");
    }
    return rest->find('.') == npos ? malformed() : suffix_problem(*rest);
}

/// RFC 1123, 2.1. Hosts beneath a domain may bend this rule, but no registry does.
bool is_registrable_spelling(const std::string& name) {
    return name.find('_') == npos && !name.starts_with('-') && !name.ends_with('-') &&
           name.find("-.") == npos && name.find(".-") == npos;
}

}  // namespace

Result<DomainName> reduce_to_apex(std::string_view entry, const SuffixList& suffixes, Idn idn) {
    entry = trim_blanks(entry);
    if (entry.empty()) {
        return bad_input("empty", "The domain is empty. Enter one such as example.com.");
    }
    if (entry.size() > max_url_bytes) {
        return bad_input("too_long", "The entry is too long. Enter the domain name alone.");
    }
    const std::string_view text = host_part(entry);
    if (text.find('*') < text.find('.')) {
        return wildcard_problem(text, suffixes, idn);
    }
    const auto host = normal_host(text, idn);
    if (!host) {
        return host.problem();
    }
    const auto apex = suffixes.registrable_domain(*host);
    if (!apex) {
        return suffix_problem(*host);
    }
    if (!is_registrable_spelling(apex->text())) {
        return malformed();
    }
    return *apex;
}

Result<DomainName> reduce_to_host(std::string_view entry, const SuffixList& suffixes, Idn idn) {
    if (auto apex = reduce_to_apex(entry, suffixes, idn); !apex) {
        return apex;
    }
    const std::string host = *normal_host(host_part(trim_blanks(entry)), idn);
    // Names such as _acme-challenge are delegated to services, which must not claim them.
    if (!is_registrable_spelling(host)) {
        return malformed();
    }
    return DomainName(host);
}

Result<DomainName> require_apex(std::string_view entry, const SuffixList& suffixes, Idn idn) {
    auto apex = reduce_to_apex(entry, suffixes, idn);
    if (!apex) {
        return apex;
    }
    const auto written = normal_host(trim_blanks(entry), idn);
    if (!written || *written != apex->text()) {
        return Problem{"not_registrable",
                       "This is not a registrable domain. Write " + apex->text() +
                           " if the organization owns all of it, and narrow it with a pattern."};
    }
    return apex;
}

Result<DomainName> require_host(std::string_view entry, const SuffixList& suffixes, Idn idn) {
    auto host = reduce_to_host(entry, suffixes, idn);
    if (host && !normal_host(trim_blanks(entry), idn)) {
        return Problem{"not_a_host",
                       "Write " + host->text() + " alone, and narrow it with a pattern."};
    }
    return host;
}

}  // namespace redirect_guard
