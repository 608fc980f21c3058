#pragma once

#include <gtest/gtest.h>

#include <array>
#include <string>

#include "redirect_guard/fields.h"

namespace redirect_guard {

inline constexpr const char* json = "application/json";
inline constexpr const char* form = "application/x-www-form-urlencoded";

/// The URLs found, with spaces between them; or "absent", or the refusal's name.
inline std::string found(const RequestText& request, const char* name = "redirect_url") {
    FieldFinder finder;
    const Reason reason = finder.search(std::array{*Field::parse(name)}, request);
    if (reason != Reason::none) {
        return std::string(describe(reason).name);
    }
    std::string urls;
    for (const std::string_view url : finder.urls()) {
        urls.append(urls.empty() ? "" : " ").append(url);
    }
    return urls.empty() ? "absent" : urls;
}

inline std::string in_query(std::string_view query, const char* name = "redirect_url") {
    return found({query, "", ""}, name);
}

inline std::string in_json(std::string_view body, const char* name = "redirect_url") {
    return found({"", json, body}, name);
}

}  // namespace redirect_guard
