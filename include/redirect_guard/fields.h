#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/reason.h"
#include "redirect_guard/result.h"
#include "redirect_guard/url.h"

namespace redirect_guard {

inline constexpr std::size_t max_fields = 16;
inline constexpr std::size_t max_field_name_bytes = 256;
/// Over all fields, lists and batches of one request.
inline constexpr std::size_t max_urls = 1000;
inline constexpr std::size_t max_json_depth = 128;
/// A body with this much readable memory after it is parsed where it lies.
inline constexpr std::size_t body_padding_bytes = 64;

/// Where a request carries a URL: a top-level name, or a JSON pointer (RFC 6901). In a pointer, `*`
/// is each element or member, and `**` is any depth. `name[]` is `/name/*`.
struct Field {
    static Result<Field> parse(std::string_view text);

    bool operator==(const Field&) const = default;

    /// Whether the two differ only in the `_` and `-` of their names, and so find the same values.
    [[nodiscard]] bool coincides_with(const Field& other) const;
    /// Whether it has a `*` or `**`, and so can stand for many values.
    [[nodiscard]] bool has_wildcard() const;
    /// Why it is probably not what its author meant, and what to write instead. Empty if it is
    /// fine.
    [[nodiscard]] std::string_view probable_slip() const;

    /// In lower case, from the root down.
    std::vector<std::string> names;
};

/// The parts of a request in which a backend might find a field.
struct RequestText {
    std::string_view query;
    /// Give it even with no body: Django decodes the query by its charset.
    std::string_view content_type;
    std::string_view body;
    /// Whether `body_padding_bytes` can be read after the body.
    bool padded = false;
    /// Text that `proxy_pass` may copy into a query: `$uri`, and so its captures.
    std::string_view path{};
};

/// Finds what any common backend would read as the fields. Each thread needs its own.
class FieldFinder {
public:
    FieldFinder();
    ~FieldFinder();
    FieldFinder(const FieldFinder&) = delete;
    FieldFinder& operator=(const FieldFinder&) = delete;

    /// Searches for at most `max_fields` fields. Returns `none`, or the request's refusal.
    /// The URLs must then be judged by the same `rules`: one that is too long for them is cut
    /// short.
    [[nodiscard]] Reason search(std::span<const Field> fields, const RequestText& request,
                                const Field* key_field = nullptr, const UrlRules& rules = {});

    /// The values found, decoded, and none of them empty. They last until the next search.
    [[nodiscard]] std::span<const std::string_view> urls() const;

    /// Which of the fields held the URL at this index.
    [[nodiscard]] std::size_t field_of(std::size_t index) const;
    /// Whether a URL that was cut short would not pass `is_waivable`, or is a list to be split.
    [[nodiscard]] bool has_cut_unwaivable() const;

    /// The value of `key_field`, until the next search: empty if the request has none, and nothing
    /// if it is given twice, is no string, or could be decoded in two ways.
    [[nodiscard]] std::optional<std::string_view> key() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace redirect_guard
