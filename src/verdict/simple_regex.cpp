#include "verdict/simple_regex.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "redirect_guard/ascii.h"

namespace redirect_guard {
namespace {

/// Bit `n` is set if the regex so far can match the subject's first `n` bytes. All ways are
/// followed at once, so nothing is ever tried again.
using Positions = std::uint64_t;

constexpr unsigned max_group_depth = 8;
/// No repeat can go further in a subject.
constexpr unsigned many = max_simple_subject_bytes + 1;

constexpr bool is_printable(char c) {
    return c >= ' ' && c <= '~';
}

class CharacterSet {
public:
    constexpr CharacterSet() = default;
    /// Each two characters are the ends of a range.
    constexpr explicit CharacterSet(std::string_view ranges) {
        for (std::size_t at = 0; at < ranges.size(); at += 2) {
            add(ranges[at], ranges[at + 1]);
        }
    }

    constexpr void add(char low, char high) {
        for (int word = low / 64; word <= high / 64; ++word) {
            words_[word] |= (~std::uint64_t{0} << std::max(low - 64 * word, 0)) &
                            (~std::uint64_t{0} >> std::max(64 * word + 63 - high, 0));
        }
    }
    constexpr void add(const CharacterSet& other) {
        words_ = {words_[0] | other.words_[0], words_[1] | other.words_[1]};
    }
    constexpr void invert() { words_ = {~words_[0], ~words_[1]}; }
    constexpr bool operator()(unsigned char c) const { return (words_[c / 64] >> c % 64 & 1) != 0; }

private:
    std::array<std::uint64_t, 2> words_{};
};

constexpr CharacterSet any_character(" ~");
constexpr CharacterSet digits("09");
constexpr CharacterSet word_characters("09AZ__az");
constexpr CharacterSet operators = [] {
    CharacterSet set;
    for (const char c : std::string_view("\\^$.[]|()?*+{}")) {
        set.add(c, c);
    }
    return set;
}();

constexpr bool stands_for_itself(char c) {
    return is_printable(c) && !operators(c);
}

/// Each method takes a part off the regex, and gives the positions at which that part can end.
class Matcher {
public:
    Matcher(std::string_view regex, std::string_view subject)
        : rest_(regex), subject_(subject), end_(Positions{1} << subject.size()) {}

    std::optional<bool> run() {
        const Positions ends = alternatives(1, 0);
        return simple_ && rest_.empty() ? std::optional((ends & end_) != 0) : std::nullopt;
    }

private:
    Positions alternatives(Positions starts, unsigned depth) {
        Positions ends = 0;
        do {
            Positions reached = starts;
            while (!rest_.empty() && rest_.front() != '|' && rest_.front() != ')') {
                reached = item(reached, depth);
            }
            ends |= reached;
        } while (take("|"));
        return ends;
    }

    Positions item(Positions starts, unsigned depth) {
        if (const char first = rest_.front(); stands_for_itself(first)) {
            rest_.remove_prefix(1);
            const auto fits = [first](char c) { return c == first; };
            return rest_.empty() || stands_for_itself(rest_.front()) ? step(starts, fits)
                                                                     : repeat(starts, fits);
        }
        if (take("^")) {
            return starts & 1;
        }
        if (take("$")) {
            return starts & end_;
        }
        if (depth < max_group_depth && (take("(?:") || take("("))) {
            const Positions ends = alternatives(starts, depth + 1);
            require(take(")"));
            return take("?") ? ends | starts : ends;
        }
        return repeat(starts, one_character());
    }

    CharacterSet one_character() {
        if (take(".")) {
            return any_character;
        }
        if (take("[")) {
            return character_class();
        }
        CharacterSet set;
        require(rest_.starts_with('\\'));
        if (!take_shorthand(set)) {
            const char escaped = literal();
            set.add(escaped, escaped);
        }
        return set;
    }

