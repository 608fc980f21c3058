#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "redirect_guard/fields.h"
#include "redirect_guard/url.h"
#include "verdict/cursor.h"

namespace redirect_guard {

/// What one request has shown of each field, over all the places searched.
class Sightings {
public:
    Sightings();

    void start(std::span<const Field> fields, const Field* key_field, const UrlRules& rules);

    /// The key field, if there is one, comes last.
    [[nodiscard]] std::size_t field_count() const {
        return fields_.size() + (key_field_ != nullptr ? 1 : 0);
    }
    [[nodiscard]] const Field& field(std::size_t number) const {
        return number < fields_.size() ? fields_[number] : *key_field_;
    }
    [[nodiscard]] Cursor root(std::size_t number, Syntax syntax) const {
        return {field(number), number, syntax};
    }

    /// Copies a field's value. A null is an empty string.
    void add(const Cursor& place, std::string_view value);
    /// Each object of a batch may have a value of its own.
    void begin_another_root(const Cursor& root) { seen_ &= ~(1U << root.number()); }

    /// Refuses the request, or only its key if the place is the key field's.
    void refuse(const Cursor& place, Reason reason);
    /// An earlier refusal stands.
    void refuse(Reason reason) {
        if (refusal_ == Reason::none) {
            refusal_ = reason;
        }
    }

    [[nodiscard]] Reason refusal() const { return refusal_; }
    /// In the order of their fields.
    [[nodiscard]] std::span<const std::string_view> urls() const { return urls_; }
    [[nodiscard]] std::size_t field_of(std::size_t index) const { return numbers_[index]; }
    [[nodiscard]] bool has_cut_unwaivable() const { return has_cut_unwaivable_; }
    [[nodiscard]] std::optional<std::string_view> key() const;

private:
    /// More than any key has, so a value that is cut here is no key either.
    static constexpr std::size_t kept_key_bytes = max_url_bytes + 1;
    using Text = char[];  // NOLINT(modernize-avoid-c-arrays): a vector would touch every page

    [[nodiscard]] bool is_key(const Cursor& place) const {
        return place.number() == fields_.size();
    }
    void make_room();
    std::string_view cut_short(const Cursor& place, std::string_view value);
    std::string_view keep(std::size_t number, std::string_view url);

    std::span<const Field> fields_;
    const Field* key_field_ = nullptr;
    bool relative_ = false;
    bool has_cut_unwaivable_ = false;
    /// One byte past the limit is enough for the verdict to refuse a value.
    std::size_t kept_bytes_ = max_url_bytes + 1;
    Reason refusal_ = Reason::none;
    /// A bit for each field that has an entry in `latest_`.
    std::uint32_t seen_ = 0;
    std::array<std::string_view, max_fields> latest_;
    std::vector<std::string_view> urls_;
    /// The field of each of `urls_`.
    std::vector<std::uint8_t> numbers_;
    /// For `max_urls` values of `room_` bytes. Only the pages that a request has needed are
    /// touched.
    std::unique_ptr<Text> text_;
    std::size_t room_ = 0;
    std::size_t text_size_ = 0;
    std::string key_;
    enum class Key { absent, found, ambiguous } key_state_ = Key::absent;
};

}  // namespace redirect_guard
