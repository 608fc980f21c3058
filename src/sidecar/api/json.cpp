#include "sidecar/api/json.h"

#include <nlohmann/json.hpp>

#include "sidecar/api/limits.h"
#include "sidecar/base/errors.h"

namespace redirect_guard {
namespace {

/// Keeps the root's members as they stream past, and stops at the first problem.
class ObjectReader final : public nlohmann::json_sax<nlohmann::json> {
public:
    bool null() override { return value(nullptr); }
    bool boolean(bool flag) override { return value(flag); }
    bool string(string_t& text) override { return value(std::move(text)); }
    bool number_integer(number_integer_t number) override {
        return value(static_cast<double>(number));
    }
    bool number_unsigned(number_unsigned_t number) override {
        return value(static_cast<double>(number));
    }
    bool number_float(number_float_t number, const string_t&) override { return value(number); }
    bool binary(binary_t&) override { return value(OtherJsonValue{}); }

    bool start_object(std::size_t) override {
        return (depth_ == 0 || value(OtherJsonValue{})) && descend();
    }
    bool start_array(std::size_t) override {
        return value(std::vector<std::string>()) && descend();
    }
    bool end_object() override { return ascend(); }
    bool end_array() override { return ascend(); }

    bool key(string_t& name) override {
        if (depth_ > 1) {
            return true;
        }
        if (members_.contains(name)) {
            return refuse("duplicate_field",
                          "The field " + name.substr(0, max_quoted_bytes) + " is given twice.");
        }
        name_ = std::move(name);
        return true;
    }

    /// The library's own message is left out, since it would repeat the body, keys and all.
    bool parse_error(std::size_t position, const std::string&,
                     const nlohmann::json::exception&) override {
        return refuse("malformed_json",
                      "The body is not valid JSON, at byte " + std::to_string(position) + ".");
    }

    Result<JsonObject> result() && {
        if (problem_) {
            return *problem_;
        }
        return std::move(members_);
    }

private:
    bool value(JsonValue value) {
        if (depth_ == 0) {
            return refuse("json_root_not_object", "The body must be a JSON object.");
        }
        if (depth_ == 1) {
            members_.emplace(name_, std::move(value));
        } else if (depth_ == 2) {
            append(members_.at(name_), std::move(value));
        }
        return ++values_ <= max_body_values ||
               refuse("too_many_values",
                      "The body has over " + std::to_string(max_body_values) + " values.");
    }

    static void append(JsonValue& field, JsonValue item) {
        auto* const texts = std::get_if<std::vector<std::string>>(&field);
        auto* const text = std::get_if<std::string>(&item);
        if (texts != nullptr && text != nullptr) {
            texts->push_back(std::move(*text));
        } else {
            field = OtherJsonValue{};
        }
    }

    bool descend() {
        return ++depth_ <= max_body_depth ||
               refuse("json_too_deep",
                      "The body nests over " + std::to_string(max_body_depth) + " levels deep.");
    }

    bool ascend() {
        --depth_;
        return true;
    }

    bool refuse(InputReason reason, std::string message) {
        problem_ = bad_input(reason, std::move(message));
        return false;
    }

    JsonObject members_;
    std::string name_;
    int depth_ = 0;
    std::size_t values_ = 0;
    std::optional<Problem> problem_;
};

}  // namespace

bool is_utf8(std::string_view text) {
    const auto dump = [json = nlohmann::json(text)](auto on_error) {
        return json.dump(-1, ' ', false, on_error);
    };
    return dump(nlohmann::json::error_handler_t::ignore) ==
           dump(nlohmann::json::error_handler_t::replace);
}

Result<JsonObject> parse_json_object(std::string_view text) {
    // The library would take a NUL for the end, and overlook what follows.
    if (text.find('\0') != std::string_view::npos) {
        return bad_input("malformed_json", "The body holds a NUL byte. Send JSON in UTF-8.");
    }
    ObjectReader reader;
    nlohmann::json::sax_parse(text, &reader);
    return std::move(reader).result();
}

}  // namespace redirect_guard
