#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace redirect_guard {

/// Every way that judging can end. A refusal names the one rule that failed.
enum class Reason : std::uint8_t {
    // No objection: the step that returned it passed, or there was no URL to judge.
    none,
    // Allowed.
    domain_verified,
    pattern_matched,
    granted,
    relative,
    loopback,
    // The URL's shape.
    url_too_long,
    invalid_utf8,
    control_character,
    surrounding_space,
    scheme_not_https,
    backslash,
    userinfo,
    percent_in_authority,
    space_in_authority,
    invalid_port,
    empty_host,
    invalid_idn,
    host_too_long,
    invalid_label,
    ip_address,
    unsafe_relative,
    // Its domain.
    domain_not_verified,
    // The domain's patterns.
    patterns_required,
    no_matching_pattern,
    path_traversal,
    regex_mismatch,
    regex_limit,
    // The request that carries it.
    duplicate_field,
    field_not_string,
    ambiguous_encoding,
    joined_urls,
    copied_field,
    too_many_urls,
    control_in_path,
    malformed_json,
    json_root_not_object,  // never given: any root is searched
    json_too_deep,
    duplicate_content_type,
    incomplete_body,
    body_too_large,
    unsupported_content_type,
    multipart_body,
    multipart_boundary,
    multipart_header,
    multipart_name,
    multipart_encoding,
    compressed_body,
    unsupported_charset,
    // The caller.
    unknown_key,
    ambiguous_key,
    conflicting_keys,
    empty_organization,
    // The edge.
    no_snapshot,
    stale_snapshot,
    internal_error,
};

inline constexpr std::size_t reason_count = static_cast<std::size_t>(Reason::internal_error) + 1;

[[nodiscard]] constexpr bool is_refusal(Reason reason) {
    return reason > Reason::loopback;
}

/// The texts hold nothing that JSON would escape. Unless refused, `code` is empty.
struct ReasonText {
    Reason reason;
    std::string_view name;
    std::string_view code;
    std::uint16_t status;
    std::string_view message;
    std::string_view hint;
};

[[nodiscard]] const ReasonText& describe(Reason reason);

}  // namespace redirect_guard
