#include "sidecar/accounts/input.h"

#include <algorithm>
#include "redirect_guard/ascii.h"
#include "sidecar/accounts/limits.h"
#include "sidecar/base/encoding.h"
#include "sidecar/base/errors.h"
#include "sidecar/base/text.h"
#include "sidecar/operations/input.h"

namespace redirect_guard {

namespace {

bool is_identifier_character(char character) {
    return ascii::is_letter(character) || ascii::is_digit(character) ||
           std::string_view("_-.:|@").find(character) != std::string_view::npos;
}

/// RFC 5322, section 3.2.3, with the UTF-8 that RFC 6532 adds.
bool is_dot_atom(std::string_view text) {
    return !text.empty() && !text.starts_with('.') && !text.ends_with('.') &&
           text.find("..") == std::string_view::npos &&
           text.find_first_of(" \"(),:;<>@[\\]") == std::string_view::npos;
}

}  // namespace

Result<OrganizationId> parse_organization_id(std::string_view text) {
    if (auto problem = check_line(text, "An organization ID", max_organization_id_bytes)) {
        return *problem;
    }
    if (!std::ranges::all_of(text, is_identifier_character)) {
        return bad_input("invalid_character",
                         "An organization ID may hold only letters, digits and _-.:|@");
    }
    if (text == "." || text == "..") {
        return bad_input("dot_segment", "An organization ID must be usable in a URL's path.");
    }
    return OrganizationId(std::string(text));
}

Result<std::string> parse_organization_name(std::string_view text) {
    text = without_outer_spaces(text);
    if (auto problem = check_line(text, "An organization's name", max_organization_name_bytes)) {
        return *problem;
    }
    return std::string(text);
}

Result<Enforcement> parse_enforcement(std::string_view text) {
    if (const std::optional<Enforcement> enforcement = enforcement_named(text)) {
        return *enforcement;
    }
    return bad_input("unknown_mode", "Enforcement is on or report.");
}

Result<std::string> parse_email_address(std::string_view text) {
    text = without_outer_spaces(text);
    if (auto problem = check_line(text, "An address", max_email_address_bytes)) {
        return *problem;
    }
    const std::size_t at = text.find('@');
    if (at == std::string_view::npos || !is_dot_atom(text.substr(0, at)) ||
        !is_dot_atom(text.substr(at + 1))) {
        return bad_input("malformed", "Write one bare address, such as ada@example.com.");
    }
    return lower_case(text);
}

Result<Role> parse_joining_role(std::string_view text) {
    const std::optional<Role> role = role_named(text);
    if (role == Role::owner) {
        return bad_input("owner_role",
                         "It must be admin or member: only the operator makes owners.");
    }
    if (!role) {
        return bad_input("unknown_role", "It must be admin or member.");
    }
    return *role;
}

Result<std::string> digest_of_key(std::string_view key) {
    if (auto problem = check_line(key, "A key", max_api_key_bytes)) {
        return *problem;
    }
    // The edge would never see such a key as it was given.
    if (without_outer_spaces(key) != key) {
        return bad_input("surrounding_space", "A key must not begin or end with a space.");
    }
    if (ascii::starts_with_folded(key, "bearer ")) {
        return bad_input("bearer_prefix", "Give the key without \"Bearer \" before it.");
    }
    return hexadecimal_sha256(key);
}

Result<std::string> parse_key_name(std::string_view text) {
    text = without_outer_spaces(text);
    if (auto problem = check_line(text, "A key's name", max_key_name_bytes);
        problem && !text.empty()) {
        return *problem;
    }
    return std::string(text);
}

Result<std::string> parse_key_digest(std::string_view sha256_text) {
    const std::optional<Digest> digest = digest_from_hexadecimal(sha256_text);
    if (!digest) {
        return bad_input("malformed", "A SHA-256 digest is 64 hexadecimal digits.");
    }
    if (*digest == sha256("")) {
        return bad_input("empty", "This is the digest of an empty key.");
    }
    return to_hexadecimal(as_text(*digest));
}

}  // namespace redirect_guard
