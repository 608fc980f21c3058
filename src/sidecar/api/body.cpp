#include "sidecar/api/body.h"

#include <algorithm>

#include "sidecar/api/limits.h"

namespace redirect_guard {
namespace {

JsonObject read_fields(std::string_view text) {
    if (text.empty()) {
        return {};
    }
    Result<JsonObject> fields = parse_json_object(text);
    if (!fields) {
        throw Failure(ErrorCode::invalid_request_body, fields.problem(),
                      "Send one JSON object, in UTF-8.");
    }
    return std::move(*fields);
}

Failure unknown_field(const std::string& name, const std::vector<std::string_view>& known) {
    std::string list;
    for (const std::string_view field : known) {
        list.append(list.empty() ? "" : ", ").append(field);
    }
    return {"unknown_field",
            "This request has no field named " + name + ".",
            known.empty() ? "Send no body, or {}." : "Its fields are: " + list + ".",
            {{"field", name}}};
}

template <typename Value>
std::optional<Value> field_of_type(const JsonObject& fields, std::string_view name,
                                   const char* expectation) {
    const auto field = fields.find(name);
    if (field == fields.end() || std::holds_alternative<std::nullptr_t>(field->second)) {
        return std::nullopt;
    }
    if (const Value* value = std::get_if<Value>(&field->second)) {
        return *value;
    }
    throw invalid_field(name, bad_input("wrong_type", expectation));
}

}  // namespace

Failure invalid_field(std::string_view name, const Problem& problem) {
    const std::string field(name);
    return {ErrorCode::invalid_request_body,
            Problem{problem.reason, field + ": " + problem.message},
            "Correct " + field + " and send the request again.",
            {{"field", field}}};
}

Body::Body(const Call& call) : fields_(read_fields(call.request.body)) {
    const std::vector<std::string_view>& known_fields = call.route.request.value().fields;
    for (const auto& [name, value] : fields_) {
        if (std::ranges::find(known_fields, name) == known_fields.end()) {
            throw unknown_field(name.substr(0, max_quoted_bytes), known_fields);
        }
    }
}

std::string Body::text(std::string_view name) const {
    if (std::optional<std::string> value = optional_text(name)) {
        return std::move(*value);
    }
    throw invalid_field(name, bad_input("missing_field", "This field is required."));
}

std::optional<std::string> Body::optional_text(std::string_view name) const {
    return field_of_type<std::string>(fields_, name, "It must be a string.");
}

std::optional<std::vector<std::string>> Body::optional_texts(std::string_view name,
                                                             std::size_t most) const {
    auto texts =
        field_of_type<std::vector<std::string>>(fields_, name, "It must be a list of strings.");
    if (texts && texts->size() > most) {
        throw invalid_field(
            name,
            bad_input("too_many_items", "It may have at most " + std::to_string(most) + " items."));
    }
    return texts;
}

std::optional<double> Body::optional_number(std::string_view name) const {
    return field_of_type<double>(fields_, name, "It must be a number.");
}

std::optional<bool> Body::optional_flag(std::string_view name) const {
    return field_of_type<bool>(fields_, name, "It must be true or false.");
}

}  // namespace redirect_guard
