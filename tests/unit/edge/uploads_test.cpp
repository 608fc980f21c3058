#include "redirect_guard/uploads.h"

#include <gtest/gtest.h>

#include <array>

namespace redirect_guard {
namespace {

using namespace std::string_view_literals;

/// `before` and `after` are the zero bytes around each character.
std::string widened(std::string_view text, std::size_t before, std::size_t after) {
    std::string wide;
    for (const char c : text) {
        wide.append(before, '\0').append(1, c).append(after, '\0');
    }
    return wide;
}

TEST(Uploads, ATypeThatCanHoldAFieldCannotBePassed) {
    for (const char* type : {"*/*", "application/*", "Application/JSON", "a/b+json", "multipart/*",
                             "application/x-www-form-urlencoded", "image", "image/p*", "a/b;c=d"}) {
        EXPECT_FALSE(PassType::parse(type)) << type;
    }
}

TEST(Uploads, OnlyOneWellFormedTypeIsPassed) {
    const std::array types{*PassType::parse("image/*"), *PassType::parse("Text/CSV")};
    for (const char* type : {"image/png", "IMAGE/svg+xml", "image/png; charset=binary",
                             R"(text/csv;charset="UTF-16LE"; header=present)"}) {
        EXPECT_TRUE(is_pass_type(types, type)) << type;
    }
    for (const char* type :
         {"", "image/", "text/csvx", "image/png, text/plain", "image/png x", "image/a+json",
          R"(image/png; a="application/json")", "text/csv; charset=utf-7", "image/png/x"}) {
        EXPECT_FALSE(is_pass_type(types, type)) << type;
    }
}

TEST(Uploads, NoStartOfJsonIsTakenForSomethingElse) {
    for (const std::string_view text :
         {"{\"", " \t\r\n[ 1,", "/* * / **/ // a\r\n#\r{ /**/ a :", ")]}'\n[{"}) {
        for (const std::string& body :
             {std::string(text), "\xEF\xBB\xBF" + std::string(text), widened(text, 0, 1),
              "\xFF\xFE" + widened(text, 0, 1), "\xFE\xFF" + widened(text, 1, 0),
              widened(text, 3, 0), widened(text, 0, 3)}) {
            EXPECT_EQ(opening_of(body), Opening::json);
            for (std::size_t size = 0; size < body.size(); ++size) {
                EXPECT_NE(opening_of(body.substr(0, size)), Opening::other) << size;
            }
        }
    }
}

TEST(Uploads, FilesAreToldFromJsonByTheirFirstBytes) {
    for (const std::string_view start :
         {"\x89PNG"sv, "\xFF\xD8\xFF\xE0"sv, "%PDF"sv, "\0\0\0 ftypisom"sv, "\0\0\1\0"sv,
          "/* a */ int"sv, "\xFF\xFEi\0d\0,\0"sv, "  a,b\n"sv, "{\\rtf1"sv, "[2024-01-01] x"sv,
          "# Title\n\n[![a]"sv, "\0\0\0{\x68\x0A\xE5\xB6"sv}) {
        EXPECT_EQ(opening_of(start), Opening::other) << start;
    }
}

}  // namespace
}  // namespace redirect_guard
