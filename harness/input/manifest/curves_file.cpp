#include "manifest/curves_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

#include "catalogue/curves.h"
#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

namespace fs = std::filesystem;
using text::Dimension;
using text::InputError;
using text::Value;

constexpr double kLeastLux = 0.1;
constexpr double kMostLux = 200'000;

struct Sweep {
  std::int64_t line = 0;  ///< Of its first point.
  std::vector<node::IvCurve::Point> points;
};
/// By light; zero where the file states none.
using Sweeps = std::map<double, Sweep>;

std::optional<double> plain_number(std::string_view letters) {
  const std::optional<text::Decimal> number = text::Decimal::take(letters);
  const bool usable = number && letters.empty() && std::isfinite(number->to_double());
  return usable ? std::optional{number->to_double()} : std::nullopt;
}

/// Simba names its files like AM1417_lux300.json. Also reads cell-300lx.csv.
std::optional<double> light_in_name(const fs::path& file) {
  std::string name = text::replace_all(text::lower(file.stem().string()), "lux", "lx");
  std::ranges::replace_if(
      name, [](char letter) { return letter == '-' || letter == ' '; }, '_');
  for (std::string_view word : text::split(name, '_')) {
    if (word.starts_with("lx")) return plain_number(word.substr(2));
    if (word.ends_with("lx")) return plain_number(word.substr(0, word.size() - 2));
  }
  return {};
}

/// {"0": {"0.1": -1.9e-05, ...}}: amperes by volts, under a column's name or a level of light.
Sweeps read_json_curves(const std::string& json, const fs::path& file) {
  const auto refuse = [&](std::int64_t line, std::string cause) {
    throw InputError({file.string(), line}, std::move(cause),
                     R"(Simba's curves are amperes by volts, as in {"0": {"0.5": -4e-05, "2.2": 0}})");
  };
  const auto bound_depth = [&](int depth, auto&&...) {
    if (depth > 2) refuse(0, "the JSON is nested too deeply for curves");
    return true;
  };
  nlohmann::json root;
  try {
    root = nlohmann::json::parse(json, bound_depth);
  } catch (const nlohmann::json::parse_error& error) {
    const auto read = static_cast<std::ptrdiff_t>(std::min(error.byte, json.size() - 1));
    refuse(1 + std::count(json.begin(), json.begin() + read, '\n'), "this is not valid JSON");
  } catch (const nlohmann::json::exception&) {
    refuse(0, "a number in the JSON is out of range");
  }
  Sweeps sweeps;
  for (const auto& [title, series] : root.items()) {
    const double light_lx = root.size() == 1 && light_in_name(file) ? 0 : plain_number(title).value_or(0);
    if (!series.is_object()) refuse(0, text::quote(title) + " holds no curve");
    if (sweeps.contains(light_lx))
      refuse(0, "there are several curves, and their names are not levels of light");
    Sweep& sweep = sweeps[light_lx];
    for (const auto& [key, amperes] : series.items()) {
      if (amperes.is_null()) continue;
      const std::optional<double> volts = plain_number(key);
      if (!volts || !amperes.is_number()) refuse(0, text::quote(key) + " is not a voltage with a current");
      sweep.points.push_back({{volts.value_or(0)}, {amperes.get<double>()}});
    }
  }
  return sweeps;
}

/// Where a quantity stands in a table, and in what unit.
struct CurveColumn {
  std::size_t index = 0;
  const text::Unit* unit = nullptr;
};

/// A title such as "V" is its own unit.
const text::Unit* unit_in(std::string_view title) {
  const trace::Title parsed = trace::parse_title(title);
  if (parsed.unit != nullptr) return parsed.unit;
  return parsed.measure != nullptr ? parsed.measure : text::find_unit(title);
}

/// The columns with a unit of `dimension`; or, if none has, those with one of `words`.
std::vector<CurveColumn> columns_for(const TableFile::Titles& titles, Dimension dimension,
                                     std::initializer_list<std::string_view> words) {
  std::vector<CurveColumn> by_unit;
  std::vector<CurveColumn> by_name;
  for (std::size_t i = 0; i < titles.size(); ++i) {
    const text::Unit* unit = unit_in(titles[i]);
    if (unit != nullptr && unit->dimension == dimension) by_unit.push_back({i, unit});
    if (unit == nullptr && has_word(titles[i], words)) by_name.push_back({i, nullptr});
  }
  return by_unit.empty() ? by_name : by_unit;
}

