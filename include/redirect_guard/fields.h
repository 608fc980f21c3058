#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/reason.h"
#include "redirect_guard/result.h"

namespace redirect_guard {

inline constexpr std::size_t max_fields = 16;
inline constexpr std::size_t max_field_name_bytes = 256;
inline constexpr std::size_t max_json_depth = 128;
/// A body with this much readable memory after it is parsed where it lies.
inline constexpr std::size_t body_padding_bytes = 64;

/// Where a request carries a URL: a top-level name, or a JSON pointer (RFC 6901).
struct Field {
    static Result<Field> parse(std::string_view text);

    bool operator==(const Field&) const = default;

    /// In lower case, from the root down.
    std::vector<std::string> names;
};

/// The parts of a request in which a backend might find a field.
struct RequestText {
    std::string_view query;
    std::string_view content_type;
    std::string_view body;
    /// Whether `body_padding_bytes` can be read after the body.
    bool padded = false;
};

/// Finds what any common backend would read as the fields. Each thread needs its own.
class FieldFinder {
public:
    FieldFinder();
    ~FieldFinder();
    FieldFinder(const FieldFinder&) = delete;
    FieldFinder& operator=(const FieldFinder&) = delete;

    /// Searches for at most `max_fields` fields. Returns `none`, or the request's refusal.
    [[nodiscard]] Reason search(std::span<const Field> fields, const RequestText& request);

    /// The values found, decoded, and none of them empty. They last until the next search.
    [[nodiscard]] std::span<const std::string_view> urls() const { return {urls_.data(), count_}; }

private:
    struct State;
    std::unique_ptr<State> state_;
    std::array<std::string_view, max_fields> urls_;
    std::size_t count_ = 0;
};

}  // namespace redirect_guard
