// Each remedy that the reader offers for a text file, followed as a user would: to the right samples, or to
// another refusal. misreadings_test.cpp follows those for running totals and for several sensors.
#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "trace/calendar.h"

namespace magpie::trace {
namespace {

/// What nearly every file here has recorded.
constexpr const char* kRight = "60000:1500 120000:0 180000:2250";

struct Remedy {
  std::string file, keys;
  std::string advice;  ///< A phrase of the refusal, or of a warning.
  /// The keys to use instead; or "OLD => NEW", which is replaced in the file.
  std::string step;
  std::string outcome = kRight;  ///< The samples, or "refused: " and a phrase of the refusal.
};

struct Answer {
  std::string samples, said;
};

Answer answer_to(const std::string& file, const std::string& keys) {
  try {
    const Recording recording = read_lines(file, keys);
    Answer answer{replayed(recording)};
    for (const std::string& warning : recording.warnings) answer.said += warning + "\n";
    return answer;
  } catch (const text::InputError& error) {
    return {"", error.what()};
  }
}

void follow(const std::vector<Remedy>& remedies) {
  constexpr std::string_view kArrow = " => ";
  constexpr std::string_view kRefused = "refused: ";
  for (const auto& [file, keys, advice, step, outcome] : remedies) {
    SCOPED_TRACE(testing::Message() << file << "{" << keys << "}, and then " << step);
    EXPECT_THAT(answer_to(file, keys).said, testing::HasSubstr(advice));
    const std::size_t arrow = step.find(kArrow);
    const Answer after =
        arrow == std::string::npos
            ? answer_to(file, step)
            : answer_to(text::replace_all(file, step.substr(0, arrow), step.substr(arrow + kArrow.size())),
                        keys);
    if (outcome.starts_with(kRefused)) {
      EXPECT_EQ(after.samples, "");
      EXPECT_THAT(after.said, testing::HasSubstr(outcome.substr(kRefused.size())));
    } else {
      EXPECT_EQ(after.samples, outcome) << after.said;
    }
  }
}

TEST(Remedies, ForColumnsAndUnits) {
  const std::string bare = "1.5\n0\n2.25\n";
  const std::string both = "t_s,U (V),I\n0,1.5,1\n60,0,1\n120,2.25,1\n";
  const std::string titled = "t_s,power (mW)\n0,1.5\n60,0\n120,2.25\n";
  follow({
      {bare, "period: 1min", "set unit", "period: 1min, unit: mW"},
      {bare, "period: 1min, unit: mw", "did you mean 'mW'", "period: 1min, unit: mW"},
      {"90\n0\n135\n", "period: 1min, unit: Wh/m3", "mJ for the energy", "period: 1min, unit: mJ"},
      {"3\n", "period: 1min, unit: V", "set load", "period: 1min, unit: V, load: 30kohm", "60000:300"},
      {bare, "period: 1min, unit: mA", "set voltage", "period: 1min, unit: mA, voltage: 1V"},
      {bare, "period: 1min, unit: W/m2", "set area", "period: 1min, unit: W/m2, area: 100cm2",
       "refused: set efficiency"},
      {bare, "period: 1min, unit: W/m2, area: 100cm2", "set efficiency",
       "period: 1min, unit: W/m2, area: 100cm2, efficiency: 10%"},
      {"450\n0\n675\n", "period: 1min, unit: lx, area: 100cm2, efficiency: 10%", "set efficacy",
       "period: 1min, unit: lx, area: 100cm2, efficiency: 10%, efficacy: 300lm/W"},
      {titled, "load: 1ohm", "remove it", ""},
      {titled, "scale: 0", "use another factor", "scale: 1"},
      {titled, "column: powr", "use t_s or power (mW)", "column: power (mW)"},
      {titled, "column: 3", "1 to 2", "column: 2"},
      {titled, "column: 2, time_column: 2", "name another", "column: 2, time_column: 1"},
      {"0,1.5\n60,0\n120,2.25\n", "unit: mW, time_unit: s, column: power", "give a number from 1 to 2",
       "unit: mW, time_unit: s, column: 2"},
      {"t_s,P (mW),P (mW)\n0,9,1.5\n60,9,0\n120,9,2.25\n", "column: P", "give a number instead", "column: 3"},
      {"t_s,a,b\n0,9,1.5\n60,9,0\n120,9,2.25\n", "unit: mW", "set column to 'a' or 'b'",
       "unit: mW, column: b"},
      {"t_s,1,2\n0,9,1.5\n60,9,0\n120,9,2.25\n", "unit: mW, column: 2", "write name:2",
       "unit: mW, column: 'name:2'"},
      {"1.5 9.5\n0 9.1\n2.25 9.2\n", "unit: mW, period: 1min", "set column to 1 or 2",
       "unit: mW, period: 1min, column: 1"},
      {both, "current_column: I", "set current_unit", "current_column: I, current_unit: mA"},
      {both, "current_column: I, current_unit: mV", "use one such as mA",
       "current_column: I, current_unit: mA"},
      {both, "column: U, current_column: U, current_unit: mA", "name another",
       "column: U, current_column: I, current_unit: mA"},
      {"t_s,U (V),V2 (V),I (mA)\n0,1.5,9,1\n60,0,9,1\n120,2.25,9,1\n", "column: U, current_column: V2",
       "name another, or set current_unit", "column: U, current_column: I"},
      {"t_s,P (mW),U (V),I (mA)\n0,9,1.5,1\n60,9,0,1\n120,9,2.25,1\n", "column: P, current_column: I",
       "set column to the voltage", "column: U, current_column: I"},
      {"0 1.5 mW\n60 0 mW\n120 2250 uW\n", "unit: mW, time_unit: s", "use one unit", "2250 uW => 2.25 mW"},
      {"1500000000\n0\n2250000000\n", "unit: W, period: 1min", "check the unit", "unit: pW, period: 1min"},
      {"t_s,p_mw\n0,-1.5\n60,-1\n120,-2.25\n", "", "set scale to -1", "scale: -1",
       "60000:1500 120000:1000 180000:2250"},
      {"t_s,E (J)\n0,90000000\n60,90000000.09\n120,90000000.09\n180,90000000.225\n", "", "set total",
       "total: true"},
      {"t_s,a,b\n0,NaN,1.5\n60,NaN,0\n120,NaN,2.25\n", "unit: mW, column: a", "right column",
       "unit: mW, column: b"},
      {"t_s,kind,p_mw\n0,a,1.5\n60,a,0\n120,a,2.25\n", "where: kind", "for example, sensor=window",
       "where: kind=a"},
  });
}

TEST(Remedies, ForNumbersAndRows) {
  const std::string even = "unit: mW, period: 1min";
  const std::string timed = "unit: mW, time_unit: s";
  follow({
      {"1,5\n0,0\n2,25\n", even, "set decimal to comma if there is one column", even + ", decimal: comma"},
      {"7,15\n7,0\n7,22\n", even, "or to point if commas part columns", even + ", decimal: point, column: 2",
       "60000:15000 120000:0 180000:22000"},
      {"0\t1,500\n60\t0\n120\t2,250\n", timed, "set decimal to comma", timed + ", decimal: comma"},
      {"0\t1,500\n60\t0\n120\t2,250\n", "unit: uW, time_unit: s", "to point if commas group thousands",
       "unit: uW, time_unit: s, decimal: point"},
      {"0;1,5\n60;0\n120;2.25\n", timed, "use one decimal mark", "2.25 => 2,25"},
      {"0;1,5\n60;0\n120;2.25\n", timed, "or set decimal", timed + ", decimal: comma",
       "refused: decimal mark"},
      {"0;1,5\n60;0\n120;2.25\n", timed, "or set decimal", timed + ", decimal: point",
       "refused: decimal mark"},
      {"1.5\noops\n2.25\n", even, "correct it", "oops => 0"},
      // An empty line would be passed over, and the later samples would come a minute early.
      {"1.5\noops\n2.25\n", even + ", missing: dark", "write NaN", "oops => NaN"},
      {"1.5\n1e999\n2.25\n", even + ", missing: dark", "write NaN", "1e999 => NaN"},
      {"1.5\n1.5\n\n2.25\n2.25\n", even + ", missing: dark", "write NaN where", "\n\n => \nNaN\n",
       "60000:1500 120000:1500 180000:0 240000:2250 300000:2250"},
      {"1.5\nNaN\n2.25\n", even, "to dark if nothing was harvested", even + ", missing: dark"},
      {"1.5\nNaN\n2.25\n", even, "set missing to hold", even + ", missing: hold",
       "60000:1500 120000:1500 180000:2250"},
      {"NaN\n1.5\nNaN\n", even, "cut off the start; set missing to dark", even + ", missing: dark",
       "60000:0 120000:1500 180000:0"},
      {"t_s,p_mw\n0,1.5\n60,0\n90,2,5\n120,2.25\n", "", "correct or remove it", "90,2,5\n => "},
      {"t,p_mw\nabout 0,7\n0,1.5\n60,0\n120,2.25\n", "period: 1min", "set skip_lines to 2",
       even + ", skip_lines: 2"},
      {"90210 2020 1000\n1 1 1.5\n1 2 0\n1 3 2.25\n", even + ", column: 3", "set skip_lines to 1",
       even + ", column: 3, skip_lines: 1"},
      {"1\n0\n2\n", "unit: s", "correct or remove it", "0\n => ", "1000:100 3000:50"},
      {"1\nNaN\n2\n", "unit: s", "set missing to hold", "unit: s, missing: dark", "refused: use hold"},
      {"1\nNaN\n2\n", "unit: s, missing: dark", "use hold", "unit: s, missing: hold",
       "1000:100 2000:100 4000:50"},
      {"500\n590\n70000\n590\n725\n", "unit: mJ, period: 1min, total: true", "correct or remove that row",
       "70000 => 590", "60000:1500 120000:0 180000:0 240000:2250"},
  });
}

TEST(Remedies, ForTimes) {
  const std::string dated = "time,p_mw\n2031-02-28 23:59,1.5\nX,0\n2031-03-01 00:01,2.25\n";
  const auto with = [&](const char* middle) { return text::replace_all(dated, "X", middle); };
  follow({
      {"1.5\n0\n2.25\n", "unit: mW", "set period", "unit: mW, period: 1min"},
      {"t_s,p_mw\n0,1.5\n", "", "set period", "period: 1min", "60000:1500"},
      {"1.5\n0\n2.25\n", "unit: mW, time_unit: hhmm, column: 1", "remove it", "unit: mW, period: 1min"},
      {"t,p_mw\n0,1.5\n60,0\n120,2.25\n", "", "set time_unit", "time_unit: s"},
      {"t,p_mw\n0,1.5\n60,0\n120,2.25\n", "", "or set period", "period: 1min"},
      {"t,p_mw\n120,2.25\n60,0\n0,1.5\n", "", "set time_unit", "time_unit: s"},
      {"t,p_mw\n1930262400000,1.5\n1930262460000,0\n1930262520000,2.25\n", "", "ms if they count from 1970",
       "time_unit: ms"},
      {"t,p_mw\n958,1.5\n959,0\n1000,2.25\n", "", "to hhmm", "time_unit: hhmm"},
      {"t,p_mw\n45413.4160,1.5\n45413.4167,0\n45413.4174,2.25\n", "", "to serial", "time_unit: serial"},
      {"t,p_mw\n0,1.5\n60,0\n120,2.25\n", "time_unit: hhmm", "correct the row, or time_unit", "time_unit: s"},
      {"t,p_mw\n0,1.5\n60000000000,0\n120000000000,2.25\n", "time_unit: s", "check period or time_unit",
       "time_unit: ns"},
      {"120 2.25\n60 0\n0 1.5\n", "unit: mW, period: 1min, column: 2", "newest row is first, set time_column",
       "unit: mW, period: 1min, column: 2, time_column: 1"},
      {"# dt = 1 s\nn,p_mw\n0,1\n1,2\n5,3\n", "", "set time_unit to follow them", "time_unit: s",
       "1000:1000 5000:2000 9000:3000"},
      {"# dt = 0.1 ns\np_mw\n1.5\n0\n2.25\n", "", "set period to stretch it", "period: 1min"},
      {"t_s,p_mw\n0,1.5\n0,0\n0,2.25\n", "", "Set period only if the clock is too coarse", "period: 1min"},
      {"t_s,fine (ms),p_mw\n0,0,1.5\n0,60000,0\n0,120000,2.25\n", "column: p_mw, time_column: 1",
       "or time_column", "column: p_mw, time_column: 2"},
      {"t_s,p_mw\n0,1.5\n120,2.25\n60,0\n", "", "sort the rows", "120,2.25\n60,0 => 60,0\n120,2.25"},
      {"time,p_mw\n2031-10-26 02:59,1.5\n2031-10-26 02:00,0\n2031-10-26 02:01,2.25\n", "",
       "clock was put back", "period: 1min"},
      {"1/2/24 23:59,1.5\n1/3/24 0:00,0\n1/3/24 0:01,2.25\n", "unit: mW", "set date_order",
       "unit: mW, date_order: mdy"},
      {"1/2/24 23:59,1.5\n2/2/24 0:00,0\n2/2/24 0:01,2.25\n", "unit: mW", "set date_order",
       "unit: mW, date_order: dmy"},
      {with("2031-02-29 00:00"), "", "correct the row", "02-29 => 03-01"},
      {with("2031-02-29 00:00"), "", "or set period", "period: 1min"},
      {"time,p_mw\n2031-03-01 00:02,3\n2031-03-01 00:01,2.25\n2031-02-29 00:00,0\n2031-02-28 23:59,1.5\n", "",
       "or set period", "period: 1min", kRight + std::string(" 240000:3000")},
      {with("2031-03-01T00:00/PT1M"), "", "or set period", "period: 1min"},
      {"Year,Month,Day,Hour,Minute,p_mw\n2031,2,28,23,59,1.5\n2031,2,28,23,99,0\n2031,3,1,0,1,2.25\n", "",
       "or set period", "period: 1min"},
      {"t_s,p_mw\n0,1.5\n#REF!,0\n120,2.25\n", "", "or set period", "period: 1min"},
      {"t_s,p_mw\n0,1.5\n1e40,0\n120,2.25\n", "", "correct the row", "1e40 => 60"},
      {"t_s,p_uw\n0,1\n1,2\n2,3\n3,4\n4,5\n900,6\n901,7\n", "", "set missing to dark", "missing: dark",
       "1000:1 2000:2 3000:3 4000:4 5000:5 900000:0 901000:6 902000:7"},
  });
  // Two times do not show that a whole file runs backwards.
  EXPECT_THAT(
      read_lines("time,p_mw\n2031-03-01 00:01,2\n2031-02-29 00:00,0\n2031-02-28 23:59,1\n", "period: 1min"),
      warns("time runs backwards"));
}

TEST(Remedies, ForJson) {
  const std::string dated =
      R"({"p": {"2031-03-01T00:01:00": 2.25, "2031-03-01T00:00:00": 0, "2031-02-28T23:59:00": 1.5}})";
  const std::string numbered = R"({"p": {"0": 1.5, "120": 2.25, "60": 0}})";
  follow({
      {numbered, "area: 1cm2, efficiency: 1", "set column to p", "column: p", "refused: set unit"},
      {numbered, "column: p", "set unit", "column: p, unit: mW"},
      {numbered, "column: p, period: 1min", "set unit", "column: p, unit: mW, period: 1min"},
      {dated, "column: p", "set unit", "column: p, unit: mW"},
      {dated, "column: p, period: 1min", "set unit", "column: p, unit: mW, period: 1min"},
      {R"({"p": {"c": 1.5, "b": 0, "a": 2.25}})", "column: p, unit: mW", "set period",
       "column: p, unit: mW, period: 1min"},
      {R"({"p": {"0": 1.5, "60": "off", "120": 2.25}})", "column: p, unit: mW", "correct it", "\"off\" => 0"},
      {numbered, "column: p, unit: mW, decimal: point", "remove it", "column: p, unit: mW"},
  });
  EXPECT_EQ(format_stamp(read_lines(dated, "column: p, unit: mW").first_time.value()), "2031-02-28 23:59:00");
}

}  // namespace
}  // namespace magpie::trace
