#include "redirect_guard/pattern.h"

#include <string>
#include <utility>
#include <vector>

#include "property.h"

namespace redirect_guard {
namespace {

using TextPairs = std::vector<std::pair<std::string, std::string>>;

std::string refusal_of(const Result<Pattern>& parsed) {
    return parsed ? "accepted" : parsed.problem().reason;
}

TEST(Pattern, IsNormalised) {
    for (const auto& [text, normal] : TextPairs{
             {"HTTPS://ID.Example.com.:443", "https://id.example.com/"},
             {"https://*.Example.com:8443/cb/", "https://*.example.com:8443/cb/"},
             {"https://a.co/größe/%63b/a%2fb/%2a/100%",
              "https://a.co/gr%C3%B6%C3%9Fe/cb/a%2Fb/%2A/100%25"},
             {"https://a.co/cb/*", "https://a.co/cb/"},
             {"https://a.co/**", "https://a.co/"},
             {"https://a.co/v2**", "https://a.co/v2*"},
             {"https://PR-*-Web.a.co:*", "https://pr-*-web.a.co:*/"},
             {"HTTP://Wiki.corp:80/*", "http://wiki.corp/"},
             {"http://wiki.corp:443", "http://wiki.corp:443/"},
             {"http://[0:0:0:0:0:0:0:1]:*/cb", "http://[::1]:*/cb"},
             {"AcmeDesk://Signed-In", "acmedesk://Signed-In"},
             {"acme://done:443/x", "acme://done:443/x"},
             {"com.acme.app:/cb/*", "com.acme.app:/cb/"},
         }) {
        const Result<Pattern> parsed = parse_any_pattern(text, Match::prefix);
        ASSERT_EQ(refusal_of(parsed), "accepted") << text;
        EXPECT_EQ(to_string(*parsed), normal);
        EXPECT_EQ(*parse_any_pattern(normal, Match::prefix), *parsed);
    }
}

TEST(Pattern, EachRefusalNamesItsCause) {
    for (const auto& [text, reason] : TextPairs{
             {"https://a.co/cb?x", "query_or_fragment"},
             {"https://a.co/#", "query_or_fragment"},
             {"https://a.co/*/cb", "misplaced_wildcard"},
             {"https://a.co/cb/***", "misplaced_wildcard"},
             {"https://a.co/.*", "misplaced_wildcard"},
             {"https://a.a*.co/", "misplaced_wildcard"},
             {"https://*.*.a.co/", "misplaced_wildcard"},
             {"https://a*b*.a.co/", "misplaced_wildcard"},
             {"https://*", "misplaced_wildcard"},
             {"https://host*", "misplaced_wildcard"},
             {"https://a.co*", "misplaced_wildcard"},
             {"https://a.co:8*/", "misplaced_wildcard"},
             {"https://*.0.2.1/", "misplaced_wildcard"},
             {"https://10.0.0.*/", "misplaced_wildcard"},
             {"https://[::*]/", "misplaced_wildcard"},
             {"acme://*", "misplaced_wildcard"},
             {"*", "misplaced_wildcard"},
             {"https://a.co:8080:*/", "invalid_port"},
             {"https://*./", "empty_host"},
             {"https://0x7f.1/", "ip_address"},
             {"https://a.co/a/%2E/b", "dot_segment"},
             {"https://a.co/a/..;b", "dot_segment"},
             {"https://a.co/a/..*", "dot_segment"},
             {"a.co/cb", "scheme_not_https"},
             {"a.co:8443/cb", "scheme_not_https"},
             {"https:a.co/cb", "scheme_not_https"},
             {"https://a.co/" + std::string(700, '%'), "url_too_long"},
         }) {
        EXPECT_EQ(refusal_of(parse_any_pattern(text, Match::prefix)), reason) << text;
    }
}

TEST(Pattern, ThePlainParserTakesOnlyHttpsOnAName) {
    EXPECT_EQ(refusal_of(parse_pattern("http://a.co/")), "scheme_not_https");
    EXPECT_EQ(refusal_of(parse_pattern("acme://done")), "scheme_not_https");
    EXPECT_EQ(refusal_of(parse_pattern("https://192.0.2.1/")), "ip_address");
}

TEST(Pattern, NoSchemeMayRunCodeReadDataOrWrapAUrl) {
    for (const char* text :
         {"javascript:alert(1)", "JavaScript://a.co/", "data:text/html,x", "vbscript:x",
          "file:///etc/hosts", "blob:x", "about:blank", "filesystem:x", "view-source:x",
          "intent://scan/", "microsoft-edge-beta:x", "x-safari-https://a.co/", "web+mail://x",
          "open:https://a.co/", "ftp://a.co/"}) {
        for (const Match match : {Match::prefix, Match::literal}) {
            EXPECT_EQ(refusal_of(parse_any_pattern(text, match)), "forbidden_scheme") << text;
        }
    }
    for (const char* text : {"chrome-extension://abc/cb", "datagrip://cb", "vscode://a.b/cb"}) {
        EXPECT_EQ(refusal_of(parse_any_pattern(text, Match::prefix)), "accepted") << text;
    }
}

TEST(Pattern, ALiteralKeepsEveryByte) {
    const std::string text = "https://A.co:443/%63b?type=*#x";
    EXPECT_EQ(to_string(*parse_any_pattern(text, Match::literal)), text);
    EXPECT_EQ(refusal_of(parse_any_pattern("https://*.a.co/", Match::literal)),
              "misplaced_wildcard");
    EXPECT_EQ(refusal_of(parse_any_pattern("https://a.co/cb/*", Match::literal)),
              "misplaced_wildcard");
}

TEST(Pattern, AFinalStarOverridesAnExactMatch) {
    EXPECT_EQ(parse_any_pattern("https://a.co/cb/*", Match::exact)->match, Match::prefix);
}

TEST(Pattern, JoinedUrlsAreFoundAndCommasAreNot) {
    for (const char* text : {"https://a.co/cb,https://b.co/cb", "https://a.co/cb, https://b.co/",
                             "https://a.co/ acme://done", "https://a.co/cb,%20com.acme:/cb"}) {
        EXPECT_TRUE(check_single_url(text)) << text;
    }
    for (const char* text :
         {"https://a.co/a,b", "https://a.co/a,b:c", "https://a.co/?scope=a%20https://a.co/read"}) {
        EXPECT_FALSE(check_single_url(text)) << text;
    }
}

TEST(Pattern, AnAppsSchemeIsProvedByItsReverse) {
    for (const auto& [text, host] : TextPairs{{"com.example.shop:/cb", "shop.example.com"},
                                              {"https://*.example.com/", "example.com"},
                                              {"acme://example.com/", ""},
                                              {"http://example.com/", ""},
                                              {"https://192.0.2.1/", ""}}) {
        EXPECT_EQ(provable_host(*parse_any_pattern(text, Match::prefix)), host) << text;
    }
}

}  // namespace
}  // namespace redirect_guard
