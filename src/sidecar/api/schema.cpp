#include "sidecar/api/schema.h"

namespace redirect_guard::schema {
namespace {

Schema of_type(const char* type) {
    return {Json::object({{"type", type}})};
}

}  // namespace

Schema text() {
    return of_type("string");
}

Schema time() {
    return {Json::object({{"type", "string"}, {"format", "date-time"}})};
}

Schema flag() {
    return of_type("boolean");
}

Schema integer() {
    return of_type("integer");
}

Schema number() {
    return of_type("number");
}

Schema choice(const std::vector<std::string_view>& words) {
    return {Json::object({{"type", "string"}, {"enum", words}})};
}

Schema null() {
    return of_type("null");
}

Schema list(Schema item) {
    return {.json = Json::object({{"type", "array"}, {"items", item.json}}),
            .components = std::move(item.components)};
}

Schema object(const Fields& fields) {
    Schema whole;
    Json::Members properties;
    std::vector<std::string_view> required;
    for (const auto& [name, field] : fields) {
        whole.fields.push_back(name);
        whole.components.insert(field.components.begin(), field.components.end());
        properties.emplace_back(name, field.json);
        if (field.required) {
            required.push_back(name);
        }
    }
    whole.json = Json::object({{"type", "object"},
                               {"properties", Json::object(properties)},
                               {"required", required},
                               {"additionalProperties", false}});
    return whole;
}

Schema any_object() {
    return of_type("object");
}

Schema nullable(Schema value) {
    value.json = Json::object({{"anyOf", std::vector{value.json, null().json}}});
    return value;
}

Schema optional(Schema value) {
    value.required = false;
    return value;
}

Schema omissible(Schema value) {
    return optional(nullable(std::move(value)));
}

Schema named(std::string_view name, Schema value) {
    value.components.emplace(name, value.json);
    value.json = Json::object({{"$ref", "#/components/schemas/" + std::string(name)}});
    return value;
}

Schema page(std::string_view name, Schema item) {
    return object({{name, list(std::move(item))}, {"next_cursor", nullable(text())}});
}

Schema deletion() {
    return named("Deletion", object({{"id", text()}, {"deleted", flag()}}));
}

}  // namespace redirect_guard::schema
