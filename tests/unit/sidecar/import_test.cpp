#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>
#include <string>
#include <vector>

#include "sidecar/import/cells.h"
#include "sidecar/import/rows.h"
#include "sidecar/import/times.h"
#include "sidecar/suffixes/upkeep.h"

namespace redirect_guard {
namespace {

using namespace std::chrono_literals;

struct Transcript final : RowSink {
    void take(std::size_t line, const Result<ImportRow>& row) override {
        lines.push_back(std::to_string(line) + ' ' +
                        (row ? row->organization_name : row.problem().reason));
    }
    void note(std::size_t line, const std::string& /*message*/) override {
        lines.push_back(std::to_string(line) + " note");
    }

    std::vector<std::string> lines;
};

std::vector<std::string> transcript_of(const std::string& bytes) {
    std::istringstream input(bytes);
    Transcript transcript;
    read_rows(input, "", transcript);
    return transcript.lines;
}

std::string widened(std::u16string_view text) {
    std::string bytes = "\xFF\xFE";
    for (const char16_t unit : text) {
        bytes += {static_cast<char>(unit % 256), static_cast<char>(unit / 256)};
    }
    return bytes;
}

TEST(Cells, EveryShortTextSurvivesItsGuardAndCannotRun) {
    std::vector<std::string> texts{""};
    for (std::size_t index = 0; texts[index].size() < 5; ++index) {
        for (const char* piece : {"'", "=", "-", " ", "a", "\u00A0"}) {
            texts.push_back(texts[index] + piece);
        }
    }
    for (const std::string& text : texts) {
        const std::string guarded = guard_cell(text);
        EXPECT_EQ(read_cell(guarded), text);
        EXPECT_NE(guarded.find_first_of("=- "), 0U) << text;
    }
}

TEST(Cells, AnApostropheThatGuardsNothingIsText) {
    EXPECT_EQ(read_cell("'t Hooft"), "'t Hooft");
    EXPECT_EQ(guard_cell("'t Hooft"), "'t Hooft");
}

TEST(Rows, CharactersAndEndingsMayStraddleTheBlocksThatAreRead) {
    constexpr std::size_t rows = 4000;
    const std::u16string row = u"o,a.co,\U0001F600\r\n";
    for (std::size_t shift = 0; shift < row.size(); ++shift) {
        std::u16string text =
            std::u16string(shift, u' ') + u"organization_id,domain,organization_name\r\n";
        std::vector<std::string> expected;
        for (std::size_t line = 2; line < rows; ++line) {
            text += row;
            expected.push_back(std::to_string(line) + " \U0001F600");
        }
        EXPECT_EQ(transcript_of(widened(text)), expected);
    }
}

TEST(Rows, AFileCutWithinACharacterIsRefusedAtThatLine) {
    EXPECT_THAT(transcript_of(widened(u"organization_id,domain\no,a.co\no,b.co") + "m"),
                testing::ElementsAre("2 ", "3 wrong_encoding"));
}

TEST(Timestamps, KeepMillisecondsAndHonourTheZone) {
    EXPECT_EQ(write_timestamp(Time(86'400'007ms)), "1970-01-02T00:00:00.007Z");
    EXPECT_EQ(read_timestamp("1970-01-02T00:00:00.007Z"), Time(86'400'007ms));
    EXPECT_EQ(read_timestamp("1970-01-02 01:30:00.5+01:30"), Time(86'400'500ms));
    EXPECT_EQ(read_timestamp("1970-01-02"), Time(86'400'000ms));
}

TEST(Timestamps, ThatAreAmbiguousOrImpossibleAreRefused) {
    for (const char* text : {"01/02/2024", "01-02-2024", "2024-02-30", "2024-02-01T10:00:00",
                             "2024-02-30T10:00:00Z", "2024-02-01T10:00:00Z x"}) {
        EXPECT_EQ(read_timestamp(text), std::nullopt) << text;
    }
}

TEST(SuffixListDate, IsTheVersionOrElseTheDayOfTheLastImport) {
    const std::string imported = "// imported from v2/gtlds.json on 2023-01-30T09:23:24Z\n";
    EXPECT_EQ(date_in_suffix_list(imported), std::chrono::sys_days(2023y / 1 / 30));
    EXPECT_EQ(date_in_suffix_list("// VERSION: 2025-03-04_10-00-00_UTC\n" + imported),
              std::chrono::sys_days(2025y / 3 / 4));
    EXPECT_EQ(date_in_suffix_list("com\n"), std::nullopt);
}

}  // namespace
}  // namespace redirect_guard