/// A cell such as "40 uA" has a unit of its own, which wins over its column's.
std::pair<std::string_view, const text::Unit*> with_own_unit(std::string_view cell,
                                                             const text::Unit* of_column) {
  const std::size_t digits = cell.find_last_of("0123456789") + 1;
  const text::Unit* own = text::find_unit(text::trim(cell.substr(digits)));
  // Only a column of light may lack a unit.
  const Dimension wanted = of_column == nullptr ? Dimension::illuminance : of_column->dimension;
  if (digits == 0 || digits == cell.size() || own == nullptr || own->dimension != wanted)
    return {cell, of_column};
  return {cell.substr(0, digits), own};
}

class CurvesTable {
 public:
  explicit CurvesTable(TableFile& table) : table_(table) {
    table.find_rows(2, [](const TableFile::Titles& titles) {
      return !voltages(titles).empty() && !currents(titles).empty();
    });
    if (table.titles().empty())
      table.fail(0, "no titles name a voltage and a current",
                 "title the columns lux, voltage_V and current_uA");
    voltage_ = with_unit(voltages(table.titles()), "voltage", "voltage_V");
    current_ = with_unit(currents(table.titles()), "current", "current_uA");
    light_ =
        only(columns_for(table.titles(), Dimension::illuminance, {"lux", "light", "illuminance"}), "light");
    cell_ = only(columns_for(table.titles(), Dimension::number, {"cell", "part", "name"}), "cell");
  }

  Sweeps read(const Value* wanted) const {
    if (wanted != nullptr && !cell_) wanted->fail("the table has no column of cells", "remove it");
    Sweeps sweeps;
    std::vector<std::string> names;
    for (const TableFile::Line* row : table_.rows()) {
      const trace::Cells cells = table_.cells_of(*row);
      table_.require_width(*row, cells, table_.titles().size());
      const auto number = [&](const CurveColumn& column, std::string_view what) {
        const auto [digits, unit] = with_own_unit(TableFile::cell(cells, column.index), column.unit);
        const text::Decimal written = table_.number(*row, digits, what);
        return (unit == nullptr ? written : unit->to_base(written)).to_double();
      };
      const std::string name(cell_ ? TableFile::cell(cells, cell_->index) : "");
      if (names.size() < catalogue::kMostCurves && std::ranges::find(names, name) == names.end())
        names.push_back(name);
      if (wanted != nullptr && text::lower(name) != text::lower(wanted->string())) continue;
      const double light_lx = light_ ? number(*light_, "light") : 0;
      // A curve in the dark says nothing of what the cell gives.
      if (light_ && light_lx == 0) continue;
      Sweep& sweep = sweeps.try_emplace(light_lx, Sweep{row->number, {}}).first->second;
      sweep.points.push_back({{number(voltage_, "voltage")}, {number(current_, "current")}});
    }
    const text::Names known{names.begin(), names.end()};
    if (wanted != nullptr && sweeps.empty())
      wanted->fail("the table has no such cell", text::suggest(wanted->scalar, known));
    if (wanted == nullptr && names.size() > 1)
      table_.fail(table_.header_line(), "the table has several cells", "set name to " + text::either(known));
    return sweeps;
  }

 private:
  static std::vector<CurveColumn> voltages(const TableFile::Titles& titles) {
    return columns_for(titles, Dimension::voltage, {"voltage", "u"});
  }
  static std::vector<CurveColumn> currents(const TableFile::Titles& titles) {
    return columns_for(titles, Dimension::current, {"current", "i"});
  }

  [[nodiscard]] std::optional<CurveColumn> only(const std::vector<CurveColumn>& columns,
                                                std::string_view what) const {
    if (columns.size() > 1)
      table_.fail(table_.header_line(), fmt::format("several columns could be the {}", what), "keep one");
    return columns.empty() ? std::nullopt : std::optional{columns.front()};
  }

