#pragma once

#include <algorithm>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "redirect_guard/fields.h"
#include "verdict/field_names.h"

namespace redirect_guard {

/// How far a place in a request has come along one field's pointer. Wildcards, and names with
/// several readings, can put it at several steps at once, so no search ever has to go back.
class Cursor {
public:
    /// At the root of a request. `number` tells the field from the others of a search.
    Cursor(const Field& field, std::size_t number, Syntax syntax)
        : field_(&field), number_(static_cast<std::uint8_t>(number)), syntax_(syntax) {
        expect(0);
    }

    [[nodiscard]] Cursor member(std::string_view name) const;
    [[nodiscard]] Cursor element(std::size_t index) const;
    /// The same place, for names that are written in another syntax.
    [[nodiscard]] Cursor in(Syntax syntax) const;
    /// Adds another reading of the same place.
    Cursor& operator|=(const Cursor& other);

    /// A cheap test that tells most names from the field, even before they are decoded: no backend
    /// drops or changes one of the letters that a name begins with.
    [[nodiscard]] bool passes_over(std::string_view name) const {
        if (!at_root_) {
            return false;
        }
        const std::string_view wanted = field_->names.front();
        for (std::size_t at = 0; at < std::min(name.size(), wanted.size()); ++at) {
            if (!ascii::is_letter(name[at]) || !ascii::is_letter(wanted[at])) {
                return false;
            }
            if (ascii::to_lower(name[at]) != wanted[at]) {
                return true;
            }
        }
        return false;
    }

    /// One URL belongs here.
    [[nodiscard]] bool at_url() const { return at_url_; }
    /// A list of URLs belongs here, which may be given as one string.
    [[nodiscard]] bool at_list() const { return at_list_; }
    [[nodiscard]] bool at_field() const { return at_url_ || at_list_; }
    /// The place lies inside what should have been a string.
    [[nodiscard]] bool is_inside_url() const { return inside_url_; }
    [[nodiscard]] bool has_field_below() const { return expected_.any(); }
    /// The field lies below here only in that it may lie anywhere.
    [[nodiscard]] bool is_anywhere() const;
    /// A wildcard was passed, so the field may rightly have several values.
    [[nodiscard]] bool is_one_of_many() const { return one_of_many_; }

    [[nodiscard]] const Field& field() const { return *field_; }
    [[nodiscard]] std::size_t number() const { return number_; }

private:
    void expect(std::size_t step);
    template <typename Fits>
    Cursor advance(Fits fits) const;

    const Field* field_;
    /// The steps that the next name may take. A step is at least two bytes of a pointer.
    std::bitset<max_field_name_bytes / 2> expected_;
    std::uint8_t number_;
    Syntax syntax_;
    bool at_root_ = true;
    bool at_url_ = false;
    bool at_list_ = false;
    bool inside_url_ = false;
    bool one_of_many_ = false;
};

}  // namespace redirect_guard
