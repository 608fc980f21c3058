#include "sidecar/base/json.h"

#include <nlohmann/json.hpp>

namespace redirect_guard {

Json::Json(std::string_view text)
    : text_(nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {}

Json::Json(Time time) : text_(format_time(time, "\"%FT%TZ\"")) {}

Json Json::object(const Members& members) {
    Json object(nullptr);
    object.text_ = "{";
    for (const auto& [name, value] : members) {
        object.text_.append(object.text_.size() > 1 ? "," : "");
        object.text_.append(Json(name).text_).append(":").append(value.text_);
    }
    object.text_ += '}';
    return object;
}

Json Json::encoded(std::string text) {
    Json value(nullptr);
    value.text_ = std::move(text);
    return value;
}

}  // namespace redirect_guard