    CharacterSet character_class() {
        // These may begin a POSIX name, as in `[:alpha:]`.
        require(!rest_.starts_with(':') && !rest_.starts_with('.') && !rest_.starts_with('='));
        const bool negated = take("^");
        CharacterSet set;
        do {
            if (take_shorthand(set)) {
                require(!is_at_range());
                continue;
            }
            const char low = literal();
            const char high = is_at_range() && take("-") ? literal() : low;
            require(low <= high);
            set.add(low, std::max(low, high));
        } while (simple_ && !take("]"));
        if (negated) {
            set.invert();
        }
        return set;
    }

    [[nodiscard]] bool is_at_range() const {
        return rest_.starts_with('-') && !rest_.starts_with("-]");
    }

    bool take_shorthand(CharacterSet& set) {
        const CharacterSet* named = take("\\d")   ? &digits
                                    : take("\\w") ? &word_characters
                                                  : nullptr;
        if (named != nullptr) {
            set.add(*named);
        }
        return named != nullptr;
    }

    /// A character of a class, or punctuation after a backslash.
    char literal() {
        const bool escaped = take("\\");
        const char c = rest_.empty() ? '\0' : rest_.front();
        const bool plain =
            escaped ? !ascii::is_letter(c) && !ascii::is_digit(c) : c != '[' && c != ']';
        if (!require(is_printable(c) && plain)) {
            return ' ';
        }
        rest_.remove_prefix(1);
        return c;
    }

    template <typename Fits>
    Positions repeat(Positions reached, const Fits& fits) {
        const auto [least, most] = quantifier();
        Positions ends = 0;
        for (unsigned count = 0; reached != 0; ++count) {
            ends |= count >= least ? reached : 0;
            reached = count < most ? step(reached, fits) : 0;
        }
        return ends;
    }

    template <typename Fits>
    [[nodiscard]] Positions step(Positions starts, const Fits& fits) const {
        Positions ends = 0;
        for (starts &= ~end_; starts != 0; starts &= starts - 1) {
            const int at = std::countr_zero(starts);
            ends |= fits(subject_[at]) ? Positions{2} << at : 0;
        }
        return ends;
    }

    struct Counts {
        unsigned least;
        unsigned most;
    };

    Counts quantifier() {
        if (take("?")) {
            return {0, 1};
        }
        if (take("*")) {
            return {0, many};
        }
        if (take("+")) {
            return {1, many};
        }
        return take("{") ? counts_in_braces() : Counts{1, 1};
    }

    Counts counts_in_braces() {
        const unsigned least = number();
        const unsigned most = !take(",") ? least : rest_.starts_with('}') ? least + many : number();
        require(take("}") && least <= most);
        return {least, most};
    }

    /// Of at most three digits, which no limit of PCRE2's concerns.
    unsigned number() {
        unsigned value = 0;
        unsigned count = 0;
        for (; count < 3 && !rest_.empty() && ascii::is_digit(rest_.front()); ++count) {
            value = 10 * value + static_cast<unsigned>(rest_.front() - '0');
            rest_.remove_prefix(1);
        }
        require(count > 0);
        return value;
    }

    [[gnu::always_inline]] bool take(std::string_view start) {
        const bool found = rest_.starts_with(start);
        rest_.remove_prefix(found ? start.size() : 0);
        return found;
    }

    /// Gives up the rest of the regex unless `condition` holds.
    bool require(bool condition) {
        if (!condition) {
            simple_ = false;
            rest_ = {};
        }
        return condition;
    }

    std::string_view rest_;
    std::string_view subject_;
    Positions end_;
    bool simple_ = true;
};

}  // namespace

[[gnu::flatten]] std::optional<bool> match_simple_regex(std::string_view regex,
                                                        std::string_view subject) {
    if (subject.size() > max_simple_subject_bytes ||
        !std::all_of(subject.begin(), subject.end(), is_printable)) {
        return std::nullopt;
    }
    return Matcher(regex, subject).run();
}

}  // namespace redirect_guard
