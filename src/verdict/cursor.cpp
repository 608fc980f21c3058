#include "verdict/cursor.h"

#include <charconv>

namespace redirect_guard {

/// Many backends take a single value where a list belongs, so a step into a list may be left out.
/// In a form that holds for an index too, since a name that is repeated makes a list.
void Cursor::expect(std::size_t step) {
    const std::vector<std::string>& names = field_->names;
    if (step == names.size()) {
        at_url_ = true;
        return;
    }
    for (; step < names.size(); ++step) {
        expected_.set(step);
        const std::string_view name = names[step];
        const bool into_list = name == each_member || (syntax_ == Syntax::form && is_index(name));
        one_of_many_ = one_of_many_ || into_list || name == any_depth;
        if (name != any_depth && (!into_list || step == 0)) {
            return;
        }
    }
    at_list_ = true;
}

template <typename Fits>
Cursor Cursor::advance(Fits fits) const {
    Cursor next = *this;
    next.expected_.reset();
    next.at_root_ = false;
    next.at_url_ = next.at_list_ = false;
    next.inside_url_ = inside_url_ || (at_url_ && !at_list_);
    const std::vector<std::string>& names = field_->names;
    for (std::size_t step = 0; step < names.size(); ++step) {
        if (!expected_.test(step)) {
            continue;
        }
        const std::string_view name = names[step];
        if (name == any_depth) {
            next.expect(step);
        } else if (name == each_member || fits(name)) {
            next.expect(step + 1);
        }
    }
    return next;
}

Cursor Cursor::member(std::string_view name) const {
    // qs closes the gaps between a list's indexes, so in a form one index can become any other.
    const bool any_index = syntax_ == Syntax::form && (is_index(name) || name == "-");
    Cursor next = advance([&](std::string_view wanted) {
        return is_name(name, wanted, syntax_) || (any_index && is_index(wanted));
    });
    // JavaScript's merges make this member the prototype, from which its parent inherits.
    if (name == "__proto__") {
        next |= *this;
    }
    return next;
}

Cursor Cursor::element(std::size_t index) const {
    return advance([index](std::string_view wanted) {
        std::size_t number = 0;
        return std::from_chars(wanted.begin(), wanted.end(), number).ptr == wanted.end() &&
               number == index;
    });
}

Cursor Cursor::in(Syntax syntax) const {
    Cursor same = *this;
    same.syntax_ = syntax;
    return same;
}

Cursor& Cursor::operator|=(const Cursor& other) {
    expected_ |= other.expected_;
    at_root_ = false;
    at_url_ = at_url_ || other.at_url_;
    at_list_ = at_list_ || other.at_list_;
    inside_url_ = inside_url_ || other.inside_url_;
    one_of_many_ = one_of_many_ || other.one_of_many_;
    return *this;
}

bool Cursor::is_anywhere() const {
    return field_->names.front() == any_depth && !at_field() &&
           expected_ == Cursor(*field_, number_, syntax_).expected_;
}

}  // namespace redirect_guard
