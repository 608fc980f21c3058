#include "module/caller.h"

#include <algorithm>
#include <array>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

/// In base64. It has room for the longest key that the sidecar takes, and a name beside it.
constexpr std::size_t max_basic_bytes = 8192;

std::optional<std::string_view> after_scheme(std::string_view value, std::string_view scheme) {
    if (!ascii::starts_with_folded(value, scheme)) {
        return std::nullopt;
    }
    return value.substr(std::min(value.find_first_not_of(' ', scheme.size()), value.size()));
}

/// Decodes the text where it lies.
std::string_view form_decode(ngx_str_t text) {
    std::replace(text.data, text.data + text.len, '+', ' ');
    u_char* in = text.data;
    u_char* out = text.data;
    ngx_unescape_uri(&out, &in, text.len, 0);
    return view({static_cast<std::size_t>(out - text.data), text.data});
}

}  // namespace

Caller::Caller(const Snapshot& snapshot, const LocationConfiguration& location,
               std::string_view credential)
    : snapshot_(snapshot), credential_(credential) {
    if (location.organization != nullptr) {
        // A key field is public, and so cannot stand in for a failed authentication.
        if (!add_organization(credential)) {
            refuse(Reason::empty_organization);
        }
    } else if (!credential.empty()) {
        look_up_.emplace(snapshot, after_scheme(credential, "bearer ").value_or(credential));
    }
}

void Caller::add_key_field(std::optional<std::string_view> key) {
    if (!key) {
        refuse(Reason::ambiguous_key);
    } else if (!key->empty() && !add_key(*key)) {
        refuse(Reason::unknown_key);
    }
}

Reason Caller::identify() {
    if (look_up_ && !add_organization(look_up_->organization()) && !add_basic()) {
        refuse(Reason::unknown_key);
    }
    look_up_.reset();
    if (organization_.empty()) {
        refuse(Reason::unknown_key);
    }
    return refusal_;
}

bool Caller::add_organization(std::string_view organization) {
    if (organization_.empty()) {
        organization_ = organization;
    } else if (!organization.empty() && organization != organization_) {
        refuse(Reason::conflicting_keys);
    }
    return !organization.empty();
}

bool Caller::add_key(std::string_view key) {
    return !key.empty() && add_organization(KeyLookUp(snapshot_, key).organization());
}

/// OAuth clients form-encode the user name and the password (RFC 6749, 2.3.1), and others do not.
[[gnu::noinline]] bool Caller::add_basic() {
    ngx_str_t encoded = borrow(after_scheme(credential_, "basic ").value_or(""));
    std::array<u_char, ngx_base64_decoded_length(max_basic_bytes)> room;
    ngx_str_t pair{0, room.data()};
    if (encoded.len > max_basic_bytes || ngx_decode_base64(&pair, &encoded) != NGX_OK) {
        return false;
    }
    const std::string_view user = view(pair).substr(0, view(pair).find(':'));
    const std::string_view password = view(pair).substr(std::min(user.size() + 1, pair.len));
    bool known = false;
    for (const std::string_view part : {user, password}) {
        known |= add_key(part);
        if (part.find_first_of("%+") != std::string_view::npos) {
            known |= add_key(form_decode(borrow(part)));
        }
    }
    return known;
}

void Caller::refuse(Reason reason) {
    if (refusal_ == Reason::none) {
        refusal_ = reason;
    }
}

}  // namespace redirect_guard
