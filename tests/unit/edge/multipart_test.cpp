#include "finding.h"

namespace redirect_guard {
namespace {

constexpr const char* multipart = "multipart/form-data; boundary=B";

std::string part(const std::string& disposition, const std::string& content = "u") {
    return "--B\r\nContent-Disposition: form-data; " + disposition + "\r\n\r\n" + content + "\r\n";
}

std::string in_parts(const std::string& parts, const char* name = "redirect_url") {
    return found({"", multipart, parts + "--B--\r\n"}, name);
}

TEST(Multipart, WhatClientsWriteIsRead) {
    const std::string url = part(R"(name="redirect_url")");
    for (const char* other : {
             R"(name=file; filename=a.txt; filename*=utf-8''a.txt)",
             R"(name=file; filename="=?utf-8?B?w6k=?="; filename*=utf-8''%C3%A9)",
             R"(name="file"; filename="a \"b\"; c.txt")",
             R"(filename="a"; modification-date="Thu, 1 Jan"; size=1; name="file")",
             "name=\"file\"; filename=\"\"\r\nContent-Type: application/octet-stream",
             "name=\"file\"; filename=\"a\"\r\nContent-Type: text/plain; charset=utf-16",
             "name=\"charset_id\"\r\nContent-Length: 1\r\nContent-Transfer-Encoding: 8bit",
         }) {
        EXPECT_EQ(in_parts(part(other) + url + part(other)), "u") << other;
    }
    EXPECT_EQ(in_parts(""), "absent");
    for (const char* type : {R"(Multipart/Form-Data;charset=UTF-8;boundary="B")",
                             "multipart/form-data; boundary=B; charset=ISO-8859-1"}) {
        EXPECT_EQ(found({"", type, "\r\n" + url + "--B--"}), "u") << type;
    }
}

TEST(Multipart, NamesAreReadAsInAnyForm) {
    EXPECT_EQ(in_parts(part("name=redirect.URL")), "u");
    EXPECT_EQ(in_parts(part("name=redirect%5Furl")), "u");
    EXPECT_EQ(in_parts(part(R"(name="a[]")") + part("name=a", "v"), "a[]"), "u v");
    EXPECT_EQ(in_parts(part("name=redirect_url") + part("name=redirect_url", "v")),
              "duplicate_field");
    EXPECT_EQ(in_parts(part(R"(name=redirect_url; filename="")")), "field_not_string");
    EXPECT_EQ(in_parts(part("name=redirect_url", "%75+")), "%75+");
}

TEST(Multipart, JsonInAPartIsFollowed) {
    EXPECT_EQ(in_parts(part("name=operations", R"({"variables":{"url":"u"}})"), "/variables/url"),
              "u");
    EXPECT_EQ(
        in_parts(part("name=a; filename=blob\r\nContent-Type: application/json", R"({"b":"u"})"),
                 "/a/b"),
        "u");
}

TEST(Multipart, AHeaderThatNamesNoOnePlainBoundaryIsRefused) {
    for (const std::string parameters :
         {"", "; boundary=", "; boundary=B; boundary=C", "; boundary=B,C", "; boundary =B",
          "; xboundary=C; boundary=B", "; boundary*=B", R"(; boundary="B;C")",
          R"(; boundary="boundary=B")", R"(; boundary="\B")", "; boundary=B C"}) {
        EXPECT_EQ(found({"", "multipart/form-data" + parameters, "--B--"}), "multipart_boundary")
            << parameters;
    }
    EXPECT_EQ(found({"", "multipart/mixed; boundary=B", "--B--"}), "multipart_body");
}

TEST(Multipart, WhatParsersReadDifferentlyIsRefusedByName) {
    const std::vector<std::pair<std::string, const char*>> cases{
        {"preamble\r\n" + part("name=a"), "multipart_body"},
        {part("name=a") + "--B--\r\n" + part("name=b"), "multipart_body"},
        {part("name=a\r\nContent-Type: multipart/mixed; boundary=C"), "multipart_body"},
        {part("name=a", "x--B\r\n"), "multipart_boundary"},
        {part("name=a", "x\n--B\n"), "multipart_boundary"},
        {part("name=a", "x\r\n--B \r\n"), "multipart_boundary"},
        {"--B\r\nContent-ID: redirect_url\r\n\r\nu\r\n", "multipart_header"},
        {part("name=a\r\n ; name=b"), "multipart_header"},
        {part("name=a\nX: y"), "multipart_header"},
        {part("name=a\r\nContent-Disposition: form-data; name=b"), "multipart_header"},
        {part("name=a\r\nX: Content-Disposition: ; name=b"), "multipart_header"},
        {part("name=a\r\nContent-Length: 0"), "multipart_header"},
        {part("name=a; filename=" + std::string(4096, 'x')), "multipart_header"},
        {part("name=a; name=b"), "multipart_name"},
        {part("name=a; name*=utf-8''b"), "multipart_name"},
        {part("name='a'"), "multipart_name"},
        {part(R"(name="\a")"), "multipart_name"},
        {part(R"(name=""; filename=a)"), "multipart_name"},
        {part(R"(name="=?utf-8?Q?a?=")"), "multipart_name"},
        {part(R"(name=a; filename="; name=b")"), "multipart_name"},
        {part("name=a\r\nContent-Transfer-Encoding: quoted-printable"), "multipart_encoding"},
        {part("name=a\r\nContent-Type: text/plain; charset=utf-16"), "unsupported_charset"},
        {part("name=_charset_", "utf-7"), "unsupported_charset"},
        {part("name=redirect_url", "\u00AD") + part("name=_charset_", "latin1"),
         "ambiguous_encoding"},
    };
    for (const auto& [parts, reason] : cases) {
        EXPECT_EQ(in_parts(parts), reason) << parts;
    }
    EXPECT_EQ(found({"", multipart, part("name=a")}), "multipart_body");
}

}  // namespace
}  // namespace redirect_guard
