// Files that could give a wrong figure with no refusal, and the remedies that the reader offers for them.
#include <fmt/core.h>

#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "trace/calendar.h"

namespace magpie::trace {
namespace {

using namespace std::chrono_literals;

/// `row` gives the line of each number from 0.
std::string table(std::string titles, int rows, const std::function<std::string(int)>& row) {
  for (int i = 0; i < rows; ++i) titles += "\n" + row(i);
  return titles + "\n";
}

std::string stamp(Nanos since_midnight) { return format_stamp(std::chrono::days{22341} + since_midnight); }

auto reading(const std::string& content, const std::string& keys) {
  return [=] { read_lines(content, keys); };
}

TEST(RunningTotals, GiveTheRiseFromEachReadingToTheNext) {
  const auto rises = [](const char* totals) {
    return replayed(read_lines(text::replace_all(totals, " ", "\n"), "unit: uJ, period: 1s, total: true"));
  };
  EXPECT_EQ(rises("50 52 55 55"), "1000:2 2000:3 3000:0");
  EXPECT_EQ(rises("50 52 51 56"), "1000:2 2000:0 3000:4");
  EXPECT_EQ(rises("50 52 NaN 58"), "1000:2 3000:3");
  EXPECT_EQ(rises("50 52 1 4"), "1000:2 2000:1 3000:3");
  EXPECT_EQ(rises("50 52 0 0 58"), "1000:2 2000:0 3000:0 4000:6");
  EXPECT_EQ(rises("0 9 0 10"), "1000:9 2000:0 3000:10");
  EXPECT_TRUE(test::refused([&] { rises("50 52 7000 56"); }, 4, {"leaps"}));
  EXPECT_THAT(read_lines("50\nNaN\n52\nNaN\n", "unit: J, period: 1s, total: true"),
              warns(":4: readings that are missing"));
  EXPECT_TRUE(test::refused([&] { rises("50"); }, 1, {"one reading"}));
  EXPECT_TRUE(test::refused(reading("1\n2\n", "unit: mW, period: 1s, total: true"), 1, {"no use"}));
}

TEST(RunningTotals, AreTakenForGrantedOnlyWhereTheyArePlain) {
  const auto meter = [](const char* title, double first, int dip) {
    return table(fmt::format("time,{}", title), 25, [=](int i) {
      return fmt::format("{},{:.2f}", stamp(i * 10min), first + 0.06 * i - (i == dip ? 0.07 : 0));
    });
  };
  for (const std::string& content :
       {meter("energy (J)", 50, -1), meter("energy (J)", 50, 12), meter("cumulative (J)", 0, -1)}) {
    const Recording recording = read_lines(content, "");
    EXPECT_NEAR(recording.energy_j, 1.44, 1e-12);
    EXPECT_EQ(recording.duration, 4h);
    EXPECT_THAT(recording.warnings.at(0), testing::HasSubstr("read as a running total"));
  }
  const std::string from_zero = meter("energy (J)", 0, -1);
  EXPECT_TRUE(test::refused(reading(from_zero, ""), 2, {"may be a running total", "set total"}));
  EXPECT_NEAR(read_lines(from_zero, "total: true").energy_j, 1.44, 1e-12);
  EXPECT_NEAR(read_lines(from_zero, "total: false").energy_j, 18, 1e-12);
  const std::string daily = table("t_h,E (J)", 49, [](int i) { return fmt::format("{},{}", i, i % 24); });
  EXPECT_TRUE(test::refused(reading(daily, ""), 2, {"may be a running total"}));
  EXPECT_NEAR(read_lines(daily, "total: true").energy_j, 46, 1e-12);
}

TEST(SeveralSensors, AreRefusedUntilOneIsChosen) {
  const auto row = [](bool is_window, Nanos time, const char* window, const char* hall) {
    return fmt::format("{},{},{}", stamp(time), is_window ? window : hall, is_window ? 300 : 30);
  };
  struct Naming {
    const char *title, *window, *hall;
  };
  for (const Naming& names :
       {Naming{"sensor", "window", "hall"}, {"what", "window", "hall"}, {"moteid", "7", "12"}}) {
    const std::string titles = fmt::format("time,{},P (uW)", names.title);
    for (const std::string& content :
         {table(titles, 12, [&](int i) { return row(i < 6, i % 6 * 1h, names.window, names.hall); }),
          table(titles, 12, [&](int i) { return row(i % 2 == 0, i / 2 * 1h, names.window, names.hall); }),
          table(titles, 12, [&](int i) {
            return row(i % 2 == 0, i / 2 * 1h + i % 2 * 1min, names.window, names.hall);
          })}) {
      SCOPED_TRACE(content);
      const std::string condition = fmt::format("{}={}", names.title, names.hall);
      const int second = content.find(",30\n") < content.find(stamp(1h)) ? 3 : 8;
      for (const char* keys : {"", "period: 1h"})
        EXPECT_TRUE(test::refused(reading(content, keys), second, {"2 sensors", condition}));
      const Recording hall = read_lines(content, "where: " + condition);
      EXPECT_EQ(hall.duration, 6h);
      EXPECT_NEAR(hall.energy_j, 0.648, 1e-12);
      EXPECT_THAT(hall, warns());
    }
  }
}

TEST(SeveralSensors, WhereFindsRowsFarDownAndNamesWhatIsThere) {
  const std::string content = table("t_s,node,kind,P (uW)", 5000, [](int i) {
    return fmt::format("{},{},{},{}", i % 2500 / 2, i / 2500, i % 2 == 0 ? "cell" : "load",
                       i / 2500 + i % 2 * 5);
  });
  EXPECT_NEAR(read_lines(content, "where: [node=1, kind=cell]").energy_j, 1250e-6, 1e-15);
  EXPECT_TRUE(test::refused(reading(content, "where: node=1"), 2503, {"kind=cell"}));
  EXPECT_TRUE(test::refused(reading(content, "where: kind=cel"), 1, {"did you mean 'cell'"}));
  EXPECT_TRUE(test::refused(reading(content, "where: kind"), 1, {"COLUMN=VALUE"}));
}

TEST(SeveralSensors, AreNotSeenInOneSensorsRemarks) {
  const auto with = [](const char* title, const std::function<const char*(int)>& remark) {
    return table(fmt::format("t_s,{},P (uW)", title), 40,
                 [&](int i) { return fmt::format("{},{},{}", i, remark(i), i / 3 % 2 * 10); });
  };
  EXPECT_THAT(read_lines(with("lamp", [](int i) { return i / 3 % 2 == 0 ? "off" : "on"; }), ""), warns());
  EXPECT_THAT(read_lines(with("room", [](int i) { return i < 20 ? "hall" : "lab"; }), ""),
              warns("one recording"));
  const std::string carried = with("room", [](int i) { return i / 10 % 2 == 0 ? "hall" : "lab"; });
  EXPECT_EQ(read_lines(carried, "where: all").duration, 40s);
}

TEST(NewestFirst, PlaysFromTheLastRowUp) {
  const std::vector<std::pair<const char*, const char*>> files = {
      {"t_s,p_uw\n120,3\n60,2\n0,1\nTotal,6\n", ""},
      {"t,p_uw\n120,3\n60,2\n0,1\n", "period: 1min"},
      {"120 3\n60 2\n0 1\n", "unit: uW, time_unit: s"},
      {"1930262520 3\n1930262460 2\n1930262400 1\n", "unit: uW, period: 1min"},
      {"Date,Time,p_uw\n3/3/2031 12:00:00 AM,00:02:00,3\n3/3/2031 12:00:00 AM,00:01:00,2\n3/3/2031 12:00:00 "
       "AM,00:00:00,1\n",
       ""},
      {"t_s,e_uJ\n180,360\n120,180\n60,60\n0,0\n", "total: true"},
  };
  for (const auto& [content, keys] : files)
    EXPECT_NO_THROW(EXPECT_EQ(replayed(read_lines(content, keys)), "60000:1 120000:2 180000:3")) << content;
}

TEST(Darkness, FillsTheEndsAndTheGapsButNotASlowerRate) {
  const Recording nights =
      read_lines("time,p_uw\n2031-03-03 00:00,NaN\n2031-03-03 08:00,3\n2031-03-03 16:00,\n", "missing: dark");
  EXPECT_EQ(replayed(nights), "28800000:0 57600000:3 86400000:0");
  EXPECT_EQ(format_stamp(nights.first_time.value()), "2031-03-03 00:00:00");
  EXPECT_THAT(nights, warns());
  EXPECT_EQ(replayed(read_lines("t_s,p_uw\n0,1\n1,2\n3,3\n4,4\n5,5\n90,6\n", "missing: dark")),
            "1000:1 2000:2 3000:0 4000:3 5000:4 6000:5 90000:0 91000:6");
  const std::string slower =
      table("t_s,p_uw", 20, [](int i) { return fmt::format("{},1", i <= 10 ? i : 10 * (i - 9)); });
  EXPECT_NEAR(read_lines(slower, "missing: dark").energy_j, 110e-6, 1e-15);
  EXPECT_TRUE(
      test::refused(reading("NaN\nNaN\n", "unit: mW, period: 1s, missing: dark"), 1, {"every sample"}));
}

TEST(Darkness, IsAdvisedForGapsAmongJitteringStepsAndNotForEventRows) {
  const std::string jittering =
      table("t_s,p_uw", 60, [](int i) { return fmt::format("{},1", i * 100 + i % 3 * 4 + i / 20 * 2000); });
  EXPECT_THAT(read_lines(jittering, ""), warns("set missing to dark"));
  const std::string events =
      table("t_s,p_uw,event", 17, [](int i) { return fmt::format("{},1,", i * 7200); }) +
      "117600,,Logged\n117620,,Logged\n117640,,Logged\n";
  EXPECT_THAT(read_lines(events, ""), warns("cut off the end"));
}

TEST(Titles, ALetterThatNamesAChannelIsNoUnit) {
  EXPECT_EQ(replayed(read_lines("t_s,Cell energy mJ (A),Cell energy mJ (B)\n0,1,2\n1,1,2\n", "column: 2")),
            "1000:1000 2000:1000");
  EXPECT_EQ(replayed(read_lines("t_s,Cell uW [B]\n0,2\n1,2\n", "")), "1000:2 2000:2");
  for (const char* content : {"t_s,Cell (A),Cell (B)\n0,1,2\n1,1,2\n", "t_s,Probe A,Probe B\n0,1,2\n1,1,2\n",
                              "t_s,Power (A)\n0,1\n1,1\n"})
    EXPECT_TRUE(test::refused(reading(content, "column: 2, voltage: 3V"), 1, {"nothing states the unit"}))
        << content;
  EXPECT_EQ(read_lines("t_s,Power supply current (A),Cell (C)\n0,1,2\n1,1,2\n", "voltage: 3V").energy_j, 6);
}

TEST(Titles, AnyOfSeveralRowsNamesAColumn) {
  const char* content = ",Box,Box\n,Cell.Power,Load.Power\n,Analog,Analog\ns,[uW],[uW]\n0,4,1\n1,4,1\n";
  EXPECT_EQ(replayed(read_lines(content, "column: Cell.Power")), "1000:4 2000:4");
  EXPECT_TRUE(test::refused(reading(content, ""), 5, {"'Cell.Power' or 'Load.Power'"}));
}

TEST(Curves, AreNoTraces) {
  const char* json = R"({"0":{"0.5":-0.00004,"1.0":-0.000039,"1.5":-0.000036,"2.0":-0.00002,"2.2":0}})";
  for (const std::string more : {"", ", period: 1s", ", time_unit: s"})
    EXPECT_TRUE(test::refused(reading(json, "unit: A, voltage: 1.5V, scale: -1, column: 0" + more), 0,
                              {"I-V curve"}));
  EXPECT_TRUE(test::refused(reading("voltage_V,current_uA\n0,40\n1,39\n1.5,36\n2,20\n2.2,0\n",
                                    "column: 2, voltage: 1V, period: 1s"),
                            2, {"I-V curve"}));
}

TEST(RowTimes, DateATraceInUnixTime) {
  for (const auto& [content, keys] : {std::pair{"t,p_uw\n1930262400,1\n1930262460,1\n", "time_unit: s"},
                                      {"t,p_uw\n1930262400000,1\n1930262460000,1\n", "period: 1min"},
                                      {R"({"p_uw": {"1930262400": 1, "1930262460": 1}})", "column: p_uw"}}) {
    EXPECT_EQ(format_stamp(read_lines(content, keys).first_time.value()), "2031-03-03 00:00:00") << content;
  }
}

TEST(RowTimes, WinOverANominalRate) {
  const std::string head = "RocketLogger CSV File\nSample Rate,10\n\n,I1L_valid,I1L [nA]";
  const auto time = [](int i) { return fmt::format("{:.6f}", 1'700'000'000 + i * 0.10035); };
  const std::string keys = "column: I1L, voltage: 1V";
  const std::string each_row = table(head, 40, [&](int i) { return time(i) + ",1,1000"; });
  const std::string each_block =
      table(head, 40, [&](int i) { return (i % 10 == 0 ? time(i) : "") + ",1,1000"; });
  EXPECT_EQ(read_lines(each_row, keys).duration, 4014ms);
  EXPECT_EQ(read_lines(each_block, keys).duration, 4014ms);
  EXPECT_EQ(read_lines("# Sample rate: 1 kHz\nt,p_mw\n0,1\n1.02,1\n2.04,1\n", "").duration, 3060us);
}

TEST(Remedies, PeriodNeverSilentlyPutsWrongTimesRight) {
  const auto at = [](std::initializer_list<int> hours) {
    return table("time,p_uw", static_cast<int>(hours.size()),
                 [&](int i) { return stamp(hours.begin()[i] * 1h) + ",1"; });
  };
  for (const char* keys : {"", "period: 1h"}) {
    EXPECT_TRUE(test::refused(reading(at({0, 1, 2, 3, 0, 1, 2, 3}), keys), 6, {"begin again"}));
    EXPECT_TRUE(test::refused(reading(at({0, 15, 12, 17, 13, 19, 14, 18}), keys), 4, {"no order", "sort"}));
  }
  EXPECT_THAT(read_lines(at({0, 1, 2, 9, 10}), "period: 1h"), warns("150 min apart"));
  EXPECT_THAT(read_lines(at({0, 0, 1, 1, 2, 2}), "period: 1h"), warns("24 min apart"));
  EXPECT_THAT(read_lines("t,p_uw\n0,1\n1,1\n2,1\n3,1\n40,1\n", "period: 1s"), warns("have a gap"));
  EXPECT_THAT(read_lines(at({0, 1, 2, 3}), "period: 1h"), warns());
  // The clock goes back in autumn.
  EXPECT_EQ(read_lines(at({0, 1, 2, 2, 3}), "period: 1h").duration, 5h);
  EXPECT_TRUE(test::refused(reading("U (V),p_uw\n1,1\n2,1\n", "column: 2"), 2, {"no column of times"}));
}

TEST(Hashes, KeepWhatAnEarlierReleaseRead) {
  test::ScratchFolder folder;
  const auto pinned = [&](const char* content, const std::string& keys, const char* played) {
    const std::string hash = read_lines(played, "unit: uW, period: 1s").hash;
    text::Value given = text::parse_yaml("{" + keys + "}", "keys");
    given.put("file", folder.write("trace.csv", content).string());
    return read_recording(read_source(given, "", {}), hash);
  };
  const char* newest_first = "t_s,p_uw\n2,3\n1,2\n0,1\n";
  EXPECT_THAT(pinned(newest_first, "period: 1s", "1\n2\n3\n"), warns());
  const Recording backwards = pinned(newest_first, "period: 1s", "3\n2\n1\n");
  EXPECT_EQ(replayed(backwards), "1000:3 2000:2 3000:1");
  EXPECT_THAT(backwards, warns("as 0.2.0 read it"));
  EXPECT_EQ(replayed(pinned(newest_first, "period: 1s", "7\n")), "1000:1 2000:2 3000:3");
  const char* blended = "t_s,sensor,p_uw\n0,a,1\n1,b,9\n2,a,1\n3,b,9\n";
  EXPECT_THAT(pinned(blended, "", "1\n9\n1\n9\n"), warns("refused: the rows are of 2 sensors"));
  EXPECT_TRUE(test::refused([&] { pinned(blended, "", "7\n"); }, 3, {"2 sensors"}));
}

}  // namespace
}  // namespace magpie::trace
