#include "redirect_guard/url.h"

#include <algorithm>

#include "property.h"
#include "url/parsers.h"

namespace redirect_guard {
namespace {

Reason shape_of(const std::string& text, Loopback loopback = Loopback::off) {
    Url url;
    return parse_url(text, loopback, url);
}

std::string host_of(const std::string& text) {
    Url url;
    EXPECT_EQ(parse_url(text, Loopback::off, url), Reason::none) << text;
    return std::string(url.host);
}

TEST(Url, EachRefusalNamesItsRule) {
    const std::string label(max_label_bytes, 'a');
    const std::vector<std::pair<std::string, Reason>> cases{
        {"https://a.co/" + std::string(max_url_bytes, 'a'), Reason::url_too_long},
        {"https://a.co/\xC0\xAF", Reason::invalid_utf8},
        {"https://a.co/\xED\xA0\x80", Reason::invalid_utf8},
        {"https://a.co/\xF4\x90\x80\x80", Reason::invalid_utf8},
        {"https://a.co/\xE2\x82", Reason::invalid_utf8},
        {"https://a.co/#\x7F", Reason::control_character},
        {"https://a.co/ ", Reason::surrounding_space},
        {"http://a.co/", Reason::scheme_not_https},
        {"https://a.co/a\\b", Reason::backslash},
        {"https://a@a.co/", Reason::userinfo},
        {"https://%61.co/", Reason::percent_in_authority},
        {"https://a b.co/", Reason::space_in_authority},
        {"https://a.co:+1/", Reason::invalid_port},
        {"https://a.co:1:2/", Reason::invalid_port},
        {"https://a.co:4294967739/", Reason::invalid_port},
        {"https://:443/", Reason::empty_host},
        {"https://a\u200Db.co/", Reason::invalid_idn},
        {"https://stra\u1E9Ee.de/", Reason::invalid_idn},
        {"https://" + label + "." + label + "." + label + "." + label.substr(1),
         Reason::host_too_long},
        {"https://a" + label + ".co/", Reason::invalid_label},
        {"https://./", Reason::invalid_label},
        {"https://a.0x/", Reason::ip_address},
        {"https://a.0XfF./", Reason::ip_address},
        {"https://１９２．０．２．１/", Reason::ip_address},
    };
    for (const auto& [text, reason] : cases) {
        EXPECT_EQ(shape_of(text), reason) << text;
    }
}

TEST(Url, HostsAreSpelledAsABrowserSpellsThem) {
    EXPECT_EQ(host_of("HTTPS://App.Example.COM.:/"), "app.example.com");
    EXPECT_EQ(host_of("https://faß.de"), "xn--fa-hia.de");
    EXPECT_EQ(host_of("https://ＡＣＭＥ。co"), "acme.co");
    EXPECT_EQ(host_of("https://shop_eu.bücher.example"), "shop_eu.xn--bcher-kva.example");
    EXPECT_EQ(host_of("https://example.0xg"), "example.0xg");
}

TEST(Url, LoopbackTakesThreeSpellingsAndKeepsTheOtherRules) {
    for (const char* text : {"http://localhost", "https://127.0.0.1:1/", "http://[::1]:8080/?a"}) {
        EXPECT_EQ(shape_of(text, Loopback::on), Reason::loopback) << text;
    }
    for (const char* text : {"http://localhost.example.org/", "http://127.1/", "http://[::1]x/",
                             "http://localhost:80@example.org/", "http://localhost/\\a",
                             "http://localhost:65536/", "ftp://localhost/"}) {
        EXPECT_TRUE(is_refusal(shape_of(text, Loopback::on))) << text;
    }
}

TEST(Url, TheVectorPathAgreesWithThePortableOne) {
    int taken = 0;
    expect_property(6000, [&taken] {
        std::string text =
            "https://" + any_run(6, {"a", "example.", "b-_9.", "0.", "abcdefghijklmnop"}) +
            any_of({"com", "com", "com", "1", "0x1", "c.", ""}) +
            any_run(9, {"/", "/", "/cb", "/0123456789abc", ".", "..", "%2e", "?", "#"});
        if (any_below(2) == 0) {
            text[static_cast<std::size_t>(any_below(static_cast<int>(text.size())))] =
                static_cast<char>(any_below(256));
        }
        // With no byte to spare, a sanitizer sees any read past the end.
        const std::vector<char> exact(text.begin(), text.end());
        Url fast;
        Url slow;
        if (parse_plain_url({exact.data(), exact.size()}, fast)) {
            ++taken;
            RC_ASSERT(parse_any_url(text, {.loopback = Loopback::on}, slow) == Reason::none);
            RC_ASSERT(fast.host == slow.host && fast.path == slow.path && fast.port == slow.port);
            RC_ASSERT(fast.plain_path == slow.plain_path && fast.label_count == slow.label_count);
            RC_ASSERT(std::equal(fast.label_starts.begin(),
                                 fast.label_starts.begin() + fast.label_count,
                                 slow.label_starts.begin()));
        }
    });
#ifdef __SSE2__
    EXPECT_GT(taken, 500);
#endif
}

TEST(Url, TheVectorPathForOtherSchemesAgreesWithThePortableOne) {
    int taken = 0;
    expect_property(5000, [&taken] {
        const std::string text =
            any_of({"http://", "http://", "acme://", "com.acme.app:", "http:", "https://", "a_b://",
                    "Acme://", "acme:"}) +
            any_of({"", "wiki.corp", "signed-in", "10.0.0.1", "A.co", "a..co", "a.co.", "a@b.co"}) +
            any_of({"", "", "", ":8080", ":", ":0", ":65536", ":80x", ":-1"}) +
            any_run(4, {"/callback", "/callback", "/", "/..", "/%41", "?a=/", "#", "\\", " "});
        Address plain;
        Address address;
        if (parse_plain_address(text, plain)) {
            ++taken;
            RC_LOG() << text;
            RC_ASSERT(parse_address(text, address) == Reason::none);
            RC_ASSERT(plain.scheme == address.scheme && plain.kind == address.kind);
            RC_ASSERT(plain.url.host == address.url.host && plain.url.port == address.url.port);
            RC_ASSERT(plain.url.path == address.url.path);
            RC_ASSERT(plain.url.plain_path == address.url.plain_path);
        }
    });
#ifdef __SSE2__
    EXPECT_GT(taken, 100);
#endif
}

}  // namespace
}  // namespace redirect_guard
