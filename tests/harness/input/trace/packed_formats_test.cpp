// The files are written here, to the layouts that their formats document.
#include <fmt/core.h>
#include <zip.h>
#include <zlib.h>

#include <map>

#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "trace/calendar.h"

namespace magpie::trace {
namespace {

class PackedTrace : public testing::Test {
 protected:
  void write_zip(const std::map<std::string, std::string>& files) const {
    zip_t* archive = zip_open(file_.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const auto& [name, content] : files)
      zip_file_add(archive, name.c_str(), zip_source_buffer(archive, content.data(), content.size(), 0), 0);
    ASSERT_EQ(zip_close(archive), 0);
  }

  /// A sheet of prose, and then one of `rows`. Style 1 is a date and time, and style 2 a number with a word.
  void write_workbook(const std::string& rows, const char* properties = "") const {
    write_zip({
        {"xl/workbook.xml", fmt::format(R"(<workbook>{}<sheets><sheet name="About" r:id="a"/>)"
                                        R"(<sheet name="Roof" r:id="b"/></sheets></workbook>)",
                                        properties)},
        {"xl/_rels/workbook.xml.rels",
         R"(<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/>)"
         R"(<Relationship Id="b" Type="x/worksheet" Target="/xl/b.xml"/></Relationships>)"},
        {"xl/styles.xml",
         R"(<styleSheet><numFmt numFmtId="164" formatCode="0.0 &quot;days&quot;"/><xf numFmtId="14"/>)"
         R"(<cellXfs><xf numFmtId="0"/><xf numFmtId="22"/><xf numFmtId="164"/></cellXfs></styleSheet>)"},
        {"xl/sharedStrings.xml",
         "<sst><si><t>When</t></si><si><r><t>Power\n</t></r><r><t>(mW)</t></r></si></sst>"},
        {"xl/a.xml", R"(<worksheet><row><c t="inlineStr"><is><t>Made up</t></is></c></row></worksheet>)"},
        {"xl/b.xml", "<worksheet><sheetData>" + rows + "</sheetData></worksheet>"},
    });
  }

