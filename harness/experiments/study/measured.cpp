// Recharge times that were measured on real devices, against the models. Nothing here is fitted to them.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "manifest/table_file.h"
#include "run/emulate.h"
#include "study/experiments.h"
#include "text/yaml.h"

namespace magpie::study {
namespace {

namespace fs = std::filesystem;
using manifest::TableFile;

constexpr std::string_view kCaveat =
    " These were measured by H. Brunner (Simba, TU Graz) on other people's boards, with cells in strong "
    "light of 10 klx or "
    "more. They say little about an office, and nothing about the STM32WL33.";
/// Far longer than any of the set-ups takes.
constexpr std::string_view kPatience = "2min";

struct Circuit {
  std::string_view file, title, charger;
  std::string_view leakage;  ///< The quiescent current that the authors state.
};
constexpr std::array<Circuit, 3> kMeasuredCircuits{{
    {"current_source", "a constant current", "direct", "3uA"},
    {"direct_cell", "a cell straight on the capacitor", "direct", "3uA"},
    {"bq25570", "a cell through a BQ25570", "bq25570", "0A"},
}};

/// One row of measurements.
class Measurement {
 public:
  Measurement(const TableFile& table, const TableFile::Line& row) : table_(table), row_(row) {}

  /// Empty if the table has no such column.
  [[nodiscard]] std::string word(std::string_view title) const {
    const auto column = std::ranges::find(table_.titles(), title);
    if (column == table_.titles().end()) return "";
    return std::string(TableFile::cell(table_.cells_of(row_), column - table_.titles().begin()));
  }
  [[nodiscard]] std::optional<double> number(std::string_view title) const {
    const std::string cell = word(title);
    return cell.empty() ? std::nullopt : std::optional{table_.number(row_, cell, title).to_double()};
  }

 private:
  const TableFile& table_;
  const TableFile::Line& row_;
};

/// From the lower threshold to the boot at the upper one, in an ordinary emulation. Nothing if it never
/// boots.
std::optional<double> recharge_s(Lab& lab, const Setup& setup) {
  run::StopWhen booted(std::chrono::milliseconds{10}, [](const run::Emulation& emulation) {
    return emulation.result().devices[1].power.first_boot.has_value();
  });
  const std::optional<TrueTime> boot =
      lab.emulate(setup.load(), {.controls = {&booted}}).devices[1].power.first_boot;
  return boot ? std::optional{to_seconds(*boot)} : std::nullopt;
}

struct Comparison {
  Figure times;
  std::vector<double> errors_percent;
  std::size_t setups = 0, never_started = 0, wrong_about_starting = 0;
};

Comparison compare(Lab& lab, const fs::path& folder, const Circuit& circuit) {
  const fs::path file = folder / fmt::format("recharge_{}.csv", circuit.file);
  TableFile table(file, text::Value::map().put("file", file.string()));
  table.find_rows(3, [](const TableFile::Titles& titles) {
    return std::ranges::find(titles, "off_median_s") != titles.end();
  });
  if (table.titles().empty())
    table.fail(0, "no column is titled off_median_s", "docs/parts.md lists the columns");
  Comparison comparison{
      {fmt::format("measured_{}", circuit.file), fmt::format("Recharging from {}", circuit.title), "Set-up",
       "Time to recharge (s)", Plot::log_bars,
       "Each row that states its measured capacitance and both thresholds. An empty value never starts." +
           std::string(kCaveat),
       "measured"}};
  for (const TableFile::Line* row : table.rows()) {
    const Measurement measurement(table, *row);
    const auto microfarads = measurement.number("c_measured_uF");
    const auto low = measurement.number("v_low_V");
    const auto high = measurement.number("v_high_V");
    if (!microfarads || !low || !high) continue;
    const double lux = measurement.number("lux").value_or(0);
    const std::optional<double> microamperes = measurement.number("source_uA");
    const text::Value cell = text::Value::map()
                                 .put("curves", fs::absolute(folder / "iv_curves.csv").string())
                                 .put("name", measurement.word("cell"));
    const Setup board = Setup{"reporters=1", "protocol.name=aloha", "sink.always_ready=true"}
                            .with("duration", std::string(kPatience))
                            .with("hardware.charger", std::string(circuit.charger))
                            .with("hardware.leakage", std::string(circuit.leakage))
                            .with("hardware.capacitance", *microfarads, "uF")
                            .with("hardware.v_off", *low, "V")
                            .with("hardware.v_initial", *low, "V")
                            .with("hardware.v_boot", *high, "V")
                            .with("hardware.v_max", *high + 0.2, "V");
    const std::optional<double> ours = recharge_s(
        lab, microamperes
                 ? board.with("harvest.current", *microamperes, "uA")
                 : board.with("harvest.light", lux, "lx").with("harvest.cell", text::to_flow_yaml(cell)));
    const std::optional<double> theirs = measurement.number("off_median_s");
    const std::string source =
        microamperes
            ? fmt::format("{:g} uA", *microamperes)
            : fmt::format("{} at {:g} klx", text::replace_all(measurement.word("cell"), "\"", ""), lux / 1e3);
    comparison.times.add("emulated", fmt::format("{}, {:g} uF to {:g} V", source, *microfarads, *high),
                         {ours}, theirs);
    ++comparison.setups;
    comparison.never_started += theirs ? 0 : 1;
    comparison.wrong_about_starting += ours.has_value() != theirs.has_value() ? 1 : 0;
    if (ours && theirs) comparison.errors_percent.push_back(100 * (*ours / *theirs - 1));
  }
  return comparison;
}

}  // namespace

Figures measured_study(Lab& lab) {
  const fs::path& given = lab.options().measurements;
  const fs::path folder = fs::exists(given / "simba") ? given / "simba" : given;
  Figure errors{"measured_error",
                "Error against the measured recharge times",
                "Circuit",
                "Error (%)",
                Plot::bars,
                "Over the set-ups that start both here and in the measurements. A positive bias is too slow. "
                "No figure of a "
                "model was fitted to these rows." +
                    std::string(kCaveat)};
  Figure starting{"measured_starting", "Whether a set-up starts", "Circuit", "Set-ups",
                  Plot::bars,          "The same rows."};
  Figures times;
  for (const Circuit& circuit : kMeasuredCircuits) {
    const Comparison comparison = compare(lab, folder, circuit);
    const std::string name(circuit.file);
    const Estimate size = mean_of(comparison.errors_percent, [](double error) { return std::abs(error); });
    errors.add("mean error", name, size);
    errors.add("bias", name, mean_of(comparison.errors_percent));
    starting.add("compared", name, {static_cast<double>(comparison.setups)});
    starting.add("never started when measured", name, {static_cast<double>(comparison.never_started)});
    starting.add("wrong about starting", name, {static_cast<double>(comparison.wrong_about_starting)});
    times.push_back(comparison.times);
    fmt::print("Recharging from {}: mean error {:.1f}% over {} set-ups; wrong about starting in {} of {}.\n",
               circuit.title, size.value.value_or(0), comparison.errors_percent.size(),
               comparison.wrong_about_starting, comparison.setups);
  }
  fmt::print("{}\n", text::trim(kCaveat));
  times.insert(times.begin(), {errors, starting});
  return times;
}

}  // namespace magpie::study
