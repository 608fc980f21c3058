#include "redirect_guard/fields.h"

#include "finding.h"
#include "redirect_guard/url.h"

namespace redirect_guard {
namespace {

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
    EXPECT_EQ(found({"a['b']=u", "", ""}, "/a/b"), "u");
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

TEST(Fields, JsonSentAsAFormIsNotTakenForOneLongName) {
    EXPECT_EQ(found({"", form, "{\n\"redirect_url\": \"u\", \"a\": [[1]]}"}), "u");
    EXPECT_EQ(found({"", form, R"([{"redirect_url":"u"}])"}), "u");
    EXPECT_EQ(found({"", form, R"({"a":[{"url":"u?b=c"}]})"}, "/**/url"), "u?b=c");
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

TEST(Fields, NamesAreComparedWithoutJointsOrCase) {
    for (const std::string name :
         {"redirectUrl", "redirect-url", "RedirectURL", "_redirect_url_"}) {
        EXPECT_EQ(in_query(name + "=u"), "u") << name;
        EXPECT_EQ(in_json("{\"" + name + "\":\"u\"}"), "u") << name;
    }
    EXPECT_EQ(in_json(R"({"return_to":"u"})", "returnTo"), "u");
    EXPECT_EQ(in_json(R"({"redirect_url\u0000x":"u"})"), "u");
    EXPECT_EQ(in_json(R"({"redirect\ud800_url":"u"})"), "u");
    EXPECT_EQ(in_json(R"({"redirect.url":"u","redirect":"u","redirectUrls":"u"})"), "absent");
}

TEST(Fields, FieldsThatFindTheSameValuesCoincide) {
    const auto coincide = [](const char* one, const char* other) {
        return Field::parse(one)->coincides_with(*Field::parse(other));
    };
    EXPECT_TRUE(coincide("return_to", "/returnTo"));
    EXPECT_TRUE(coincide("uris[]", "/uris/*"));
    EXPECT_FALSE(coincide("uris", "/uris/*"));
    EXPECT_FALSE(coincide("/a/*", "/a/_*"));
    EXPECT_FALSE(coincide("/a/*/b", "/a/**/b"));
    EXPECT_FALSE(coincide("/a/1", "/a/_1"));
}

TEST(Fields, AProbableSlipIsNamed) {
    for (const char* name : {"a,b", "flow.next", "flow/next", "a[b]", "$arg_next", "a*", "/**"}) {
        EXPECT_NE(Field::parse(name)->probable_slip(), "") << name;
    }
    for (const char* name : {"next", "return-to", "/a/b", "a[]", "/a/*/b", "/**/b", "/a~1b/0"}) {
        EXPECT_EQ(Field::parse(name)->probable_slip(), "") << name;
    }
}

TEST(Fields, WhatAPrototypeHoldsIsItsParents) {
    EXPECT_EQ(in_json(R"({"__proto__":{"__proto__":{"redirect_url":"u"}}})"), "u");
    EXPECT_EQ(in_json(R"({"a":{"__proto__":{"b":"u"}}})", "/a/b"), "u");
    EXPECT_EQ(in_query("__proto__[redirect_url]=u"), "u");
    EXPECT_EQ(in_json(R"({"proto":{"redirect_url":"u"}})"), "absent");
}

TEST(Fields, ANameWithBrokenBracketsIsRefusedIfItCouldBeTheField) {
    for (const char* query : {"[flow]x=[next]=u", "[flow]x=%5Bnext%5D=u", "flow]next=u",
                              "flow[next=u", "flow[x%0A[]next=u", "_json[][flow][next]=u"}) {
        EXPECT_EQ(in_query(query, "/flow/next"), "field_not_string") << query;
    }
    EXPECT_EQ(in_query("a[b[c]][url]=u", "/a/*/url"), "field_not_string");
    EXPECT_EQ(in_query("a=[url]=u", "/**/url"), "field_not_string");
    EXPECT_EQ(in_query("a[b][]=u", "a[b]"), "field_not_string");
    EXPECT_EQ(in_query("flow[[x]=u&[a]=u&next]=u", "/flow/next"), "absent");
    EXPECT_EQ(in_query("redirect_url=u?f[a]=1"), "u?f[a]=1");
}

TEST(Fields, EachElementOfAListIsFound) {
    for (const char* list : {"/uris/*", "uris[]"}) {
        for (const char* query : {"uris=u&uris=v", "uris[]=u&uris[]=v", "uris[0]=u&uris[7]=v",
                                  "uris[a]=u&uris.b=v", "uris=u&uris[]=v"}) {
            EXPECT_EQ(in_query(query, list), "u v") << query;
        }
        EXPECT_EQ(in_json(R"({"uris":["u",null,"","v"]})", list), "u v");
        EXPECT_EQ(in_json(R"({"uris":{"a":"u","b":"v"}})", list), "u v");
        EXPECT_EQ(in_json(R"({"uris":"u"})", list), "u");
        EXPECT_EQ(in_json(R"({"uris":[]})", list), "absent");
        EXPECT_EQ(in_json(R"({"uris":[["u"]]})", list), "field_not_string");
        EXPECT_EQ(in_json(R"({"uris":7})", list), "field_not_string");
        EXPECT_EQ(in_query("uris[0][]=u", list), "field_not_string");
    }
}

TEST(Fields, AStringThatBackendsWouldSplitIsNoList) {
    for (const std::string text : {"u v", "u\u00A0v", "u,https://v", "u,a.b:v", "u,//v", "u,,x:"}) {
        EXPECT_EQ(in_json(R"({"uris":")" + text + "\"}", "uris[]"), "joined_urls") << text;
        EXPECT_EQ(in_query("uris=" + text, "uris[]"), "joined_urls") << text;
        EXPECT_EQ(in_json(R"({"uris":[")" + text + "\"]}", "uris[]"), text);
        EXPECT_EQ(found({"", form, "uris[]=" + text}, "uris[]"), text);
    }
    EXPECT_EQ(in_query("uris=u?ids=1,2,a/b,", "uris[]"), "u?ids=1,2,a/b,");
}

TEST(Fields, WildcardsReachIntoListsAndToAnyDepth) {
    EXPECT_EQ(in_json(R"({"items":[{"url":"u"},7,{"url":"v"}]})", "/items/*/url"), "u v");
    EXPECT_EQ(in_json(R"({"items":{"url":"u"}})", "/items/*/url"), "u");
    EXPECT_EQ(in_query("items[0].url=u&items[][url]=v&items[2]url=w", "/items/*/url"), "u v w");
    EXPECT_EQ(in_json(R"({"url":"u","a":[[{"b":{"url":"v"}}]]})", "/**/url"), "u v");
    EXPECT_EQ(in_query("url=u&a[b][url]=v&a.url=w&curl=x", "/**/url"), "u v w");
    EXPECT_EQ(in_json(R"({"url":"x","a":{"url":"u"}})", "/a/**/url"), "u");
    EXPECT_EQ(in_json(R"({"a":{"b":["u"],"c":"v"},"d":"x"})", "/a/**"), "u v");
    EXPECT_EQ(in_json(R"({"url":"x","a":{"url":"u"}})", "/*/url"), "u");
    EXPECT_EQ(in_json(R"({"a.b":"u"})", "/a/b"), "u");
    EXPECT_EQ(in_query("a[5]=u", "/a/0"), "u");
}

TEST(Fields, JsonInAValueIsFollowed) {
    EXPECT_EQ(in_query(R"(variables={"in":{"url":"u"}})", "/variables/**/url"), "u");
    EXPECT_EQ(in_query(R"(flow=/**/{"next":"u"})", "/flow/next"), "malformed_json");
    EXPECT_EQ(in_query("note=[urgent,+call", "/**/url"), "absent");
    EXPECT_EQ(in_query("flow=[draft]+hello&flow={id}", "/flow/next"), "absent");
    EXPECT_EQ(in_query(R"(note={"redirect_url":"u"})"), "absent");
}

TEST(Fields, ARequestHasALimitedNumberOfUrls) {
    std::string query;
    for (std::size_t url = 0; url < max_urls; ++url) {
        query += "a=" + std::to_string(url) + std::string(2 * max_url_bytes, 'x') + "&";
    }
    FieldFinder finder;
    EXPECT_EQ(finder.search(std::array{*Field::parse("a[]")}, {query, "", ""}), Reason::none);
    EXPECT_EQ(finder.urls().size(), max_urls);
    EXPECT_EQ(in_query(query + "a=u", "a[]"), "too_many_urls");
}

TEST(Fields, TheSameUrlTwiceIsOne) {
    EXPECT_EQ(found({"redirect_url=%75&redirectUrl=u", json, R"({"redirect_url":"u"})"}), "u");
    EXPECT_EQ(found({"redirect_url=u", json, R"({"redirect_url":"v"})"}), "duplicate_field");
}

TEST(Fields, UrlsComeInTheOrderOfTheirFields) {
    FieldFinder finder;
    const std::array fields{*Field::parse("a"), *Field::parse("b")};
    ASSERT_EQ(finder.search(fields, {"b=v&a=u", "", ""}), Reason::none);
    EXPECT_EQ(finder.urls().front(), "u");
}

TEST(Fields, AQueryIsRefusedUnderACharsetThatCouldHideAName) {
    for (const char* charset : {"utf-7", "cp037", "utf-16", "\";utf-7\"", "\"utf 7\"", ",u7"}) {
        const std::string type = std::string("text/plain; charset=") + charset;
        EXPECT_EQ(found({"a=1", type, ""}), "unsupported_charset") << charset;
        EXPECT_EQ(found({"", type, ""}), "absent") << charset;
    }
    for (const std::string charset : {"Shift_JIS", "cp1252", "utf_8", "'utf-8'", "null"}) {
        EXPECT_EQ(found({"redirect_url=u", "text/csv; charset=" + charset, ""}), "u") << charset;
    }
    EXPECT_EQ(found({"a=%83", "text/csv; charset=Shift_JIS", ""}), "unsupported_charset");
    EXPECT_EQ(found({"redirect_url=%C2%AD", "a/b; charset=latin1", ""}), "ambiguous_encoding");
}

TEST(Fields, APathIsSearchedForWhatCouldBecomeAQuery) {
    const auto in_path = [](std::string_view path) { return found({"", "", "", false, path}); };
    EXPECT_EQ(in_path("/sso/acme&redirect_url=u/v?w&a=1"), "u/v?w");
    EXPECT_EQ(in_path("/sso/a=1?redirect_url=u/v"), "u/v");
    EXPECT_EQ(in_path("/sso/redirect_url=u"), "field_not_string");
    EXPECT_EQ(in_path("/sso?a?redirect_url=u"), "field_not_string");
    EXPECT_EQ(in_path("/docs/redirect_url/a=1&b"), "absent");
    EXPECT_EQ(in_path("/a\r\nb"), "control_in_path");
}

TEST(Fields, AKeyIsFoundOnceOrNotAtAll) {
    const auto key_in = [](const RequestText& request) {
        FieldFinder finder;
        const Field key = *Field::parse("client_id");
        EXPECT_EQ(finder.search(std::array{*Field::parse("next")}, request, &key), Reason::none);
        EXPECT_TRUE(finder.urls().empty());
        return std::string(finder.key().value_or("ambiguous"));
    };
    EXPECT_EQ(key_in({"client%5Fid=a%2Bb", "", ""}), "a+b");
    EXPECT_EQ(key_in({"", form, R"({"clientId":"a"})"}), "a");
    EXPECT_EQ(key_in({"a=1", "", ""}), "");
    for (const char* query : {"client_id=a&client_id=a", "client_id=&clientId=b", "client_id[]=a",
                              "a;client_id=b", "client_id=%41%"}) {
        EXPECT_EQ(key_in({query, "", ""}), "ambiguous") << query;
    }
    EXPECT_EQ(key_in({"client_id=a", json, R"({"client_id":7})"}), "ambiguous");
}

}  // namespace
}  // namespace redirect_guard
