#pragma once

#include <initializer_list>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "sidecar/api/json.h"

namespace redirect_guard {

/// A JSON Schema, as /openapi.json shows it.
struct Schema {
    Json json = Json::object({});
    /// Whether an object must have the field that this describes.
    bool required = true;
    /// An object's fields, by name.
    std::vector<std::string_view> fields{};
    /// The named schemas that this one refers to.
    std::map<std::string_view, Json> components{};
};

/// Names are kept as views, so give literals.
namespace schema {

using Fields = std::vector<std::pair<std::string_view, Schema>>;

[[nodiscard]] Schema text();
[[nodiscard]] Schema time();
[[nodiscard]] Schema flag();
[[nodiscard]] Schema integer();
[[nodiscard]] Schema number();
[[nodiscard]] Schema choice(const std::vector<std::string_view>& words);
[[nodiscard]] Schema null();
[[nodiscard]] Schema list(Schema item);
/// It has these fields and no others.
[[nodiscard]] Schema object(const Fields& fields);
/// An object whose fields are not fixed.
[[nodiscard]] Schema any_object();

/// The value may be `null`.
[[nodiscard]] Schema nullable(Schema value);
/// The field may be left out.
[[nodiscard]] Schema optional(Schema value);
/// A request's field that may be left out, or be `null` to the same effect.
[[nodiscard]] Schema omissible(Schema value);
/// Stands once in the document, so that generated clients get one type for it.
[[nodiscard]] Schema named(std::string_view name, Schema value);

/// What `render_page` and `deleted` answer.
[[nodiscard]] Schema page(std::string_view name, Schema item);
[[nodiscard]] Schema deletion();

}  // namespace schema

/// For `schema::Fields` and `Json::Members` alike.
template <typename Field>
void append(std::vector<Field>& fields, const std::vector<Field>& more) {
    fields.insert(fields.end(), more.begin(), more.end());
}
}  // namespace redirect_guard