  [[nodiscard]] CurveColumn with_unit(const std::vector<CurveColumn>& columns, std::string_view what,
                                      std::string_view example) const {
    const CurveColumn column = only(columns, what).value_or(CurveColumn{});
    if (column.unit != nullptr) return column;
    table_.fail(table_.header_line(), fmt::format("no title names the {} with its unit", what),
                fmt::format("title its column {}", example));
  }

  const TableFile& table_;
  CurveColumn voltage_, current_;
  std::optional<CurveColumn> light_, cell_;
};

Sweeps read_sweeps(const fs::path& file, const Value& named, const Value* wanted) {
  TableFile table(file, Value::map().put("file", named));
  if (table.lines().empty() || !text::trim(table.lines().front().text).starts_with('{'))
    return CurvesTable(table).read(wanted);
  std::string json;
  std::int64_t line = 1;
  for (const TableFile::Line& each : table.lines())
    json.append(static_cast<std::size_t>(each.number - std::exchange(line, each.number)), '\n')
        .append(each.text);
  return read_json_curves(json + '\n', file);
}

}  // namespace

bool names_files(const Value& curves) {
  return curves.kind == Value::Kind::scalar ||
         (curves.kind == Value::Kind::list && !curves.children.empty() &&
          curves.children.front().kind == Value::Kind::scalar);
}

std::vector<node::IvCurve> read_curves_files(const Value& keys, const fs::path& folder,
                                             std::optional<double> usual_light_lx,
                                             std::vector<std::string>& warnings) {
  const Value& given = keys.require("curves", "my-cell.csv");
  const Value* measured_at = keys.find("measured_at");
  std::map<double, node::IvCurve> curves;
  for (const Value& named : given.kind == Value::Kind::list ? given.items() : std::vector{given}) {
    const fs::path file = folder / named.string();
    Sweeps sweeps = read_sweeps(file, named, keys.find("name"));
    if (sweeps.empty())
      throw InputError({file.string()}, "the file has no curve", "give a row for each point");
    for (auto& [stated_lx, sweep] : sweeps) {
      const text::Location where{file.string(), sweep.line};
      std::optional<double> light = stated_lx != 0 ? std::optional{stated_lx} : light_in_name(file);
      if (stated_lx == 0 && measured_at != nullptr)
        light = measured_at->quantity(Dimension::illuminance, catalogue::kCurveLight);
      if (!light && usual_light_lx.value_or(0) > 0) {
        light = usual_light_lx;
        warnings.push_back(
            text::located(where, fmt::format("nothing says in what light the curve was measured, so it is "
                                             "taken for one at {}. Set measured_at",
                                             text::describe(light.value_or(0), Dimension::illuminance))));
      }
      const double light_lx = light.value_or(0);
      if (light_lx < kLeastLux || light_lx > kMostLux) {
        throw InputError(where,
                         light ? "the light is not from 0.1 lx to 200 klx"
                               : "nothing says in what light the curve was measured",
                         "give a column titled lux, set measured_at, or name the file like cell_lux200.csv");
      }
      const auto nearest = curves.lower_bound(light_lx * (1 - 1e-5));
      if (nearest != curves.end() && nearest->first <= light_lx * (1 + 1e-5))
        throw InputError(where, "two curves are for the same light", "keep one");
      if (curves.size() == catalogue::kMostCurves)
        throw InputError(where, fmt::format("there are more than {} levels of light", catalogue::kMostCurves),
                         "give each curve one level");
      curves.emplace(light_lx,
                     catalogue::curve_from_sweep(light_lx, std::move(sweep.points), where, warnings));
    }
  }
  std::vector<node::IvCurve> sorted;
  sorted.reserve(curves.size());
  for (auto& [light_lx, curve] : curves) {
    if (!sorted.empty() && curve.short_circuit().value < 0.8 * sorted.back().short_circuit().value) {
      given.fail(fmt::format("the cell gives less current at {:g} lx than at {:g} lx", light_lx,
                             sorted.back().light_lx),
                 "check the levels of light, and write them without a mark for thousands");
    }
    sorted.push_back(std::move(curve));
  }
  return sorted;
}

}  // namespace magpie::manifest
