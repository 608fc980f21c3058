#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "redirect_guard/result.h"

namespace redirect_guard {

/// A problem if `text` begins as a comment does in the languages that have them.
[[nodiscard]] std::optional<Problem> check_for_comment(std::string_view text);

/// Cuts JSON arrays into their objects as the text goes by, since simdjson would need a whole array
/// in memory. It checks only what lies between the objects.
class ArraySplitter {
public:
    /// `line` is where the object began.
    using Take = std::function<void(std::size_t line, std::string_view object)>;

    explicit ArraySplitter(Take take) : take_(std::move(take)) {}

    /// Nothing after a problem can be understood.
    [[nodiscard]] std::optional<Problem> feed(std::size_t line, std::string_view text);
    [[nodiscard]] bool is_closed() const { return place_ == Place::outside; }

private:
    enum class Place : std::uint8_t {
        outside,
        opened,
        in_object,
        in_string,
        in_escape,
        after_object,
        after_comma
    };

    /// False if the byte has no place there.
    bool pass_between_objects(char byte);
    void add_to_object(char byte);

    Take take_;
    Place place_ = Place::outside;
    std::string object_;
    std::size_t object_line_ = 0;
    std::size_t depth_ = 0;
};

}  // namespace redirect_guard
