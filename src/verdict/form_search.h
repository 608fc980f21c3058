#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>

#include "redirect_guard/fields.h"
#include "redirect_guard/url.h"
#include "verdict/sightings.h"

namespace redirect_guard {

/// Finds the fields in a query or a form-encoded body.
class FormSearch {
public:
    /// A value lasts until its field is found again.
    void search(std::span<const Field> fields, std::string_view form, Sightings& sightings);

private:
    void search_pair(std::span<const Field> fields, std::string_view pair, bool after_semicolon,
                     Sightings& sightings);
    std::string_view decode_name(std::string_view name);
    std::string_view decode_value(std::size_t field, std::string_view value);

    std::string name_;
    /// One byte past the limit is enough for the verdict to refuse a value.
    std::array<std::array<char, max_url_bytes + 1>, max_fields> values_;
};

}  // namespace redirect_guard
