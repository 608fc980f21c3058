#include "property.h"
#include "sample.h"
#include "verdict/regex_cache.h"

namespace redirect_guard {
namespace {

Reason by_regex(const std::string& subdomain, const std::string& path, const std::string& url) {
    return verdict_on(
        {domain("a.co", {pattern("https://*.a.co/cb", Match::prefix, subdomain, path)})}, url);
}

TEST(Verdict, ARegexIsAnchoredAtBothEnds) {
    EXPECT_EQ(by_regex("pr-[0-9]+|x", "", "https://pr-7.a.co/cb"), Reason::pattern_matched);
    EXPECT_EQ(by_regex("pr-[0-9]+|x", "", "https://pr-7x.a.co/cb"), Reason::regex_mismatch);
    EXPECT_EQ(by_regex("pr-[0-9]+|x", "", "https://ax.a.co/cb"), Reason::regex_mismatch);
    EXPECT_EQ(by_regex("", "/cb/a$", "https://x.a.co/cb/a%0A"), Reason::regex_mismatch);
    EXPECT_EQ(by_regex("", "/cb(*ACCEPT)", "https://x.a.co/cb/a"), Reason::regex_mismatch);
}

TEST(Verdict, ARegexSeesThePathDecodedOnce) {
    EXPECT_EQ(by_regex("", "/cb/.", "https://x.a.co/cb/%C3%B6?q"), Reason::pattern_matched);
    EXPECT_EQ(by_regex("", "/cb/%41", "https://x.a.co/cb/%2541"), Reason::pattern_matched);
    EXPECT_EQ(by_regex("", "/cb/.*", "https://x.a.co/cb/%FF"), Reason::regex_mismatch);
}

TEST(Verdict, ARegexOnlyNarrows) {
    EXPECT_EQ(by_regex(".*", ".*", "https://x.a.co/other"), Reason::no_matching_pattern);
    EXPECT_EQ(by_regex(".*", ".*", "https://x.y.a.co/cb"), Reason::no_matching_pattern);
}

TEST(Verdict, ARegexDoesNotJudgeASegmentThatABrowserDrops) {
    EXPECT_EQ(by_regex("", "/cb/[^/]+/x", "https://x.a.co/cb/%2e/x"), Reason::regex_mismatch);
}

TEST(Verdict, ReachingTheMatchLimitRefuses) {
    EXPECT_EQ(by_regex("", "/cb/(a+)+[bc]", "https://x.a.co/cb/" + std::string(60, 'a')),
              Reason::regex_limit);
    EXPECT_EQ(by_regex("", "/cb(/[a-z]+)*", "https://x.a.co/cb/" + std::string(2000, 'a')),
              Reason::pattern_matched);
}

TEST(Verdict, RegexesAreVetted) {
    const auto reason = [](const Pattern& checked) {
        return check_regexes(checked).value_or(Problem{}).reason;
    };
    EXPECT_EQ(reason(pattern("https://*.a.co", Match::prefix, "a+", "/.*")), "");
    EXPECT_EQ(reason(pattern("https://a.co", Match::prefix, "a+")), "regex_without_wildcard");
    EXPECT_EQ(reason(pattern("https://a.co", Match::prefix, "", "(")), "invalid_regex");
    EXPECT_EQ(reason(pattern("https://a.co", Match::prefix, "", "(ab){3000}")), "invalid_regex");
    EXPECT_EQ(
        reason(pattern("https://a.co", Match::prefix, "", std::string(max_regex_bytes + 1, 'a'))),
        "regex_too_long");
}

TEST(Verdict, RegexesStayRightWhenTheCacheOverflows) {
    RegexCache cache;
    for (std::size_t index = 0; index < 3 * max_cached_regexes; ++index) {
        const std::string text = std::to_string(index % (max_cached_regexes + 7));
        ASSERT_EQ(cache.match_with_pcre2(text, text), RegexOutcome::matched);
        ASSERT_EQ(cache.match_with_pcre2("0", text),
                  text == "0" ? RegexOutcome::matched : RegexOutcome::failed);
    }
}

TEST(Verdict, EachOfAThousandPatternsIsFound) {
    std::vector<Pattern> patterns;
    std::vector<std::string> urls;
    for (int index = 0; index < 1000; ++index) {
        urls.push_back("https://h" + std::to_string(index % 20) + ".a.co/" + std::to_string(index) +
                       "/cb");
        patterns.push_back(pattern(urls.back()));
    }
    const std::string bytes = table_of({domain("a.co", patterns)});
    const Snapshot snapshot{*Table::load(bytes), {}};
    Judge judge;
    for (const std::string& url : urls) {
        ASSERT_EQ(judge.verdict(snapshot, "org", url + "/x"), Reason::pattern_matched) << url;
        ASSERT_EQ(judge.verdict(snapshot, "org", url + "x"), Reason::no_matching_pattern) << url;
    }
}

TEST(Verdict, TheLongestPatternsFit) {
    const std::string start = "https://a.co";
    const std::string slashes = start + std::string(max_url_bytes - start.size(), '/');
    std::vector<Pattern> patterns;
    for (std::size_t size = start.size() + 2; size <= slashes.size(); size += 113) {
        patterns.push_back(pattern(slashes.substr(0, size), Match::exact));
    }
    patterns.push_back(pattern(slashes, Match::exact));
    EXPECT_EQ(verdict_on({domain("a.co", patterns)}, slashes), Reason::pattern_matched);
}

}  // namespace
}  // namespace redirect_guard
