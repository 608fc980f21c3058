#include "redirect_guard/fields.h"

#include "property.h"

namespace redirect_guard {
namespace {

constexpr const char* json = "application/json";
constexpr const char* form = "application/x-www-form-urlencoded";

/// The URL found, "absent", or the refusal's name.
std::string found(const RequestText& request, const char* name = "redirect_url") {
    FieldFinder finder;
    const Reason reason = finder.search(std::array{*Field::parse(name)}, request);
    if (reason != Reason::none) {
        return std::string(describe(reason).name);
    }
    return finder.urls().empty() ? "absent" : std::string(finder.urls().front());
}

TEST(Fields, EverySpellingThatABackendReadsIsFound) {
    for (const char* query :
         {"redirect_url=u", "&&REDIRECT.url=%75", "redirect+url=u", "redirect[url=u",
          "+redirect_url=u", "redirect_url%00x=u", "%u0072edirect_url=u", "red%C4%B1rect_url=u"}) {
        EXPECT_EQ(found({query, "", ""}), "u") << query;
    }
    for (const char* query : {"redirect_url[]=u", "redirect_url%5Ba%5D=u", "[redirect_url]=u",
                              "redirect_url]=u", "a=1;redirect_url=u", "a;b;redirect_url"}) {
        EXPECT_EQ(found({query, "", ""}), "field_not_string") << query;
    }
    for (const char* query :
         {"redirect_urls=u", "redirect[url]=u", "a[redirect_url]=u", "a=redirect_url",
          "redirect_url", "redirect_url=", "%u00", "a=1%3Bredirect_url=u"}) {
        EXPECT_EQ(found({query, "", ""}), "absent") << query;
    }
}

TEST(Fields, AnEmptyValueStillCountsAsOneOfTwo) {
    EXPECT_EQ(found({"redirect_url=", json, R"({"redirect_url":"u"})"}), "duplicate_field");
    EXPECT_EQ(found({"", json, R"({"redirect_url":null,"REDIRECT_URL":"u"})"}), "duplicate_field");
}

TEST(Fields, NamesFoldAsInGo) {
    EXPECT_EQ(found({"", json, R"({"\u017Fuccess_lin\u212A":"u"})"}, "success_link"), "u");
}

TEST(Fields, APointerIsFollowedInJsonAndInForms) {
    EXPECT_EQ(found({"", json, R"({"b":"x","A":{"b":"u"}})"}, "/a/b"), "u");
    EXPECT_EQ(found({"", json, R"({"a":{"b":"u"},"a":{"b":"v"}})"}, "/a/b"), "duplicate_field");
    EXPECT_EQ(found({"", json, R"({"a/~":["x","u"]})"}, "/a~1~0/1"), "u");
    EXPECT_EQ(found({"a[b]=u", "", ""}, "/a/b"), "u");
    EXPECT_EQ(found({"a.b=u", "", ""}, "/a/b"), "u");
    EXPECT_EQ(found({"a[][c]=u", "", ""}, "/a/0/c"), "u");
    EXPECT_EQ(found({"a[b][]=u", "", ""}, "/a/b"), "field_not_string");
    EXPECT_EQ(found({"a[bc]=u&ab=u&b=u", "", ""}, "/a/b"), "absent");
}

TEST(Fields, NestingStopsAtTheLimitWhateverIsInnermost) {
    for (const char* innermost : {"", "1"}) {
        const auto nested = [innermost](std::size_t depth) {
            return R"({"redirect_url":"u","a":)" + std::string(depth - 1, '[') + innermost +
                   std::string(depth - 1, ']') + "}";
        };
        EXPECT_EQ(found({"", json, nested(max_json_depth)}), "u");
        EXPECT_EQ(found({"", json, nested(max_json_depth + 1)}), "json_too_deep");
    }
}

TEST(Fields, ALineFeedEndsAWordAsInRack) {
    EXPECT_EQ(found({"a[][url%0Ax=u", "", ""}, "/a/*/url"), "field_not_string");
    EXPECT_EQ(found({"a[x%0A[]url=u", "", ""}, "/a/*/url"), "field_not_string");
}

TEST(Fields, ANameIsStillReadAsPhpReadsItAfterAPrefix) {
    EXPECT_EQ(found({"?redirect[url=u", "", ""}), "field_not_string");
}

TEST(Fields, AByteOrderMarkDoesNotHideAName) {
    // To Python, this charset is utf-8-sig.
    const std::string type = std::string(form) + "; charset=utf-8,sig";
    EXPECT_EQ(found({"", type, "a=1&%EF%BB%BFredirect_url=u"}), "u");
}

TEST(Fields, JsonLabelledAsMultipartIsSearchedAsAFormToo) {
    for (const char* type : {"multipart/form-data", "multipart/mixed"}) {
        EXPECT_EQ(found({"", type, R"({"a":"&redirect_url=u&"})"}), "u") << type;
    }
}

TEST(Fields, ACopyIntoTheFieldIsRefusedEvenWithNoSource) {
    const auto patched_by = [](const std::string& op) {
        return found({"", json, R"([{"path":"/redirect_url","op":)" + op + "}]"});
    };
    for (const char* op : {R"("copy")", R"("move")", R"(["copy"])", R"(4,"from":"/a")"}) {
        EXPECT_EQ(patched_by(op), "copied_field") << op;
    }
    EXPECT_EQ(patched_by(R"("read")"), "absent");
}

TEST(Fields, AColonStandsBeforeThePartsNameOnlyInASureFile) {
    const auto with_head = [](const std::string& first, const std::string& parameters) {
        return found({"", "multipart/form-data; boundary=B",
                      "--B\r\n" + first + "\r\nContent-Disposition: form-data; " + parameters +
                          "\r\n\r\nu\r\n--B--\r\n"});
    };
    const std::string id = "Content-ID: redirect_url";
    for (const char* parameters : {R"(size=":"; name="a")", R"(FILENAME="a:b"; name="a")",
                                   R"(size=":"; name="a"; filename="a")"}) {
        EXPECT_EQ(with_head(id, parameters), "multipart_name") << parameters;
    }
    const std::string dated = R"(filename="a"; read-date="12:30"; name="a")";
    EXPECT_EQ(with_head(R"(X: ;a=")", dated), "multipart_name");
    EXPECT_EQ(with_head(id, dated), "absent");
    EXPECT_EQ(with_head(id, R"(name="a:b"; read-date="12:30")"), "absent");
}

TEST(Fields, JsonThatABackendMayReadAsAFormIsSearchedBothWays) {
    const char* body = R"({"a":"&redirect_url=u&"})";
    EXPECT_EQ(found({"", form, body}), "u");
    EXPECT_EQ(found({"", "", body}), "u");
    EXPECT_EQ(found({"", json, body}), "absent");
}

TEST(Fields, ABodyThatABackendMayDecodeOtherwiseIsRefused) {
    EXPECT_EQ(found({"", "application/json; charset=utf-8; CHARSET=\"UTF-7\"", "{}"}),
              "unsupported_charset");
    EXPECT_EQ(found({"", json, std::string("{\0}\0", 4)}), "unsupported_charset");
    EXPECT_EQ(found({"", "multipart/form-data; boundary=b", R"({"--b":"Content-Disposition:"})"}),
              "multipart_body");
    const std::string latin = std::string(form) + "; charset=ISO-8859-1";
    EXPECT_EQ(found({"", latin, "a=%E9&redirect_url=u"}), "u");
    EXPECT_EQ(found({"", latin, "redirect_url=%C2%AD"}), "ambiguous_encoding");
}

}  // namespace
}  // namespace redirect_guard
