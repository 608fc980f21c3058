#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "redirect_guard/names.h"
#include "sidecar/base/time.h"

namespace redirect_guard {

// Writes JSON, and keeps the library, which is slow to compile, out of headers.

/// A value, encoded already.
class Json {
public:
    using Members = std::vector<std::pair<std::string_view, Json>>;

    Json(std::nullptr_t) {}
    /// Bytes that are not UTF-8 become U+FFFD.
    Json(std::string_view text);
    Json(const std::string& text) : Json(std::string_view(text)) {}
    Json(const char* text) : Json(std::string_view(text)) {}
    template <typename Tag>
    Json(const Name<Tag>& name) : Json(name.text()) {}
    Json(bool flag) : text_(flag ? "true" : "false") {}
    template <std::integral Number>
    Json(Number number) : text_(std::to_string(number)) {}
    /// RFC 3339, in UTC, to the second.
    Json(Time time);
    template <typename Value>
    Json(const std::optional<Value>& value) : Json(value ? Json(*value) : Json(nullptr)) {}
    template <typename Value>
    Json(const std::vector<Value>& values) : Json(array(values, std::identity())) {}

    [[nodiscard]] static Json object(const Members& members);
    /// Takes back what `text` gave.
    [[nodiscard]] static Json encoded(std::string text);

    template <typename Value, typename Render>
    [[nodiscard]] static Json array(const std::vector<Value>& values, Render render) {
        Json array(nullptr);
        array.text_ = "[";
        for (const Value& value : values) {
            array.text_.append(array.text_.size() > 1 ? "," : "").append(Json(render(value)).text_);
        }
        array.text_ += ']';
        return array;
    }

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    std::string text_ = "null";
};

}  // namespace redirect_guard
