// Each fast path either gives up, or gives what the general one gives.

#include <array>
#include <set>
#include <string>
#include <vector>

#include "property.h"
#include "verdict/form_values.h"
#include "verdict/json_search.h"
#include "verdict/regex_cache.h"
#include "verdict/simple_regex.h"

namespace redirect_guard {
namespace {

/// Mostly leaves the text as it is.
std::string slipped(std::string text, std::initializer_list<const char*> slips) {
    if (any_below(3) == 0) {
        const auto at = static_cast<std::size_t>(any_below(static_cast<int>(text.size()) + 1));
        text.replace(at, static_cast<std::size_t>(any_below(2)), any_of(slips));
    }
    return text;
}

std::string any_regex(int depth) {
    std::string regex;
    for (int count = any_below(4); count > 0; --count) {
        if (depth > 0 && any_below(4) == 0) {
            regex += any_of({"(", "(?:"}) + any_regex(depth - 1) + any_of({"", "|"}) +
                     any_regex(depth - 1) + any_of({")", ")", ")?", ")+"});
        } else {
            regex += any_of({"a", "b", "1", "-", ".", R"(\d)", R"(\w)", R"(\.)", "[ab]", "[^a]",
                             "[a-c1]", R"([\w-])", R"([^\d.])", "[--1]", "[a-b-1]", R"([\]-a])"}) +
                     any_of({"", "", "", "?", "*", "+", "{2}", "{0,2}", "{1,}", "{0}"});
        }
    }
    return regex;
}

TEST(FastPaths, ASimpleRegexMatchesAsInPcre2) {
    RegexCache cache;
    std::array<int, 2> answers{};
    expect_property(4000, [&] {
        const std::string regex = slipped(
            any_regex(2), {"^", "$", "|",  "(", ")",    "[",   "]",  "{",      "}", ",", "?",
                           "+", "-", "\\", ":", "(?i)", "\\b", "\n", "\u00E9", "9", ""});
        for (int count = 0; count < 4; ++count) {
            const std::string subject = any_run(4, {"a", "a", "b", "1", "-", ".", "_", "A", "]"});
            if (const auto matched = match_simple_regex(regex, subject)) {
                RC_LOG() << regex << " on " << subject << '\n';
                RC_ASSERT(!regex_error(regex));
                RC_ASSERT(*matched ==
                          (cache.match_with_pcre2(regex, subject) == RegexOutcome::matched));
                ++answers.at(*matched ? 1 : 0);
            }
        }
    });
    EXPECT_GT(std::min(answers[0], answers[1]), 500);
}

TEST(FastPaths, TheUsualRegexesAreSimple) {
    EXPECT_EQ(match_simple_regex(R"(pr-\d+-t123)", "pr-77-t123"), true);
    EXPECT_EQ(match_simple_regex(R"(pr-\d+-t123)", "pr-77-t1234"), false);
    EXPECT_EQ(match_simple_regex("^(dev|staging)(-[a-z0-9]{1,8})?$", "staging-eu1"), true);
    EXPECT_EQ(match_simple_regex(R"(/u/[^/]+/cb\.php)", "/u/Ada%/cb.php"), true);
}

TEST(FastPaths, ASimpleRegexLeavesLongAndOddSubjectsToPcre2) {
    const std::string longest(max_simple_subject_bytes, 'a');
    EXPECT_EQ(match_simple_regex("a*", longest), true);
    EXPECT_EQ(match_simple_regex("a{64,}", longest), false);
    EXPECT_EQ(match_simple_regex("a{62}", longest), false);
    for (const std::string& subject : {longest + "a", std::string("a\n"), std::string("\u00E9")}) {
        EXPECT_EQ(match_simple_regex(".*", subject), std::nullopt);
    }
}

TEST(FastPaths, AnOutcomeIsTheSameBeforeAndAfterJit) {
    std::set<RegexOutcome> seen;
    for (const char* regex : {"(a+)+b", "(a|aa)+", "(?:a-?)+b?", "(a)(*SKIP)b|a+", "((((a))))*b"}) {
        RegexCache hot;
        for (unsigned use = 0; use < uses_before_jit; ++use) {
            EXPECT_EQ(hot.match(regex, "!"), RegexOutcome::failed);
        }
        for (std::size_t length = 0; length < 8000; length += 1 + length / 16) {
            for (const char* ending : {"", "b", "!b"}) {
                const std::string subject = std::string(length, 'a') + ending;
                const RegexOutcome outcome = hot.match(regex, subject);
                EXPECT_EQ(RegexCache().match(regex, subject), outcome) << regex << ' ' << length;
                seen.insert(outcome);
            }
        }
    }
    EXPECT_EQ(seen.size(), 3);
}

std::string any_json_object(int depth);

std::string any_json_value(int depth) {
    switch (any_below(depth > 0 ? 6 : 4)) {
        case 0:
            return any_of({"true", "false", "null", "0", "-12.5e+3", "1E9", "1e999", "[]", "{ }"});
        case 4:
            return "[" + any_json_value(depth - 1) + " ," + any_json_value(depth - 1) + "]";
        case 5:
            return any_json_object(depth - 1);
        default:
            return '"' +
                   any_run(4, {"a", "https://a.co/0123456789/0123456789", R"(\/)", R"(\/)", R"(\")",
                               R"(\\)", R"(\u0041)", R"(\ud83d)", "\u00E9", "\uFFFF", "}", ","}) +
                   '"';
    }
}

std::string any_json_object(int depth) {
    std::string text = "{";
    for (int count = any_below(4); count >= 0; --count) {
        text += any_of({"", "", "\n  "}) + '"' +
                any_of({"next", "Ne_xt", "note", "uris", "a", "a.b", "b", "id", "x", "x", "y", "",
                        "_json", "__proto__", R"(\u006eext)", R"(n\u0065xt)", "\u0131d"}) +
                any_of({"\":", "\": ", "\" :"}) + any_json_value(depth) + (count > 0 ? "," : "");
    }
    return text + any_of({"}", "\r\n}\n"});
}

/// All that a search leaves behind.
std::vector<std::string> findings(Reason refusal, const Sightings& sightings) {
    std::vector<std::string> all(sightings.urls().begin(), sightings.urls().end());
    all.emplace_back(sightings.key().value_or("(ambiguous)"));
    all.emplace_back(describe(refusal != Reason::none ? refusal : sightings.refusal()).name);
    return all;
}

TEST(FastPaths, ASkimFindsWhatTheParserFinds) {
    const std::array fields{*Field::parse("next"), *Field::parse("uris[]"), *Field::parse("/a/b")};
    const Field key = *Field::parse("id");
    Sightings sightings;
    JsonSearch search(sightings);
    int skimmed = 0;
    expect_property(4000, [&] {
        const std::string json =
            slipped(any_json_object(2), {"", "\"", "\\", ",", ":", "{", "}", "[", "]", "0", "-",
                                         ".", "e", " ", "\t", "\x1F", "\xC3", "\\u", "x"});
        RC_LOG() << json << '\n';
        sightings.start(fields, &key, {});
        const auto parsed = findings(search.search_parsed(json, false), sightings);
        sightings.start(fields, &key, {});
        RC_ASSERT(findings(search.search_request(json, false), sightings) == parsed);
        skimmed += JsonSkim().read(json, 0) ? 1 : 0;
    });
    EXPECT_GT(skimmed, 2000);
}

TEST(FastPaths, ASkimLeavesDeepAndCrowdedObjectsToTheParser) {
    const auto nested = [](std::size_t depth) {
        return "{\"a\":" + std::string(depth, '[') + "1" + std::string(depth, ']') + "}";
    };
    EXPECT_TRUE(JsonSkim().read(nested(62), 0));
    EXPECT_FALSE(JsonSkim().read(nested(63), 0));
    std::string crowded = "{";
    for (std::size_t count = 0; count < JsonSkim::max_members; ++count) {
        crowded += "\"a\":1,";
    }
    crowded += "\"a\":1}";
    EXPECT_TRUE(JsonSkim().read(crowded, initial_bit('b')));
    EXPECT_FALSE(JsonSkim().read(crowded, initial_bit('A')));
}

TEST(FastPaths, APlainFormValueDecodesAsAnyOther) {
    int plain = 0;
    expect_property(2000, [&] {
        const std::string value =
            slipped(any_run(12, {"a", "0123456789abcde", "%2F", "%3b", "%25", "%00", "+", "="}),
                    {"%", "%4", "%u0041", ";", "%C3%A9", "\u00E9", ""});
        std::array<std::string, 2> buffers;
        if (const auto text = decode_plain_form_value(value, buffers[0])) {
            const FormValue general = decode_form_value(value, buffers[1]);
            RC_ASSERT(*text == general.text && general.has_one_reading && ascii::is_ascii(*text));
            ++plain;
        }
    });
    EXPECT_GT(plain, 1000);
}

}  // namespace
}  // namespace redirect_guard
