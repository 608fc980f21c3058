#include <gmock/gmock.h>

#include <algorithm>
#include <sstream>

#include "scratch_folder.h"
#include "sidecar/domains/apex.h"
#include "sidecar/suffixes/suffix_file.h"

namespace redirect_guard {
namespace {

using Texts = std::vector<std::string>;

constexpr std::string_view rules =
    "// A comment.\ncom\nuk\nco.uk\nio\ngithub.io\nin\nbank.in\njp\n*.kawasaki.jp\n"
    "!city.kawasaki.jp\n\ns3.cloud.com\nweb.s3.cloud.com\n*.compute.eu.cloud.com\n"
    "größe.cloud.com\n";

std::unique_ptr<SuffixList> list_of(std::string_view text) {
    return load_suffix_list(ScratchFolder().write("list.dat", text));
}

std::string text_of(const Result<DomainName>& result) {
    return result ? result->text() : result.problem().reason;
}

Texts boundaries_of(const SuffixList& list, const std::string& domain) {
    Texts names;
    for (const DomainName& name : list.boundaries(DomainName(domain))) {
        names.push_back(name.text());
    }
    return names;
}

TEST(Apex, AnEntryIsReducedOrRefusedWithItsCause) {
    const auto list = list_of(rules);
    const std::vector<std::pair<std::string, std::string>> cases{
        {" App.Example.CO.UK. ", "example.co.uk"},
        {"https://www.example.com/login", "example.com"},
        {"HTTP://example.com:8080?next=https://other.com", "example.com"},
        {"example.com/go/https://other.com", "example.com"},
        {"_redirect-guard-verification.example.com", "example.com"},
        {"www.city.kawasaki.jp", "city.kawasaki.jp"},
        {"demo.github.io", "demo.github.io"},
        {"login.example.bank.in", "example.bank.in"},
        {"github.io", "public_suffix"},
        {"co.uk", "public_suffix"},
        {"*.github.io", "public_suffix"},
        {"intranet", "public_suffix"},
        {"localhost", "reserved_name"},
        {"*.localhost:3000", "reserved_name"},
        {"192.0.2.1", "ip_address"},
        {"https://[2001:db8::1]:8443/", "ip_address"},
        {"2001:db8::1", "ip_address"},
        {"bücher.example", "idn"},
        {"XN--bcher-kva.example", "idn"},
        {" ", "empty"},
        {"https://example.com@other.com/", "malformed"},
        {"*.example.com", "malformed"},
        {"a..com", "malformed"},
        {"-a.com", "malformed"},
        {"a_b.com", "malformed"},
        {"a.com b.com", "malformed"},
        {std::string("a.com\0.b.com", 12), "malformed"},
        {std::string(3000, 'a'), "too_long"},
    };
    for (const auto& [entry, expected] : cases) {
        EXPECT_EQ(text_of(reduce_to_apex(entry, *list)), expected) << entry;
    }
}

TEST(Apex, ANameWithoutProofIsNeverWidened) {
    const auto list = list_of(rules);
    EXPECT_EQ(text_of(require_apex(" Example.COM. ", *list)), "example.com");
    EXPECT_EQ(text_of(require_apex("app.example.com", *list)), "not_registrable");
    EXPECT_EQ(text_of(require_apex("https://example.com/app", *list)), "not_registrable");
}

TEST(Suffixes, BoundariesAreTheOutermostSuffixesWithinADomain) {
    const auto list = list_of(rules);
    EXPECT_EQ(boundaries_of(*list, "cloud.com"),
              (Texts{"compute.eu.cloud.com", "s3.cloud.com", "xn--gre-6ka8i.cloud.com"}));
    EXPECT_EQ(boundaries_of(*list, "example.com"), Texts{});
    EXPECT_EQ(boundaries_of(*list, "city.kawasaki.jp"), Texts{});
}

TEST(Suffixes, ADomainThatHasBecomeASuffixIsItsOwnBoundary) {
    const auto list = list_of(rules);
    for (const std::string name : {"github.io", "kawasaki.jp", "any.kawasaki.jp"}) {
        EXPECT_EQ(boundaries_of(*list, name), Texts{name});
    }
}

TEST(Suffixes, TheDigestChangesWithTheRules) {
    EXPECT_EQ(list_of("com\n")->digest(), list_of("com\n")->digest());
    EXPECT_NE(list_of("com\n")->digest(), list_of("com\nexample.com\n")->digest());
}

TEST(Suffixes, AFileThatIsNoListIsRefused) {
    for (const char* const text : {"", "// Nothing.\n", "<html>Not found</html>\n"}) {
        EXPECT_THROW(list_of(text), std::runtime_error) << text;
    }
}

class SuffixConformance : public testing::Test {
protected:
    void SetUp() override {
        const char* const data = std::getenv("CONFORMANCE_DATA");
        if (data == nullptr || *data == '\0') {
            GTEST_SKIP() << "CONFORMANCE_DATA names no folder with the Public Suffix List's tests";
        }
        folder = data;
        list = load_suffix_list(folder / "public_suffix_list.dat");
    }

    /// The first two words of each line that is not a comment.
    std::vector<std::pair<std::string, std::string>> lines_of(std::string_view name) const {
        std::vector<std::pair<std::string, std::string>> lines;
        std::ifstream file(folder / name);
        for (std::string line; std::getline(file, line);) {
            if (!line.empty() && !line.starts_with("//")) {
                auto& [first, second] = lines.emplace_back();
                std::istringstream(line) >> first >> second;
            }
        }
        EXPECT_GT(lines.size(), 50U);
        return lines;
    }

    static bool is_international(const std::string& name) {
        return name.find("xn--") != std::string::npos ||
               std::ranges::any_of(name, [](unsigned char byte) { return byte > 0x7F; });
    }

    std::filesystem::path folder;
    std::unique_ptr<SuffixList> list;
};

TEST_F(SuffixConformance, ARecentSuffixCounts) {
    EXPECT_EQ(text_of(reduce_to_apex("login.example.bank.in", *list)), "example.bank.in");
}

TEST_F(SuffixConformance, ThePublishedCasesHoldAndTheirIdnNamesAreRefused) {
    for (const auto& [entry, expected] : lines_of("psl_tests.txt")) {
        const auto apex = reduce_to_apex(entry, *list);
        EXPECT_EQ(apex ? apex->text() : "null", is_international(entry) ? "null" : expected)
            << entry;
    }
}

TEST_F(SuffixConformance, NoDomainCoversAHostThatIsRegistrableToSomeoneElse) {
    for (auto [rule, unused] : lines_of("public_suffix_list.dat")) {
        if (is_international(rule) || rule.starts_with('!')) {
            continue;
        }
        std::ranges::replace(rule, '*', 'x');
        const std::string host = "tenant." + rule;
        ASSERT_EQ(list->registrable_domain(host), DomainName(host));
        for (std::string above = host; above.find('.') != std::string::npos;) {
            above.erase(0, above.find('.') + 1);
            EXPECT_TRUE(std::ranges::any_of(
                boundaries_of(*list, above),
                [&](const std::string& boundary) { return host.ends_with('.' + boundary); }))
                << above << " covers " << host;
        }
    }
}

}  // namespace
}  // namespace redirect_guard
