#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sidecar/api/json.h"
#include "sidecar/api/route.h"
#include "sidecar/operations/failure.h"

namespace redirect_guard {

[[nodiscard]] Failure invalid_field(std::string_view name, const Problem& problem);

/// A request's JSON object. No body counts as `{}`, and `null` as a field left out.
/// Whatever is wrong throws a `Failure` that names the field.
class Body {
public:
    /// It may have the fields that the route takes.
    explicit Body(const Call& call);

    [[nodiscard]] std::string text(std::string_view name) const;
    [[nodiscard]] std::optional<std::string> optional_text(std::string_view name) const;
    [[nodiscard]] std::optional<bool> optional_flag(std::string_view name) const;
    [[nodiscard]] std::optional<double> optional_number(std::string_view name) const;
    [[nodiscard]] std::optional<std::vector<std::string>> optional_texts(std::string_view name,
                                                                         std::size_t most) const;
    /// True of `null` too, for the field that it clears.
    [[nodiscard]] bool has(std::string_view name) const { return fields_.contains(name); }

    template <typename Id>
    [[nodiscard]] std::optional<Id> optional_id(std::string_view name) const {
        std::optional<std::string> id = optional_text(name);
        if (id && (id->empty() || !could_be_identifier(*id))) {
            throw invalid_field(
                name, bad_input("invalid_character", "It must be an ID that this API gave."));
        }
        return id ? std::optional(Id(std::move(*id))) : std::nullopt;
    }

    template <typename Value>
    using Parser = Result<Value> (*)(std::string_view);

    template <typename Value>
    [[nodiscard]] Value parsed(std::string_view name, Parser<Value> parse) const {
        Result<Value> value = parse(text(name));
        if (!value) {
            throw invalid_field(name, value.problem());
        }
        return std::move(*value);
    }

    template <typename Value>
    [[nodiscard]] std::optional<Value> optional_parsed(std::string_view name,
                                                       Parser<Value> parse) const {
        return optional_text(name) ? std::optional(parsed(name, parse)) : std::nullopt;
    }

private:
    JsonObject fields_;
};

}  // namespace redirect_guard
