#include "verdict/regex_cache.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <array>
#include <list>
#include <new>
#include <unordered_map>

#include "redirect_guard/result.h"
#include "verdict/npos.h"
#include "verdict/simple_regex.h"

namespace redirect_guard {
namespace {

template <auto release>
struct Releaser {
    template <typename Object>
    void operator()(Object* object) const {
        release(object);
    }
};

template <typename Object, auto release>
using Owned = std::unique_ptr<Object, Releaser<release>>;

/// The interpreter counts steps otherwise than JIT code does, so it may answer only for a match
/// that is far below the limit in both. The outcome then never depends on which of them ran.
constexpr std::uint32_t interpreted_match_limit = 200;

using Code = Owned<pcre2_code, pcre2_code_free>;

PCRE2_SPTR units_of(std::string_view text) {
    return reinterpret_cast<PCRE2_SPTR>(text.empty() ? "" : text.data());
}

Result<Code> compile(std::string_view regex) {
    int error = 0;
    PCRE2_SIZE offset = 0;
    Code code(
        pcre2_compile(units_of(regex), regex.size(),
                      PCRE2_ANCHORED | PCRE2_ENDANCHORED | PCRE2_UTF | PCRE2_NEVER_BACKSLASH_C,
                      &error, &offset, nullptr));
    if (!code) {
        std::array<PCRE2_UCHAR, 256> message{};
        pcre2_get_error_message(error, message.data(), message.size());
        return Problem{"syntax", reinterpret_cast<const char*>(message.data()) +
                                     (" at offset " + std::to_string(offset))};
    }
    std::size_t size = 0;
    pcre2_pattern_info(code.get(), PCRE2_INFO_SIZE, &size);
    if (size > max_compiled_regex_bytes) {
        return Problem{"size", "it compiles to more than " +
                                   std::to_string(max_compiled_regex_bytes) + " bytes"};
    }
    return code;
}

struct Entry {
    std::string regex;
    /// Null if it does not compile, which is remembered too.
    Code code;
    /// How often it has run in the interpreter, up to `uses_before_jit`.
    unsigned uses = 0;
};

RegexOutcome outcome_of_match(int status) {
    switch (status) {
        case PCRE2_ERROR_MATCHLIMIT:
        case PCRE2_ERROR_DEPTHLIMIT:
        case PCRE2_ERROR_HEAPLIMIT:
        case PCRE2_ERROR_JIT_STACKLIMIT:
            return RegexOutcome::limit_reached;
        default:
            return status >= 0 ? RegexOutcome::matched : RegexOutcome::failed;
    }
}

}  // namespace

struct RegexCache::State {
    Owned<pcre2_match_data, pcre2_match_data_free> data{pcre2_match_data_create(1, nullptr)};
    Owned<pcre2_match_context, pcre2_match_context_free> context{
        pcre2_match_context_create(nullptr)};
    Owned<pcre2_jit_stack, pcre2_jit_stack_free> stack{
        pcre2_jit_stack_create(max_regex_stack_bytes, max_regex_stack_bytes, nullptr)};
    /// The most recently used first.
    std::list<Entry> entries;
    std::unordered_map<std::string_view, std::list<Entry>::iterator> by_regex;

    Entry& entry_of(std::string_view regex) {
        if (const auto found = by_regex.find(regex); found != by_regex.end()) {
            entries.splice(entries.begin(), entries, found->second);
            return *found->second;
        }
        if (entries.size() >= max_cached_regexes) {
            by_regex.erase(entries.back().regex);
            entries.pop_back();
        }
        Result<Code> code = compile(regex);
        entries.push_front({std::string(regex), code ? std::move(*code) : nullptr});
        by_regex.emplace(entries.front().regex, entries.begin());
        return entries.front();
    }

    RegexOutcome run(const Entry& entry, std::string_view subject, std::uint32_t limit) const {
        pcre2_set_match_limit(context.get(), limit);
        return outcome_of_match(pcre2_match(entry.code.get(), units_of(subject), subject.size(), 0,
                                            0, data.get(), context.get()));
    }
};

RegexCache::RegexCache() : state_(std::make_unique<State>()) {
    if (!state_->data || !state_->context) {
        throw std::bad_alloc();
    }
    pcre2_set_heap_limit(state_->context.get(), max_regex_stack_bytes / 1024);
    pcre2_jit_stack_assign(state_->context.get(), nullptr, state_->stack.get());
}

RegexCache::~RegexCache() = default;

RegexOutcome RegexCache::match(std::string_view regex, std::string_view subject) {
    if (const auto matched = match_simple_regex(regex, subject)) {
        return *matched ? RegexOutcome::matched : RegexOutcome::failed;
    }
    return match_with_pcre2(regex, subject);
}

RegexOutcome RegexCache::match_with_pcre2(std::string_view regex, std::string_view subject) {
    Entry& entry = state_->entry_of(regex);
    if (!entry.code) {
        return RegexOutcome::failed;
    }
    if (entry.uses < uses_before_jit) {
        // The two also differ over some verbs, such as `(*SKIP)`.
        if (++entry.uses < uses_before_jit && regex.find("(*") == npos) {
            const RegexOutcome outcome = state_->run(entry, subject, interpreted_match_limit);
            if (outcome != RegexOutcome::limit_reached) {
                return outcome;
            }
        }
        entry.uses = uses_before_jit;
        // Where the system forbids executable memory, this fails and the interpreter goes on.
        pcre2_jit_compile(entry.code.get(), PCRE2_JIT_COMPLETE);
    }
    return state_->run(entry, subject, regex_match_limit);
}

std::optional<std::string> regex_error(std::string_view regex) {
    const Result<Code> code = compile(regex);
    return code ? std::nullopt : std::optional(code.problem().message);
}

}  // namespace redirect_guard
