#include "trace/columns.h"

#include <fmt/core.h>

#include <algorithm>

#include "trace/notes.h"

namespace magpie::trace {
namespace {

/// Row names or numbers, which go up by one under no real title.
bool numbers_the_rows(const Layout& layout, std::size_t column) {
  const std::string name = text::lower(layout.name(column));
  if (column != 0 ||
      !(name.size() <= 1 || name == "index" || name == "no." || name == "row" || name == "record"))
    return false;
  const std::vector<double> numbers = layout.numbers(column);
  return numbers.size() > 1 && numbers.back() - numbers[0] + 1 == static_cast<double>(numbers.size()) &&
         std::is_sorted(numbers.begin(), numbers.end());
}

/// Of several, the only one whose title gives the kind of unit that is wanted.
std::optional<std::size_t> only_titled(const Source& source, const Layout& layout,
                                       std::vector<std::size_t> candidates) {
  using enum text::Dimension;
  const bool wants_voltage = source.given.find("current_column") != nullptr;
  std::erase_if(candidates, [&](std::size_t column) {
    if (source.wanted == Wanted::temperature)
      return text::lower(layout.name(column)).find("temp") == std::string::npos;
    const Measure* measure = measure_of(layout, column);
    if (measure == nullptr || measure->dimension == time) return true;
    if (wants_voltage) return measure->dimension != voltage;
    if ((source.wanted == Wanted::light || source.given.find("area") != nullptr) &&
        measure->dimension != irradiance && measure->dimension != illuminance)
      return true;
    return source.unit != nullptr && measure->dimension != source.unit->dimension;
  });
  if (candidates.size() == 1 && source.wanted == Wanted::temperature) return candidates[0];
  // A voltage alone is as often the logger's battery.
  if (candidates.size() != 1 || (!wants_voltage && measure_of(layout, candidates[0])->dimension == voltage))
    return std::nullopt;
  return candidates[0];
}

std::size_t only_value_column(const Source& source, const Layout& layout, Columns& columns) {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < layout.kinds.size(); ++i) {
    const bool is_current = columns.current && columns.current->column == i;
    const bool picks_rows = std::any_of(layout.filters.begin(), layout.filters.end(),
                                        [i](const RowFilter& filter) { return filter.column == i; });
    if (layout.kinds[i] == CellKind::number && !columns.timing.uses(i) && !is_current && !picks_rows)
      candidates.push_back(i);
  }
  const bool has_time = !columns.timing.fields.empty();
  if (has_time && candidates.size() > 1 && numbers_the_rows(layout, candidates[0]))
    candidates.erase(candidates.begin());
  // The end of each row's interval may stand beside its start.
  if (has_time && candidates.size() > 1 && text::lower(layout.name(candidates[0])).starts_with("timestamp"))
    candidates.erase(candidates.begin());
  if (candidates.size() == 1 && layout.kinds.back() != CellKind::garbled) return candidates[0];
  if (candidates.size() == 2 && !has_time && layout.kinds[0] != CellKind::garbled &&
      !layout.title(candidates[0]).has_unit() &&
      (candidates[0] == 0 || (candidates[0] > 1 && layout.kinds[candidates[0] - 1] == CellKind::empty))) {
    columns.rests_on_presumed_time = true;
    return candidates[1];
  }
  if (const std::optional<std::size_t> titled = only_titled(source, layout, candidates)) return *titled;
  std::vector<std::string> names;
  for (std::size_t i = 0; i < layout.kinds.size() && names.size() < kMostColumnsOffered; ++i) {
    if (candidates.size() > 1 && std::find(candidates.begin(), candidates.end(), i) == candidates.end())
      continue;
    const std::string key = layout.key_for(i);
    names.push_back(key == std::to_string(i + 1) ? key : text::quote(key));
  }
  throw text::InputError({source.file.string(), layout.first_data_line},
                         "it is not clear which column holds the values",
                         "set column to " + text::either({names.begin(), names.end()}));
}

/// The key's unit if it is given, or else the file's.
const Measure* choose_unit(const Layout& layout, std::size_t column, const Measure* given,
                           std::string_view advice, std::vector<std::string>& warnings) {
  const Measure* stated = measure_of(layout, column);
  const bool is_time = stated != nullptr && stated->dimension == text::Dimension::time;
  const text::Location header{layout.contents.file.string(),
                              layout.titles.empty() ? layout.first_data_line : layout.header_line};
  if (given == nullptr && stated != nullptr && !is_time) return stated;
  if (given == nullptr)
    throw text::InputError(header, "nothing states the unit of the values in " + layout.describe(column),
                           std::string(advice));
  if (stated != nullptr && stated != given && (!is_time || given->dimension == text::Dimension::time)) {
    warnings.push_back(text::located(header, fmt::format("the header says {}, but the values are read as {}",
                                                         stated->symbol, given->symbol)));
  }
  return given;
}

void find_ranges(const Layout& layout, ValueColumn& values) {
  const std::string stem(layout.title(values.column).stem);
  if (!stem.ends_with('L')) return;
  for (std::size_t i = 0; i < layout.titles.size(); ++i) {
    if (layout.titles[i] == stem + "_valid") values.valid_flag = i;
    const Title title = layout.title(i);
    if (title.stem == stem.substr(0, stem.size() - 1) + "H" && title.measure != nullptr &&
        layout.kind(i) == CellKind::number)
      values.high_range = i;
  }
}

}  // namespace

Reading::Values ValueColumn::described(const Layout& layout) const {
  return {std::string(layout.name(column)), column + 1, std::string(unit->symbol)};
}

Columns choose_columns(const Source& source, const Layout& layout) {
  Columns columns{.warnings = layout.warnings};
  std::vector<std::size_t> keyed;
  const text::Value* value_key = source.given.find("column");
  if (value_key != nullptr) keyed.push_back(named_column(*value_key, layout, columns.warnings));
  if (const text::Value* key = source.given.find("current_column")) {
    const std::size_t column = named_column(*key, layout, columns.warnings);
    if (!keyed.empty() && keyed[0] == column) key->fail("this is the column of voltages", "name another");
    columns.current = {column, choose_unit(layout, column, source.current_unit,
                                           "set current_unit, for example to mA", columns.warnings)};
    if (columns.current->unit->dimension != text::Dimension::current)
      key->fail(fmt::format("its unit is {}, which is no current", columns.current->unit->symbol),
                "name another, or set current_unit");
    find_ranges(layout, *columns.current);
    keyed.push_back(column);
  }
  columns.timing = find_timing(source, layout, keyed, columns.warnings);
  const std::size_t value = value_key != nullptr ? keyed[0] : only_value_column(source, layout, columns);
  columns.value = {
      value,
      choose_unit(layout, value, source.unit,
                  "set unit, for example to mW, V, mA, lx or W/m2; to Wh/m2 if each value is the energy "
                  "of its interval; or to s for charging times",
                  columns.warnings)};
  find_ranges(layout, columns.value);

  const std::size_t first = layout.first_data_column();
  if (columns.timing.fields.empty() && first < value &&
      !(columns.current && columns.current->column == first)) {
    columns.timing = timing_by_number(source, layout, first);
    columns.timing.is_presumed = true;
  }
  return columns;
}

}  // namespace magpie::trace
