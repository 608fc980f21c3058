#include "finding.h"

namespace redirect_guard {
namespace {

std::string beside_url(const std::string& value) {
    return in_json(R"({"a":)" + value + R"(,"redirect_url":"u"})");
}

std::string patch(const std::string& operation, const char* name = "redirect_url") {
    return in_json("[{" + operation + "}]", name);
}

TEST(Json, WhatBackendsAcceptInAnotherFieldIsAccepted) {
    for (const char* value : {R"("\ud83d")", R"("\ude00\ud83d\u0041")", R"({"\ud83d\\":1})",
                              "100000000000000000000", "-1e999", "[0.5E+400,true,false]"}) {
        EXPECT_EQ(beside_url(value), "u") << value;
    }
}

TEST(Json, WhatIsMalformedStaysSoBesideAHugeNumber) {
    for (const std::string value : {"01", "--1", "1.", "1.-5", "1e", "+1", "1 2", "NaN", "tru",
                                    R"("\ud83")", R"("\x")", "\"\xFF\""}) {
        EXPECT_EQ(beside_url("[1e999," + value + "]"), "malformed_json") << value;
    }
}

TEST(Json, TheUrlIsNotChangedByWhatStandsBesideIt) {
    EXPECT_EQ(in_json(R"({"a":1e999,"redirect_url":"1e9\"2\\ud83d\ud83d\ude00"})"),
              "1e9\"2\\ud83d\U0001F600");
    EXPECT_EQ(in_json(R"({"redirect_url":"u\ud83d"})"), "invalid_utf8");
    EXPECT_EQ(in_json(R"({"redirect_url":1e999})"), "field_not_string");
}

TEST(Json, AScalarRootHoldsNoField) {
    for (const char* body : {"null", "7", "1e999", "true", R"("text")", "[]", "[1,[2]]"}) {
        EXPECT_EQ(in_json(body), "absent") << body;
    }
}

TEST(Json, ACommentDoesNotHideIt) {
    for (const std::string start : {"/**/", "//\n", " /* a */ // b\r\n", "#\n", ")]}'\n"}) {
        EXPECT_EQ(found({"", form, start + R"({"redirect_url":"u"})"}), "malformed_json") << start;
    }
    EXPECT_EQ(found({"", form, "/*=1&redirect_url=u"}), "u");
}

TEST(Json, EachObjectOfABatchIsARoot) {
    EXPECT_EQ(in_json(R"([{"redirect_url":"u"},{},{"redirect_url":"v"}])"), "u v");
    EXPECT_EQ(in_json(R"([{"redirect_url":"u","redirect_url":"v"}])"), "duplicate_field");
    EXPECT_EQ(in_json(R"([{"url":"u"},{"a":{"url":"v"}}])", "/**/url"), "u v");
    EXPECT_EQ(in_json(R"({"_json":[{"redirect_url":"u"}]})"), "u");
    EXPECT_EQ(in_json(R"({"_json":{"_json":[{"redirect_url":"u"}]}})"), "absent");
}

TEST(JsonPatch, TheValueThatLandsInTheFieldIsFound) {
    EXPECT_EQ(patch(R"("value":"u","OP":"Add","path":"/redirectUrl")"), "u");
    EXPECT_EQ(patch(R"("op":"replace","path":"","value":{"redirect_url":"u"})"), "u");
    EXPECT_EQ(patch(R"("op":"add","path":"/a","value":{"b":"u"})", "/a/b"), "u");
    EXPECT_EQ(patch(R"("op":"add","path":"/a~1b/c","value":"u")", "/a~1b/c"), "u");
    EXPECT_EQ(patch(R"("op":"add","path":"/uris/-","value":"u")", "uris[]"), "u");
    EXPECT_EQ(patch(R"("op":"add","path":"/uris","value":["u","v"])", "uris[]"), "u v");
    EXPECT_EQ(patch(R"("op":"add","path":"/redirect_url/0","value":"u")"), "field_not_string");
    EXPECT_EQ(patch(R"("op":"test","op":"add","path":"/a","path":"/redirect_url","value":"u")"),
              "u");
    for (const std::string path : {"a/b", "x/a/b", "//a//b", "/a.b", "/__proto__/a/b"}) {
        EXPECT_EQ(patch(R"("op":"add","value":"u","path":")" + path + "\"", "/a/b"), "u") << path;
    }
}

TEST(JsonPatch, WhatLeavesTheFieldAloneOrEmptiesItPasses) {
    for (const char* operation : {R"("op":"remove","path":"/redirect_url")",
                                  R"("op":"test","path":"/redirect_url","value":"u")",
                                  R"("op":"add","path":"/a/redirect_url","value":"u")",
                                  R"("op":"move","from":"/redirect_url","path":"/old")"}) {
        EXPECT_EQ(patch(operation), "absent") << operation;
    }
    EXPECT_EQ(patch(R"("op":"move","from":"/a","path":"/b")", "/**/url"), "absent");
}

TEST(JsonPatch, ACopyOrMoveThatWouldFillTheFieldIsRefused) {
    for (const std::string op : {R"("copy")", R"("MOVE")", "4"}) {
        for (const char* path : {"", "/a", "/a/b"}) {
            EXPECT_EQ(patch(R"("from":"/note","op":)" + op + R"(,"path":")" + path + "\"", "/a/b"),
                      "copied_field");
        }
    }
    EXPECT_EQ(patch(R"("op":"copy","from":"/a","path":"/b/url")", "/**/url"), "copied_field");
    EXPECT_EQ(patch(R"("op":"copy","from":"/x","path":"/b/a")", "/**/a/url"), "copied_field");
}

}  // namespace
}  // namespace redirect_guard
