#include "verdict/json_skim.h"

#include <simdjson.h>

#include <algorithm>
#include <bit>

#include "redirect_guard/ascii.h"
#include "url/block.h"

namespace redirect_guard {
namespace {

constexpr std::size_t window_bytes = JsonSkim::window_bytes;

constexpr bool is_blank(char c) {
    return c <= ' ' && (c == ' ' || c == '\n' || c == '\r' || c == '\t');
}

/// Reads by RFC 8259. The text fills a window and ends in `}`. Only a string or a container can
/// pass that, so nothing else needs to look for the end.
class Scanner {
public:
    explicit Scanner(std::string_view text) : at_(text.begin()), end_(text.end()) { look_ahead(); }

    [[nodiscard]] const char* position() const { return at_; }
    [[nodiscard]] bool is_at_end() const { return at_ == end_; }
    [[nodiscard]] bool saw_only_ascii() const { return high_bytes_ == 0; }
    [[nodiscard]] unsigned escapes() const { return escapes_; }

    void skip_blanks() {
        while (is_blank(*at_))
            [[unlikely]] {
                ++at_;
            }
    }

    /// Takes a character, and the blanks before it.
    bool take(char c) {
        if (*at_ != c) {
            skip_blanks();
            if (*at_ != c) {
                return false;
            }
        }
        ++at_;
        return true;
    }

    /// Takes what follows the opening quote.
    bool rest_of_string() {
        for (;;) {
            const auto offset = static_cast<std::size_t>(at_ - window_);
            const std::uint64_t stops = offset < window_bytes ? stops_ >> offset : 0;
            if (stops == 0) {
                at_ = std::max(at_, window_ + window_bytes);
                if (at_ == end_) {
                    return false;
                }
                look_ahead();
                continue;
            }
            at_ += std::countr_zero(stops) + 1;
            if (at_[-1] == '"') [[likely]] {
                return true;
            }
            if (at_[-1] != '\\' || !rest_of_escape()) {
                return false;
            }
        }
    }

    /// Takes a value that is not the last thing in the text.
    bool value() {
        // Under a leading 1, a bit for each open container: set for an object.
        std::uint64_t open = 1;
        do {
            const std::uint64_t before = open;
            if (!start_of_value(open) || (open == before && !end_of_value(open))) {
                return false;
            }
            if (open != 1 && (open & 1) != 0 && !(take('"') && rest_of_string() && take(':'))) {
                return false;
            }
        } while (open != 1);
        return true;
    }

private:
    /// Takes a whole value, unless that is a container with something in it.
    bool start_of_value(std::uint64_t& open) {
        if (take('"')) {
            return rest_of_string();
        }
        const bool object = take('{');
        if (!object && !take('[')) {
            return word("true") || word("false") || word("null") || number();
        }
        if (take(object ? '}' : ']')) {
            return !is_at_end();
        }
        open = open << 1 | (object ? 1 : 0);
        return open >> 63 == 0;
    }

    /// Closes containers, up to a comma.
    bool end_of_value(std::uint64_t& open) {
        for (; open != 1 && !take(','); open >>= 1) {
            if (!take((open & 1) != 0 ? '}' : ']') || is_at_end()) {
                return false;
            }
        }
        return true;
    }

    [[gnu::always_inline]] bool word(std::string_view text) {
        const bool found = *at_ == text.front() && std::string_view(at_, end_).starts_with(text);
        at_ += found ? text.size() : 0;
        return found;
    }

    bool digits() {
        const char* start = at_;
        while (ascii::is_digit(*at_)) {
            ++at_;
        }
        return at_ != start;
    }

    bool number() {
        word("-");
        if ((!word("0") && !digits()) || (word(".") && !digits())) {
            return false;
        }
        if (ascii::to_lower(*at_) != 'e') {
            return true;
        }
        at_ += at_[1] == '+' || at_[1] == '-' ? 2 : 1;
        return digits();
    }

    /// A lone surrogate passes, as it does in `JsonParser`.
    bool rest_of_escape() {
        ++escapes_;
        const char c = *at_++;
        if (c != 'u') {
            return c == '/' || c == '"' || c == '\\' || c == 'n' || c == 'r' || c == 't' ||
                   c == 'b' || c == 'f';
        }
        for (int digit = 0; digit < 4; ++digit) {
            if (ascii::hex_value(*at_++) < 0) {
                return false;
            }
        }
        return true;
    }

    /// Finds the quotes, backslashes and control characters from here on.
    void look_ahead() {
        window_ = std::min(at_, end_ - window_bytes);
        stops_ = 0;
#pragma GCC unroll 4
        for (std::size_t offset = 0; offset < window_bytes; offset += block_size) {
            const Block block({window_, window_bytes}, offset);
            stops_ |= block.where(block.is('"') | block.is('\\') | block.is_between(0, 0x1F))
                      << offset;
            high_bytes_ |= block.where_not_ascii();
        }
    }

    const char* at_;
    const char* const end_;
    const char* window_ = nullptr;
    std::uint64_t stops_ = 0;
    std::uint64_t high_bytes_ = 0;
    unsigned escapes_ = 0;
};

bool is_wanted(std::string_view name, Initials initials) {
    return name.empty() || !ascii::is_letter(name.front()) ||
           (initials & initial_bit(name.front())) != 0;
}

/// Calls `keep` with each wanted member, for as long as it returns true.
template <typename Keep>
bool read_members(Scanner& scanner, Initials initials, Keep keep) {
    if (!scanner.take('{')) {
        return false;
    }
    do {
        if (!scanner.take('"')) {
            return false;
        }
        const char* start = scanner.position();
        const unsigned escapes = scanner.escapes();
        if (!scanner.rest_of_string()) {
            return false;
        }
        const std::string_view name(start, scanner.position() - 1);
        const bool wanted = is_wanted(name, initials);
        if ((wanted && scanner.escapes() != escapes) || !scanner.take(':')) {
            return false;
        }
        scanner.skip_blanks();
        start = scanner.position();
        if (!scanner.value() ||
            (wanted && !keep({name, {start, scanner.position()}, scanner.escapes() != escapes}))) {
            return false;
        }
    } while (scanner.take(','));
    return scanner.take('}') && scanner.is_at_end();
}

}  // namespace

[[gnu::flatten]] bool JsonSkim::read(std::string_view json, Initials initials) {
    while (!json.empty() && is_blank(json.back())) {
        json.remove_suffix(1);
    }
    if (!json.ends_with('}')) {
        return false;
    }
    if (json.size() < window_bytes) {
        lengthened_.fill(' ');
        json.copy(lengthened_.end() - json.size(), json.size());
        json = {lengthened_.data(), window_bytes};
    }
    count_ = 0;
    Scanner scanner(json);
    const bool whole = read_members(scanner, initials, [this](const Member& member) {
        members_[count_++] = member;
        return count_ < max_members;
    });
    is_ascii_ = scanner.saw_only_ascii();
    return whole && (is_ascii_ || simdjson::validate_utf8(json));
}

}  // namespace redirect_guard
