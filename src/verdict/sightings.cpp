#include "verdict/sightings.h"

#include <algorithm>

#include "redirect_guard/outline.h"
#include "url/parsers.h"
#include "verdict/npos.h"

namespace redirect_guard {
namespace {

/// Unicode's too, at which Python's `split` and JavaScript's `\s` cut.
bool has_blank(std::string_view text) {
    constexpr std::array<std::string_view, 21> blanks{
        " ",      "\u0085", "\u00A0", "\u1680", "\u2000", "\u2001", "\u2002",
        "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
        "\u200A", "\u2028", "\u2029", "\u202F", "\u205F", "\u3000", "\uFEFF"};
    return std::any_of(blanks.begin(), blanks.end(),
                       [text](std::string_view blank) { return text.find(blank) != npos; });
}

/// Whether a browser would leave the site for it: it has a scheme, or begins with two slashes.
bool leaves_site(std::string_view text) {
    const auto* end = std::find_if_not(text.begin(), text.end(), [](char c) {
        return ascii::is_letter(c) || ascii::is_digit(c) || c == '+' || c == '-' || c == '.';
    });
    return (end != text.end() && *end == ':' && ascii::is_letter(text.front())) ||
           (text.size() >= 2 && text.substr(0, 2).find_first_not_of("/\\") == npos);
}

/// A backend that takes `relative` URLs would take any piece for one.
bool could_be_split(std::string_view list, bool relative) {
    for (auto comma = list.find(','); comma != npos; comma = list.find(',', comma + 1)) {
        const std::string_view rest = list.substr(comma + 1);
        if (leaves_site(rest) || (relative && could_leave_site(rest.substr(0, rest.find(','))))) {
            return true;
        }
    }
    return has_blank(list);
}

}  // namespace

Sightings::Sightings() {
    make_room();
    urls_.reserve(max_urls);
    numbers_.reserve(max_urls);
    key_.reserve(kept_key_bytes);
}

[[gnu::cold]] void Sightings::make_room() {
    text_ = std::make_unique_for_overwrite<Text>(max_urls * kept_bytes_);
    room_ = kept_bytes_;
}

void Sightings::start(std::span<const Field> fields, const Field* key_field,
                      const UrlRules& rules) {
    fields_ = fields;
    key_field_ = key_field;
    relative_ = rules.relative;
    kept_bytes_ = std::min(rules.max_bytes, max_url_limit) + 1;
    refusal_ = Reason::none;
    has_cut_unwaivable_ = false;
    seen_ = 0;
    urls_.clear();
    numbers_.clear();
    text_size_ = 0;
    key_state_ = Key::absent;
    if (kept_bytes_ > room_) {
        make_room();
    }
}

void Sightings::add(const Cursor& place, std::string_view value) {
    if (is_key(place)) {
        key_state_ = key_state_ == Key::absent ? Key::found : Key::ambiguous;
        key_ = value.substr(0, kept_key_bytes);
        return;
    }
    if (value.size() > kept_bytes_) {
        value = cut_short(place, value);
    }
    if (place.at_list() && could_be_split(value, relative_)) {
        refuse(Reason::joined_urls);
    }
    const std::size_t number = place.number();
    if ((seen_ >> number & 1U) != 0) {
        if (value == latest_[number]) {
            return;
        }
        if (!place.is_one_of_many()) {
            refuse(Reason::duplicate_field);
        }
    }
    seen_ |= 1U << number;
    latest_[number] = value.empty() ? "" : keep(number, value);
}

[[gnu::cold]] std::string_view Sightings::cut_short(const Cursor& place, std::string_view value) {
    has_cut_unwaivable_ = has_cut_unwaivable_ || !is_waivable(value) ||
                          (place.at_list() && could_be_split(value, relative_));
    return value.substr(0, kept_bytes_);
}

std::string_view Sightings::keep(std::size_t number, std::string_view url) {
    if (urls_.size() == max_urls) {
        refuse(Reason::too_many_urls);
        return {};
    }
    char* const start = text_.get() + text_size_;
    text_size_ += url.copy(start, url.size());
    urls_.emplace_back(start, url.size());
    numbers_.push_back(static_cast<std::uint8_t>(number));
    for (std::size_t at = urls_.size() - 1; at > 0 && numbers_[at - 1] > number; --at) {
        std::swap(urls_[at - 1], urls_[at]);
        std::swap(numbers_[at - 1], numbers_[at]);
    }
    return {start, url.size()};
}

void Sightings::refuse(const Cursor& place, Reason reason) {
    if (is_key(place)) {
        key_state_ = Key::ambiguous;
    } else {
        refuse(reason);
    }
}

std::optional<std::string_view> Sightings::key() const {
    if (key_state_ == Key::ambiguous) {
        return std::nullopt;
    }
    return key_state_ == Key::found ? std::string_view(key_) : std::string_view();
}

}  // namespace redirect_guard
