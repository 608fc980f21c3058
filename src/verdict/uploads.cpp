#include "redirect_guard/uploads.h"

#include <algorithm>
#include <array>

#include "verdict/media_type.h"

namespace redirect_guard {
namespace {

bool is_well_formed(std::string_view type) {
    const auto slash = type.find('/');
    return slash != std::string_view::npos && is_token(type.substr(0, slash)) &&
           is_token(type.substr(slash + 1));
}

/// Some backends choose a parser by finding its name anywhere in the header.
bool may_hold_a_field(std::string_view content_type) {
    constexpr std::array<std::string_view, 4> names{"/json", "+json", "urlencoded", "multipart/"};
    return std::any_of(names.begin(), names.end(), [content_type](std::string_view name) {
        return contains_folded(content_type, name);
    });
}

}  // namespace

Result<PassType> PassType::parse(std::string_view text) {
    const bool family = text.ends_with("/*");
    const std::string_view name = text.substr(0, text.size() - (family ? 1 : 0));
    if (!is_well_formed(text) || (name.find('*') != std::string_view::npos && text != "*/*")) {
        return Problem{"invalid_type", "a type is written like application/pdf or image/*"};
    }
    PassType type;
    std::transform(name.begin(), name.end(), std::back_inserter(type.name), ascii::to_lower);
    if (type.name == "*/" || type.name == "application/" || may_hold_a_field(type.name)) {
        return Problem{"invalid_type",
                       std::string(text) + " covers JSON or forms, which can hold the field"};
    }
    return type;
}

bool is_pass_type(std::span<const PassType> types, std::string_view content_type) {
    const std::string_view type = type_of(content_type);
    const bool named = std::any_of(types.begin(), types.end(), [type](const PassType& passed) {
        return passed.name.ends_with('/') ? ascii::starts_with_folded(type, passed.name)
                                          : ascii::equals_folded(type, passed.name);
    });
    if (!named || !is_well_formed(type) || may_hold_a_field(content_type)) {
        return false;
    }
    std::string_view parameters = content_type.substr(type.size());
    while (take_parameter(parameters)) {
    }
    return parameters.find_first_not_of("; \t") == std::string_view::npos &&
           charset_of(content_type) != Charset::other;
}

}  // namespace redirect_guard
