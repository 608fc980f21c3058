#include "redirect_guard/reason.h"

#include <array>

namespace redirect_guard {
namespace {

struct Code {
    std::string_view name;
    std::uint16_t status;
};

constexpr Code passed{"", 200};
constexpr Code invalid_url{"INVALID_REDIRECT_URL", 400};
constexpr Code not_verified{"REDIRECT_URL_DOMAIN_NOT_VERIFIED", 400};
constexpr Code not_registered{"REDIRECT_URL_PATTERN_NOT_REGISTERED", 400};
constexpr Code invalid_body{"INVALID_REQUEST_BODY", 400};
constexpr Code too_large{"PAYLOAD_TOO_LARGE", 413};
constexpr Code unsupported{"UNSUPPORTED_MEDIA_TYPE", 415};
constexpr Code unauthorized{"UNAUTHORIZED", 401};
constexpr Code unavailable{"REDIRECT_GUARD_UNAVAILABLE", 503};

constexpr ReasonText row(Reason reason, std::string_view name, Code code, std::string_view message,
                         std::string_view hint = {}) {
    return {reason, name, code.name, code.status, message, hint};
}

constexpr std::array<ReasonText, reason_count> texts{
    row(Reason::none, "no_url", passed, "The request has no redirect URL."),
    row(Reason::domain_verified, "domain_verified", passed, "The URL is on a verified domain."),
    row(Reason::pattern_matched, "pattern_matched", passed,
        "The URL matches a registered pattern."),
    row(Reason::granted, "granted", passed, "The operator has granted this URL."),
    row(Reason::relative, "relative", passed,
        "The URL is a path on the same site, which is allowed here."),
    row(Reason::loopback, "loopback", passed,
        "The URL is a loopback address, which is allowed here."),
    row(Reason::url_too_long, "url_too_long", invalid_url,
        "The redirect URL is longer than the limit, which is 2048 bytes by default.",
        "Keep long state on the server, and pass a short reference."),
    row(Reason::invalid_utf8, "invalid_utf8", invalid_url, "The redirect URL is not valid UTF-8.",
        "Percent-encode the UTF-8 bytes of other characters."),
    row(Reason::control_character, "control_character", invalid_url,
        "The redirect URL holds a control character.",
        "Remove tabs and line breaks, or percent-encode them."),
    row(Reason::surrounding_space, "surrounding_space", invalid_url,
        "The redirect URL begins or ends with a space.", "Remove the space."),
    row(Reason::scheme_not_https, "scheme_not_https", invalid_url,
        "The redirect URL does not begin with https://.",
        "Give a URL such as https://app.example.com/done. Only the operator can allow http, "
        "localhost, an app's scheme or a relative path."),
    row(Reason::backslash, "backslash", invalid_url,
        "The redirect URL has a backslash in its host or path.", "Write a forward slash instead."),
    row(Reason::userinfo, "userinfo", invalid_url, "The redirect URL has an @ before its path.",
        "Remove the user name and password."),
    row(Reason::percent_in_authority, "percent_in_authority", invalid_url,
        "The redirect URL has a % in its host or port.",
        "Write the host without percent-encoding."),
    row(Reason::space_in_authority, "space_in_authority", invalid_url,
        "The redirect URL has a space in its host or port.", "Remove the space."),
    row(Reason::invalid_port, "invalid_port", invalid_url,
        "The port of the redirect URL is not a number up to 65535.",
        "Correct the port, or leave it out."),
    row(Reason::empty_host, "empty_host", invalid_url, "The redirect URL has no host.",
        "Put the host straight after https://."),
    row(Reason::invalid_idn, "invalid_idn", invalid_url,
        "The host of the redirect URL is not a valid international name.",
        "Write the host in Punycode."),
    row(Reason::host_too_long, "host_too_long", invalid_url,
        "The host of the redirect URL is longer than 253 bytes.", "Use a shorter host."),
    row(Reason::invalid_label, "invalid_label", invalid_url,
        "The host of the redirect URL has an empty, overlong or malformed label.",
        "Each label has 1 to 63 letters, digits, hyphens and underscores."),
    row(Reason::ip_address, "ip_address", invalid_url,
        "The host of the redirect URL is an IP address.",
        "Use a name under a verified domain, or ask the operator for a grant."),
    row(Reason::unsafe_relative, "unsafe_relative", invalid_url,
        "The relative redirect URL could lead to another host.",
        "Begin with one slash and a name. Use no backslash, line break, or // after a dot "
        "segment."),
    row(Reason::domain_not_verified, "domain_not_verified", not_verified,
        "The redirect URL is not on a verified domain of this organization.",
        "Verify the domain, or use a URL on one that is verified. If DNS cannot prove it, ask the "
        "operator for a grant."),
    row(Reason::patterns_required, "patterns_required", not_registered,
        "The domain requires a registered pattern, and has none.",
        "Register a pattern for this URL."),
    row(Reason::no_matching_pattern, "no_matching_pattern", not_registered,
        "The redirect URL matches no pattern of its domain.",
        "Register a pattern for this host, port and path."),
    row(Reason::path_traversal, "path_traversal", not_registered,
        "The path of the redirect URL could climb out of a pattern.",
        "Write the path without .. segments."),
    row(Reason::regex_mismatch, "regex_mismatch", not_registered,
        "The redirect URL does not match the regex of its pattern.",
        "Change the URL, or widen the regex."),
    row(Reason::regex_limit, "regex_limit", not_registered,
        "The regex of the pattern reached its match limit.", "Simplify the regex."),
    row(Reason::duplicate_field, "duplicate_field", invalid_url,
        "The request gives the redirect field two different values.",
        "Send it once, in the query or in the body."),
    row(Reason::field_not_string, "field_not_string", invalid_url,
        "The redirect field is not a plain string.",
        "Send one string under the plain name of the field."),
    row(Reason::ambiguous_encoding, "ambiguous_encoding", invalid_url,
        "Backends would decode the redirect field in different ways.",
        "Use UTF-8. In a query or a form, percent-encode the whole URL, with each % as %25."),
    row(Reason::joined_urls, "joined_urls", invalid_url,
        "A list of redirect URLs is given as one string that backends would split.",
        "Send a list with one URL in each element, and percent-encode blanks within a URL."),
    row(Reason::copied_field, "copied_field", invalid_url,
        "The JSON Patch would fill the redirect field with a value that it does not show.",
        "Use add or replace with the URL itself, not copy or move."),
    row(Reason::too_many_urls, "too_many_urls", invalid_url,
        "The request has more than 1000 redirect URLs.", "Send them in several requests."),
    row(Reason::control_in_path, "control_in_path", invalid_url,
        "The path of the request holds a control character.",
        "Remove encoded tabs and line breaks from the path."),
    row(Reason::malformed_json, "malformed_json", invalid_body, "The body is not valid JSON.",
        "Send one JSON value in UTF-8, with no comments."),
    row(Reason::json_root_not_object, "json_root_not_object", invalid_body,
        "The JSON body is not an object.", "Send one JSON object."),
    row(Reason::json_too_deep, "json_too_deep", invalid_body,
        "The JSON body nests deeper than 128 levels.", "Flatten the body."),
    row(Reason::duplicate_content_type, "duplicate_content_type", invalid_body,
        "The request has more than one Content-Type header.", "Send one."),
    row(Reason::incomplete_body, "incomplete_body", invalid_body,
        "The body could not be read in full.", "Send the request again."),
    row(Reason::body_too_large, "body_too_large", too_large, "The body is too large to be checked.",
        "Send a smaller body."),
    row(Reason::unsupported_content_type, "unsupported_content_type", unsupported,
        "The body is neither JSON nor a form.",
        "Send application/json, application/x-www-form-urlencoded or multipart/form-data."),
    row(Reason::multipart_body, "multipart_body", unsupported,
        "The multipart body is not a plain multipart/form-data form.",
        "Send multipart/form-data that begins and ends with its boundary, and nest no multipart."),
    row(Reason::multipart_boundary, "multipart_boundary", unsupported,
        "Backends would split the multipart body in different places.",
        "Name one boundary, put it on lines of its own that end in CRLF, and nowhere else."),
    row(Reason::multipart_header, "multipart_header", unsupported,
        "A part of the multipart body has a missing, repeated, folded or unknown header.",
        "Give each part one Content-Disposition, and each header one line that ends in CRLF."),
    row(Reason::multipart_name, "multipart_name", unsupported,
        "Backends would read the name of a part of the multipart body in different ways.",
        "Give each part form-data, one name in double quotes, and at most a file name after it."),
    row(Reason::multipart_encoding, "multipart_encoding", unsupported,
        "A part of the multipart body has a transfer encoding that only some backends decode.",
        "Send each part as it is, without Content-Transfer-Encoding."),
    row(Reason::compressed_body, "compressed_body", unsupported,
        "A compressed body cannot be checked.", "Send the body without Content-Encoding."),
    row(Reason::unsupported_charset, "unsupported_charset", unsupported,
        "A request in UTF-16 or another charset than UTF-8 cannot be checked.",
        "Send UTF-8, and name no other charset in Content-Type."),
    row(Reason::unknown_key, "unknown_key", unauthorized, "The API key is missing or unknown.",
        "Send a valid API key."),
    row(Reason::ambiguous_key, "ambiguous_key", unauthorized,
        "The field that names the caller is given twice, or is not a plain string.",
        "Send it once, as a string."),
    row(Reason::conflicting_keys, "conflicting_keys", unauthorized,
        "The request holds keys of two organizations.", "Send the keys of one organization."),
    row(Reason::empty_organization, "empty_organization", unauthorized,
        "The request belongs to no organization.", "Authenticate the request."),
    row(Reason::no_snapshot, "no_snapshot", unavailable,
        "The list of verified domains has not been loaded.", "Try again shortly."),
    row(Reason::stale_snapshot, "stale_snapshot", unavailable,
        "The list of verified domains is out of date.", "Try again shortly."),
    row(Reason::internal_error, "internal_error", unavailable,
        "The redirect URL could not be checked.", "Try again shortly."),
};

constexpr bool in_order() {
    for (std::size_t index = 0; index < texts.size(); ++index) {
        if (texts[index].reason != static_cast<Reason>(index)) {
            return false;
        }
    }
    return true;
}
static_assert(in_order(), "each Reason needs its row, in the order of the enumeration");

}  // namespace

const ReasonText& describe(Reason reason) {
    return texts[static_cast<std::size_t>(reason)];
}

}  // namespace redirect_guard
