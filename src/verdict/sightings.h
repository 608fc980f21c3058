#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/fields.h"

namespace redirect_guard {

/// What one request has shown of each field, over all the places searched.
class Sightings {
public:
    void clear() {
        seen_ = 0;
        refusal_ = Reason::none;
    }

    /// A null is an empty string.
    void add_string(std::size_t field, std::string_view value) {
        if (has(field)) {
            refusal_ = Reason::duplicate_field;
        }
        seen_ |= 1U << field;
        values_[field] = value;
    }

    void add_other(std::size_t field) {
        add_string(field, {});
        refuse(Reason::field_not_string);
    }

    /// An earlier refusal stands.
    void refuse(Reason reason) {
        if (refusal_ == Reason::none) {
            refusal_ = reason;
        }
    }

    [[nodiscard]] Reason refusal() const { return refusal_; }
    [[nodiscard]] std::string_view value(std::size_t field) const {
        return has(field) ? values_[field] : std::string_view();
    }

private:
    [[nodiscard]] bool has(std::size_t field) const { return (seen_ >> field & 1U) != 0; }

    std::uint32_t seen_ = 0;
    Reason refusal_ = Reason::none;
    std::array<std::string_view, max_fields> values_;
};

}  // namespace redirect_guard