  /// Blocks of two samples at 1 kHz. Each is 2 V with these microamperes, of which the low range holds up to
  /// 100.
  static std::string rocketlogger(const std::vector<int>& microamperes) {
    std::string bytes = "%RLD";
    const auto put = [&](std::int64_t value, int size) {
      for (int i = 0; i < size; ++i) bytes += static_cast<char>(i < 8 ? value >> (8 * i) : 0);
    };
    put(4, 2), put(56 + 4 + 4 * 28, 2), put(2, 4), put((std::ssize(microamperes) + 1) / 2, 4);
    put(std::ssize(microamperes), 8), put(1000, 2), put(0, 22), put(4, 4), put(1, 2), put(3, 2), put(0, 4);
    for (const auto& [name, unit, scale, link] : {std::tuple{std::string("I1L_valid"), 4, 0, -1},
                                                  {"I1H", 2, -9, -1},
                                                  {"I1L", 2, -11, 0},
                                                  {"V1", 1, -8, -1}}) {
      put(unit, 4), put(scale, 4), put(unit == 4 ? 0 : 4, 2), put(link, 2);
      bytes += name + std::string(16 - name.size(), '\0');
    }
    for (std::size_t i = 0; i < microamperes.size(); ++i) {
      if (i % 2 == 0) put(0, 32);
      put(microamperes[i] <= 100 ? 1 : 0, 4), put(microamperes[i] * -1000, 4);
      put(std::min(microamperes[i], 100) * -100'000, 4), put(-200'000'000, 4);
    }
    return bytes;
  }

  [[nodiscard]] auto reading(const char* keys) const {
    return [this, keys] { read_with(file_, keys); };
  }

  test::ScratchFolder folder_;
  std::filesystem::path file_ = folder_.path() / "trace";
};

TEST_F(PackedTrace, GzipAndZipReadAsTheirText) {
  const std::string content = "t_s,p_mw\n0,1\n1,2\n";
  write_zip({{"light.csv", content}});
  EXPECT_EQ(replayed(read_with(file_, "")), "1000:1000 2000:2000");
  gzFile packed = gzopen(file_.c_str(), "wb");
  gzputs(packed, content.c_str());
  gzclose(packed);
  EXPECT_EQ(replayed(read_with(file_, "")), "1000:1000 2000:2000");
  std::filesystem::resize_file(file_, 20);
  EXPECT_TRUE(test::refused(reading(""), 0, {"cut short"}));
}

TEST_F(PackedTrace, AWorkbookHasDatesSharedTextFormulasAndGaps) {
  const std::string rows =
      R"(<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" t="s"><v>1</v></c></row>)"
      R"(<row r="3"><c r="B3" s="1"><v>45413</v></c><c r="D3" s="2"><f>3/2</f><v>1.5</v></c></row>)"
      R"(<row r="4"><c r="B4" s="1"><v>45413.000694444447</v></c><c r="D4" t="e"><v>#N/A</v></c></row>)"
      R"(<row r="6"><c r="B6" s="1"><v>45413.001388888886</v></c><c r="D6"><v>0.10000000000000001</v></c></row>)";
  write_workbook(rows);
  const Recording recording = read_with(file_, "missing: zero");
  EXPECT_EQ(replayed(recording), "60000:1500 120000:0 180000:100");
  EXPECT_EQ(recording.reading.sheet, "Roof");
  EXPECT_EQ(format_stamp(recording.first_time.value()), "2024-05-01 00:00:00");
  EXPECT_TRUE(test::refused(reading("sheet: 2"), 4, {"missing"}));
  EXPECT_TRUE(test::refused(reading("sheet: rof"), 1, {"did you mean 'Roof'"}));
  write_workbook(rows, R"(<workbookPr date1904="1"/>)");
  EXPECT_EQ(format_stamp(read_with(file_, "missing: zero").first_time.value()), "2028-05-02 00:00:00");
  write_workbook(rows + "<row>");
  EXPECT_TRUE(test::refused(reading(""), 0, {"b.xml", "mismatched tag"}));
}

TEST_F(PackedTrace, AWorkbookPastALimitIsRefused) {
  const auto repeated = [](std::string_view piece, int count) {
    std::string all;
    for (int i = 0; i < count; ++i) all += piece;
    return all;
  };
  const auto write = [&](int sheets, const std::string& rows, const std::string& strings) {
    write_zip({{"xl/workbook.xml", "<w>" + repeated(R"(<sheet name="s" id="a"/>)", sheets) + "</w>"},
               {"xl/_rels/workbook.xml.rels", R"(<R Id="a" Type="x/worksheet" Target="s.xml"/>)"},
               {"xl/sharedStrings.xml", "<s>" + strings + "</s>"},
               {"xl/s.xml", "<w>" + rows + "</w>"}});
  };
  const char* keys = "unit: mW, period: 1s";
  write(1001, "", "");
  EXPECT_TRUE(test::refused(reading(keys), 0, {"1000 sheets"}));
  write(1, R"(<row><c t="s">)" + repeated("<v>0</v>", 400) + "</c></row>",
        "<si><t>" + repeated("a", 200) + "</t></si>");
  EXPECT_TRUE(test::refused(reading(keys), 0, {"65536 bytes in a row"}));
  write(1, repeated(R"(<row><c><v>1</v></c><c r="XFD1"/></row>)", 620), "");
  EXPECT_TRUE(test::refused(reading(keys), 0, {"10000000 empty cells"}));
  write(1, "", repeated("<si/>", 3'000'001));
  EXPECT_TRUE(test::refused(reading(keys), 0, {"3000000 different texts"}));
}

TEST_F(PackedTrace, RocketLoggerJoinsRangesAndPartsAndSurvivesACut) {
  const char* keys = "column: V1, current_column: I1L";
  const std::string whole = rocketlogger({10, 500, 20});
  folder_.write("trace", whole);
  EXPECT_EQ(replayed(read_with(file_, keys)), "1:20 2:1000 3:40");
  EXPECT_EQ(replayed(read_with(file_, "column: V1, load: 1kohm, period: 2ms")), "2:4000 4:4000 6:4000");
  EXPECT_TRUE(test::refused(reading(""), 0, {"which column", "'V1 [V]'"}));
  folder_.write("trace_p1", rocketlogger({30}));
  EXPECT_EQ(replayed(read_with(file_, keys)), "1:20 2:1000 3:40 4:60");
  folder_.write("trace", whole.substr(0, whole.size() - 1));
  EXPECT_THAT(read_with(file_, keys), warns("cut short: 1 more"));
  folder_.write("trace", whole.substr(0, 100));
  EXPECT_TRUE(test::refused(reading(keys), 0, {"header"}));
}

TEST(SimbaTrace, ReadsOneSeriesAndNamesTheOthers) {
  const char* content = R"({"StartTime": "2022-08-01 06:00:00"})"
                        "\n"
                        R"({"irradiance": {"0": null, "60": 2, "61": 4.0}, "day_nr": {"0": 0}})";
  const Recording recording = read_lines(content, "area: 1cm2, efficiency: 1");
  EXPECT_EQ(replayed(recording), "1000:200 2000:400");
  EXPECT_EQ(format_stamp(recording.first_time.value()), "2022-08-01 06:01:00");
  EXPECT_EQ(replayed(read_lines(R"({"p": {"10": 2, "11": NaN, "9": 1}})", "column: p, unit: uW")),
            "1000:1 2000:2");
  EXPECT_TRUE(test::refused([&] { read_lines(content, "column: p, unit: W"); }, 0, {"irradiance or day_nr"}));
  EXPECT_TRUE(
      test::refused([&] { read_lines(R"({"p": {"0": 1, )", "column: p, unit: W"); }, 0, {"cut short"}));
}

}  // namespace
}  // namespace magpie::trace
