#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "trace/calendar.h"

namespace magpie::trace {
namespace {

TEST(TextTrace, ReadsTheSameSamplesHoweverTheyAreSaved) {
  const std::vector<std::pair<const char*, const char*>> files = {
      {"time_s,power_mw\n0,1.5\n60,0\n120,2.25\n", ""},
      {"\uFEFFTime [s];Power [mW]\r\n0;1,5\r\n\r\n;\r\n60;0\r\n120;2,25", ""},
      {"\"t (min)\",\"P (\u00B5W)\"\n\"0\",\"1500,0\"\n\"1\",\"0\"\n\"2\",\"2250\"\n", ""},
      {"Roof panel, 2 June\n3 samples were taken here.\n\nt/ms,P/W,\n5,1.5e-3,\n60005,0,\n120005,2.25E-3,\n",
       ""},
      {"TIME_S,POWER (UW)\n0,1500\n60,0\n120,2250\n", ""},
      {"t\uFF08s\uFF09,P\uFF08mW\uFF09\n0,1.5\n60,0\n120,2.25\n", ""},
      {"sep=;\ntime;power\ns;mW\n0;1.5\n60;0\n120;2.25\n", ""},
      {"# time (s)  power (mW)\n  0   1.5\n# paused\n 60\t0\n120   2.25\n", ""},
      {"Samples,3\n0,1.5\n60,0\n120,2.25\n", "unit: mW, time_unit: s"},
      {"0 1,5\n60 0\n120 2,25\n", "unit: mW, time_unit: s"},
      {"0,\t1.5\n60,\t0\n120,\t2.25\n", "unit: mW, time_unit: s"},
      {"1.5\n0\n2.25\n", "unit: mW, period: 1min"},
      {"Power (mW)\n1.5\n0\n2.25\n", "period: 1min"},
      {"1,5\n0\n2,25\n", "unit: mW, period: 1min, decimal: comma"},
      {"9,1.5\n9,0\n8,2.25\n", "unit: mW, period: 1min, column: 2"},
      {"2024\n1.5\n0\n2.25\n", "unit: mW, period: 1min, skip_lines: 1"},
      {",Power (mW),time_s,note\n0,1.5,0\n1,0,60,\"dark, briefly\"\n2,2.25,120\n", "column: power"},
      {"node,a,b,ms\nx,7,1.5,0\nx,7,0,60000\nx,7,2.25,120000\n", "column: b, unit: mW, time_column: 4"},
      {"1700000000000000001,1.5\n1700000060000000001,0\n1700000120000000001,2.25\n",
       "unit: mW, time_unit: ns"},
      {"2024-02-29T23:59:00Z,1.5\n2024-03-01T01:00:00+01:00,0\n2024-03-01T00:01:00.000Z,2.25\n", "unit: mW"},
      {"2023-12-31 23:59 1.5\n2024-01-01 00:00 0\n2024-01-01 00:01 2.25\n", "unit: mW"},
      {"1.2.2024;23:59;1,5\n2.2.2024;00:00;0\n2.2.2024;00:01;2,25\n", "unit: mW"},
      {"1/2/24 11:59 PM,1.5\n1/3/24 12:00 AM,0\n1/3/24 12:01 AM,2.25\n", "unit: mW, date_order: mdy"},
      {"12/1/2024,23:59,1.5\n13/1/2024,0:00,0\n13/1/2024,0:01,2.25\n", "unit: mW"},
      {"Date (MM/DD/YYYY),Clock,P\n1/2/2024,23:59,1.5\n1/3/2024,0:00,0\n1/3/2024,0:01,2.25\n", "unit: mW"},
      {"31-May-2024 23:59,1.5\n1-Jun-2024 00:00,0\n1-Jun-2024 00:01,2.25\n", "unit: mW"},
      // Notes, names and totals.
      {"t_s,p_mw\n0,1.5,,Area,10\n60,0,,Place,roof\n120,2.25\n\nSamples,3\nTaken by hand\n", ""},
      {"Length,3,,0,1.5\nHorizontal Units,s,,60,0\n,,,120,2.25\n", "unit: mW, time_unit: s"},
      {"Length,3,,?,1.5\nSample Interval,60.0,,60,0\n,,,120,2.25\nTotal,,,180,3.75\n", "unit: mW"},
      {"n,p_mw,\n1,1.5,7\n2,0,7\n3,2.25,7\n", "column: p_mw, period: 1min"},
      {"\"P: the power (mW)\",\nt_s,p,\n0,1.5,\n60,0,\n120,2.25,\n", ""},
      {"t_s,p_mw\n0,1.5\nrestarted\nt_s,p_mw\n60,0\n120,2.25\nMean,1.25\n,3.75\n", ""},
      {"name,p_mw\na,1.5\nb,0\nc,2.25\nTotal,3.75\n", "period: 1min"},
      {"t,p_mw\n0,1.5\nlater,0\n120,2.25\nEnergy,225\n", "period: 1min"},
      {"2024\nt_s,p_mw\n0,1.5\n60,0\n120,2.25\n", ""},
      {"\"t_s\" \"p_mw\"\n\"a\" 0 1.5\n\"b\" 60 0\n\"c\" 120 2.25\n", ""},
      {"t_s,\"Power\n(mW)\",note\n0,1.5,\"two\r\n\r\nlines, \"\"so\"\"\"\n60,0,5\" cell\n120,2.25,\"open\n",
       ""},
      {"t_s,p_mw,note\n0,1.5,\"\n60,0,\"\n120,2.25,\"\n", ""},
      {"#,Date Time,\"Temp, C (S/N: 1)\",\"Power, mW (S/N: 1)\"\n1,6/13/24 10:00,20,1.5\n2,6/13/24 "
       "10:01,20,0\n"
       "3,6/13/24 10:02,20,2.25\n",
       ""},
      {"TOA5,roof\nTIMESTAMP,RECORD,P\nTS,RN,mW\n,,Avg\n2024-01-01 00:01,0,1.5\n2024-01-01 00:02,1,0\n"
       "2024-01-01 00:03,2,2.25\n",
       ""},
      {"t_s,p_mw\nTotal,3.75\n0,1.5\n60,0\n120,2.25\n", ""},
      {"place,Year,DOY,Hour,Minute,p_mw\nx,2024,5,0,0,\nx,2024,5,0,1,1.5\nx,2024,5,0,2,0\nx,2024,5,0,3,2."
       "25\n",
       ""},
      {"date,p_mw\n140,2024-05-01 09:00,1.5\n142,2024-05-01 09:01,0\n143,2024-05-01 09:02,2.25\n",
       "column: p_mw"},
      {"\"date\" \"p_mw\"\n\"7\" 2024-05-01 09:00 1.5\n\"8\" 2024-05-01 09:01 0\n\"9\" 2024-05-01 09:02 "
       "2.25\n",
       "column: p_mw"},
      // A number in the prose does not make spaces the separator.
      {"Logging interval: 1 min\nNo.,p_uw\n1,1500\n2,0\n3,2250\n", ""},
      {"Panel 7 of the roof\nt_s\tlamp state\tp_mw\n0\t1\t1.5\n60\t0\t0\n120\t1\t2.25\n", "column: p_mw"},
      {"Panel 7 of the roof\np_mw\n1,5\n0,0\n2,25\n", "period: 1min"},
      // Thousands.
      {"t_s;p_uw\n0;1.500\n60;0\n120;2.250,0\n", ""},
      {"t_s\tp_uw\n0\t1 500\n60\t0\n120\t2\u202F250,0\n", ""},
      {"t_ms,p_uw\n0,1'500\n60'000,0\n120'000,2'250.0\n", ""},
      {"t_s,p_uw\n0,\"1,500\"\n60,0\n120,\"2,250\"\n", "decimal: point"},
      {"t_s,p_nw\n0,\"1,500,000\"\n60,0\n120,\"2,250,000\"\n", ""},
      {"Power (uW)\n1,500.0\n0\n2,250.0\n", "period: 1min"},
      // Times.
      {"Jahr;Monat;Tag;Stunde;Minute;P [mW]\n2023;12;31;23;59;1,5\n2024;1;1;0;0;0\n2024;1;1;0;1;2,25\n", ""},
      {"yy mm dd hh mm p_mw\n99 12 31 23 59 1.5\n00 01 01 00 00 0\n00 01 01 00 01 2.25\n", ""},
      {"Month,Day,Hour,Minute,p_mw\n2,28,23,59,1.5\n2,29,0,0,0\n2,29,0,1,2.25\n", ""},
      {"Year,DOY,CST,p_mw\n2020,366,2359,1.5\n2021,1,0,0\n2021,1,1,2.25\n", "time_unit: hhmm"},
      {"date,hour,min,p_mw\n2024-05-01,9,59,1.5\n2024-05-01,10,0,0\n2024-05-01,10,1,2.25\n", ""},
      {"20240501 2359 1.5\n20240502 0000 0\n20240502 0001 2.25\n",
       "column: 3, unit: mW, time_column: 2, time_unit: hhmm"},
      {"95900,1.5\n100000,0\n100100,2.25\n", "unit: mW, time_unit: hhmmss"},
      {"time,p_mw\n202405010959,1.5\n202405011000,0\n202405011001,2.25\n", ""},
      {"20240501T095900Z,1.5\n20240501T100000Z,0\n20240501T110100+0100,2.25\n", "unit: mW"},
      {"2024-05-01T10:00/PT1M,1.5\n2024-05-01T10:01/PT60S,0\n2024-05-01T10:02/PT1M,2.25\n", "unit: mW"},
      {"Date,p_mw\n45413.41597,1.5\n45413.41667,0\n45413.41736,2.25\n", ""},
      {"Time,p_mw\n45413.4159722222,1.5\n45413.4166666667,0\n45413.4173611111,2.25\n", ""},
      {"Date,Time,p_mw\n45413,0.415972,1.5\n45413,0.416667,0\n45413,0.417361,2.25\n", ""},
      {"45413.4160,1.5\n45413.4167,0\n45413.4174,2.25\n", "unit: mW, time_unit: serial"},
      {"\"May 1, 2024 9:59 AM\",1.5\n\"May 1, 2024 10:00 AM\",0\n\"May 1, 2024 10:01 AM\",2.25\n",
       "unit: mW"},
      {"t,p_mw\n2024-05-01,1.5\n2024-05-01 00:01,0\n2024-05-01 00:02,2.25\n", ""},
      {"23:59,1.5\n00:00,0\n00:01,2.25\n", "unit: mW"},
      {"# Logging interval: 1 min\n1.5\n0\n2.25\n", "unit: mW"},
      {"Time step (ms);60000\nn;p_mw\n1;1,5\n2;0\n3;2,25\n", ""},
      {"Interval,00:01:00\np_mw\n1.5\n0\n2.25\n", ""},
      {"# One sample every 60 s\np_mw\n1.5\n0\n2.25\n", ""},
      {"Wed May  1 09:59:00 2024,1.5\nWed May  1 10:00:00 2024,0\nWed May  1 10:01:00 2024,2.25\n",
       "unit: mW"},
      {"Wed, 01 May 2024 09:59 GMT;1.5\nWed, 01 May 2024 10:00 GMT;0\nWed, 01 May 2024 10:01 GMT;2.25\n",
       "unit: mW"},
      {"2023-10-29 02:59 CEST,1.5\n2023-10-29 02:00 CET,0\n2023-10-29 02:01 CET,2.25\n", "unit: mW"},
      {"0 days 23:59:00,1.5\n1 days 00:00:00,0\n1 days 00:01:00,2.25\n", "unit: mW"},
      {"59:00.5,1.5\n60:00.5,0\n61:00.5,2.25\n", "unit: mW"},
      {"09:59:00:250,1.5\n10:00:00:250,0\n10:01:00:250,2.25\n", "unit: mW"},
      {"2024-05-01_09-59-00,1.5\n2024-05-01_10-00-00,0\n2024-05-01_10-01-00,2.25\n", "unit: mW"},
      {"2024050109:59;1.5\n2024050110:00;0\n2024050110:01;2.25\n", "unit: mW"},
      {"2024-05-01T10:00/10:01,1.5\n2024-05-01T10:01/10:02,0\n2024-05-01T10:02/10:03,2.25\n", "unit: mW"},
      {"Year,DOY,AKST,p_mw\n2020,9,1000,1.5\n2020,9,1001,0\n2020,9,1002,2.25\n", ""},
      {"TIMESTAMP_START,TIMESTAMP_END,P\n202405010959,202405011000,1.5\n202405011000,202405011001,0\n"
       "202405011001,202405011002,2.25\n",
       "unit: mW"},
      // Typical years.
      {"20180131:2359,1.5\n20070201:0000,0\n20070201:0001,2.25\n", "unit: mW"},
      {"20080228:2359,1.5\n20200301:0000,0\n20200301:0001,2.25\n", "unit: mW"},
      {"01/31/1988,23:59,1.5\n01/31/1988,24:00,0\n02/01/1996,00:01,2.25\n", "unit: mW"},
      {"09:59:30,1.5\n10:00:30,0\n10:01:30,2.25\n", "unit: mW"},
  };
  for (const auto& [content, keys] : files) {
    SCOPED_TRACE(content);
    EXPECT_NO_THROW(EXPECT_EQ(replayed(read_lines(content, keys)), "60000:1500 120000:0 180000:2250"));
  }
}

TEST(TextTrace, ConvertsEachKindOfUnitToPower) {
  EXPECT_EQ(replayed(read_lines("3\n-1.5\n", "unit: V, load: 30kohm, period: 1ms")), "1:300 2:75");
  EXPECT_EQ(replayed(read_lines("2\n", "unit: mA, voltage: 3V, period: 1ms")), "1:6000");
  EXPECT_EQ(replayed(read_lines("50\n", "unit: W/m2, area: 4cm2, efficiency: 10%, period: 1ms")), "1:2000");
  EXPECT_EQ(replayed(read_lines("500\n2000\n", "unit: ms")), "500:200 2500:50");
  EXPECT_EQ(replayed(read_lines("2\n", "unit: s, store: 27.54uJ")), "2000:13.77");
  EXPECT_EQ(replayed(read_lines("-10\n", "unit: dBm, period: 1ms")), "1:100");
  EXPECT_EQ(replayed(read_lines("I [10pA]\n200000\n", "voltage: 3V, period: 1ms")), "1:6");
  EXPECT_EQ(replayed(read_lines("0.3\n", "unit: V, scale: 10, load: 30kohm, period: 1ms")), "1:300");
  EXPECT_EQ(
      replayed(read_lines("U (V),I\n2,-3\n", "current_column: I, current_unit: mA, scale: -1, period: 1ms")),
      "1:6000");
  EXPECT_EQ(replayed(read_lines("t_s,e_mJ\n0,4\n2,4\n6,2\n", "")), "2000:2000 6000:1000 10000:500");
  const std::string panel = "area: 10cm2, efficiency: 10%, period: 12h";
  EXPECT_EQ(replayed(read_lines("Light (lux)\n600\n", "efficacy: 300lm/W, " + panel)), "43200000:200");
  for (const char* content : {"H [Wh m-2]\n1200\n", "H (kWh/m\u00B2)\n1.2\n", "H (MJ/m^2)\n4.32\n",
                              "H (J/cm2)\n432\n", "H: sunlight (kW-hr/m^2/day)\nH\n2.4\n"}) {
    EXPECT_EQ(replayed(read_lines(content, panel)), "43200000:10000") << content;
  }
}

TEST(TextTrace, LastsUpToACentury) {
  EXPECT_EQ(read_lines("1950-01-01,1\n2000-01-01,1\n", "unit: mW").duration, std::chrono::days{2 * 18262});
}

TEST(TextTrace, FindsALegendBelowAYearOfRows) {
  std::string content = "t_h,T,G(h)\n";
  for (int hour = 0; hour < 8760; ++hour) content += std::to_string(hour) + ",20,100\n";
  const Recording recording =
      read_lines(content + "\nT: the air (degrees)\nG(h): sunlight (W/m2)\n", "area: 10cm2, efficiency: 10%");
  EXPECT_DOUBLE_EQ(recording.energy_j, 8760 * 36);
}

TEST(TextTrace, TakesFiveDecimalsOfWholeMinutesForASpreadsheetsDates) {
  const char* hours = "Time,p_mw\n45413,1\n45413.04167,1\n45413.08333,1\n45413.125,1\n45413.16667,1\n";
  EXPECT_EQ(read_lines(hours, "").duration, std::chrono::hours{5});
  const char* seconds = "Time,p_mw\n45413,1\n45413.03125,1\n45413.0625,1\n45413.09375,1\n45413.125,1\n";
  EXPECT_TRUE(test::refused([&] { read_lines(seconds, ""); }, 2, {"unit of the times"}));
}

TEST(TextTrace, DoubtsAFirstRowOfCodes) {
  EXPECT_THAT(read_lines("90210 2020 1000\n1 1 5\n1 2 6\n", "column: 3, unit: mW, period: 1min"),
              warns("set skip_lines to 1"));
}

TEST(TextTrace, SaysWhereEvenStepsBreak) {
  std::string content = "t_h,p_mw\n";
  for (int hour = 0; hour < 48; ++hour) content += std::to_string(hour < 10 ? hour : hour + 6) + ",1\n";
  EXPECT_THAT(read_lines(content, ""), warns(":12: time jumps by 420 min"));
  EXPECT_THAT(read_lines("20070131:2300,1\n20150201:0000,1\n", "unit: mW"),
              warns(":2: the days go on in another year"));
}

TEST(TextTrace, KnowsTheArchivesWordsForMissing) {
  for (const std::string marker :
       {"-32768", "-8888", "9999", "9.96921e36", "1e20", "MM", "-1.#IND", "\u221E"}) {
    const Recording recording =
        read_lines("t_h,H (Wh/m2)\n0,100\n1,100\n2," + marker + "\n", "area: 10cm2, efficiency: 10%");
    EXPECT_EQ(replayed(recording), "3600000:10000 7200000:10000") << marker;
    EXPECT_EQ(recording.missing_cut, 1U) << marker;
  }
}

TEST(TextTrace, SaysWhatItLeftOut) {
  EXPECT_THAT(read_lines("t_s,p_mw\n0,1\nrestarted\n1,1\n2,1\nTotal,3\nEnergy,3\nThe end\n", ""),
              warns(":3: this line of text", ":6: this row of totals", ":7: this row below"));
  EXPECT_THAT(read_lines("1\n2\n\n3\n4\n", "unit: mW, period: 1s"), warns(":4: lines without a value"));
  EXPECT_THAT(read_lines("t_s,p_mw,note\n0,1,\"a\n1,1,b\"\n2,1\n", ""), warns(":2: a quoted cell"));
  EXPECT_THAT(read_lines("# dt = 1 ms\nn,p_mw\n0,1\n1,1\n5,1\n", ""), warns(":5: the times are uneven"));
  EXPECT_THAT(read_lines("# dt = 1 ms\nn,p_mw\n0,1\n1,1\n", "time_unit: s"), warns("states a step of 1 ms"));
}

TEST(TextTrace, SaysWhenItBeginsByItsOwnClock) {
  const auto first = [](const char* content, const char* keys) {
    return format_stamp(read_lines(content, keys).first_time.value());
  };
  EXPECT_EQ(
      first("2024-05-01T09:00+02:00,NaN\n2024-05-01T10:00+02:00,1\n2024-05-01T11:00+02:00,1\n", "unit: mW"),
      "2024-05-01 10:00:00");
  EXPECT_EQ(first("Year,DOY,p_mw\n2024,61,1\n1999,62,1\n", "period: 1d"), "2024-03-01 00:00:00");
  EXPECT_EQ(read_lines("09:00,1\n10:00,1\n", "unit: mW").first_time, std::nullopt);
}

TEST(TextTrace, EachSampleHoldsUntilTheNextAndTheLastForOneStep) {
  const Recording recording = read_lines("t_ms,p_uw\n10,4\n11,2\n14,1\n", "");
  EXPECT_EQ(replayed(recording), "1:4 4:2 7:1");
  EXPECT_DOUBLE_EQ(recording.energy_j, 13e-9);
}

TEST(TextTrace, WarnsOfNegativePowerGapsAndAContradictedHeader) {
  const Recording recording = read_lines("t_s,p_mw\n0,1\n1,-2\n2,-1\n500,3\n501,3\n", "unit: uW");
  EXPECT_EQ(replayed(recording), "1000:1 2000:0 500000:0 501000:3 502000:3");
  ASSERT_EQ(recording.warnings.size(), 3U);
  EXPECT_NE(recording.warnings[0].find(":1: the header says mW"), std::string::npos);
  EXPECT_NE(recording.warnings[1].find(":5: time jumps by 498 s"), std::string::npos);
  EXPECT_NE(recording.warnings[2].find(":3: negative power"), std::string::npos);
}

TEST(TextTrace, NeverGuessesButNamesTheLineAndTheKeyThatSettlesIt) {
  struct Case {
    const char* content;
    const char* keys;
    int line;
    const char* cause;
    const char* suggestion;
  };
  const std::vector<Case> cases = {
      {"1\n2\n", "period: 1s", 1, "unit of the values", "set unit"},
      {"1\n2\n", "unit: mW", 1, "no column of times", "set period"},
      {"1\n2\n", "unit: V, period: 1s", 1, "no power without 'load'", "set load"},
      {"1\n2\n", "unit: mW, period: 1s, load: 1ohm", 1, "no use", "remove"},
      {"1\n2\n", "unit: mw, period: 1s", 1, "not a unit", "did you mean 'mW'"},
      {"time,p\n0,1\n1,2\n", "unit: mW", 2, "unit of the times", "time_unit"},
      {"time,p\n1700000000000,1\n1700000060000,2\n", "unit: mW", 2, "unit of the times", "ms if they count"},
      {"0\t1\n2\t1\n1\t1\n", "unit: mW", 3, "backwards", "period"},
      {"t_s,p\n0,1\n\n0,1\n", "unit: mW", 4, "stands still", "period"},
      {"t_s,p\n0,1\n", "unit: mW", 2, "one sample", "period"},
      {"t_s,a,b\n0,1,2\n1,1,2\n", "unit: mW", 2, "which column", "'a' or 'b'"},
      {"t_s,power\n0,1\n1,1\n", "unit: mW, column: powr", 1, "no column 'powr'", "did you mean 'power'"},
      {"t_s,power\n0,1\n1,1\n", "unit: mW, column: 3", 1, "out of range", "1 to 2"},
      {"1.5,2.5\n1.2,2.1\n1.4,2.2\n", "unit: mW, period: 1s", 1, "does not look like time", "set column"},
      {"0,5\n0,7\n0,6\n", "unit: mW, period: 1s", 1, "decimal mark", "set decimal"},
      {"t,p\n0,0,1,5\n0,5,1,7\n", "unit: mW, period: 1s, column: 2", 2, "decimal mark", "set decimal"},
      {"0\t1,234\n1\t2,500\n", "unit: mW, time_unit: s", 1, "thousands", "set decimal"},
      {"0;1,5\n1;1.50\n", "unit: mW, time_unit: s", 2, "decimal mark", "throughout"},
      {"1/2/2024,1\n1/3/2024,1\n", "unit: mW", 2, "day or its month", "date_order"},
      {"2023-02-28,1\n2023-02-29,1\n", "unit: mW", 2, "calendar", "correct"},
      {"t_s,p\n0,oops\n1,1\n2,1\n", "unit: mW", 2, "'oops'", "correct"},
      {"t,p\nabout 0,7\n1,1\n2,1\n", "unit: mW, period: 1s", 2, "'about 0'", "skip_lines to 2"},
      {",7.5\n1,1\n2,1\n", "unit: mW, period: 1s", 1, "starts with ''", "skip_lines to 1"},
      {"t_s,p\n0,1\n#REF!,1\n2,1\n", "unit: mW", 3, "'#REF!'", "correct"},
      {"NaN\nNaN\n", "unit: mW, period: 1s", 1, "every sample is missing", "column"},
      {"1\noops\n2\n", "unit: mW, period: 1s", 2, "'oops'", "correct"},
      {"1\n2\n", "unit: Wh/m3, period: 1s", 1, "not a unit", "Wh/m2"},
      {"1\n2\n", "unit: lx, area: 1cm2, efficiency: 1, period: 1s", 1, "'efficacy'", "300lm/W"},
      {"t,p_mw\n958,1\n959,1\n1000,1\n", "", 2, "unit of the times", "hhmm"},
      {"t,p_mw\n959,1\n960,1\n", "time_unit: hhmm", 3, "not a time of day", "time_unit"},
      {"Year,Month,Day,p_mw\n2023,2,28,1\n2023,2,30,1\n", "", 3, "calendar", "correct"},
      {"t_s,U (V),I\n0,1,1\n", "current_column: I", 1, "unit of the values in column 3", "current_unit"},
      {"1\n#N/A\n2\n", "unit: mW, period: 1s", 2, "1 of 3 samples are missing", "set missing"},
      {"t_s,p\n0,1\n1,\n2,1\n", "unit: mW", 3, "1 of 3 samples are missing", "set missing"},
      {"t_s,p\n0,1.5\n1,2,5\n2,1.5\n3,1.5\n", "unit: mW", 3, "3 cells", "correct"},
      {"t_s,p\n0,1\n1,1\ntwo,2\n3,1\n", "unit: mW", 4, "'two'", "correct"},
      {"0 1 mW\n1 900 uW\n", "unit: mW, time_unit: s", 2, "contradicts", "one unit"},
      {"1\n1e999\n", "unit: mW, period: 1s", 2, "finite", "correct"},
      {"1\n0\n", "unit: s", 2, "charging time", "correct"},
      {"0,1\n4e9,1\n", "unit: mW, time_unit: s", 2, "100 years", "time_unit"},
      {"", "unit: mW", 0, "no samples", "numbers"},
      {"time,power\n", "unit: mW", 1, "no row of numbers", "numbers"},
  };
  for (const Case& each : cases) {
    EXPECT_TRUE(
        test::refused([&] { read_lines(each.content, each.keys); }, each.line, {each.cause, each.suggestion}))
        << each.content;
  }
}

/// Public recordings beside the checkout, against figures computed for them with NumPy.
class PublishedTrace : public testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(folder_)) GTEST_SKIP() << folder_ << " is absent";
  }

  void expect(const char* name, const char* keys, std::uint64_t samples, double seconds, double watts) const {
    const Recording recording = read_with(folder_ / name, keys);
    EXPECT_EQ(recording.samples, samples);
    EXPECT_DOUBLE_EQ(to_seconds(recording.duration), seconds);
    EXPECT_NEAR(recording.energy_j / seconds, watts, watts * 1e-8);
  }

  const std::filesystem::path folder_ = MAGPIE_SOURCE_DIR "/../shared/traces";
};

TEST_F(PublishedTrace, Mementos) {
  expect("mementos_rf_1.txt", "unit: V, load: 30kohm, time_unit: ms", 25274, 25.274, 153.324301e-6);
  expect("mementos_rf_2.txt", "unit: V, load: 30kohm, period: 1ms", 39232, 39.232, 189.251403e-6);
  EXPECT_TRUE(test::refused([&] { read_with(folder_ / "mementos_rf_2.txt", "unit: V, load: 30kohm"); }, 13736,
                            {"backwards", "period"}));
}

TEST_F(PublishedTrace, Solar) {
  expect("nrel_2023jun.txt", "area: 1m2, efficiency: 1", 43200, 2592000, 248.902611);
  expect("tuhh_solar_current.txt", "unit: mA, voltage: 1V, period: 300s", 55872, 16761600, 2.72302115e-3);
  expect("gem5nvp_solar.txt", "unit: uW, period: 10us", 30000, 0.3, 324.776202e-6);
}

}  // namespace
}  // namespace magpie::trace
