#include "trace/columns.h"

#include <fmt/core.h>

#include <algorithm>

#include "trace/calendar.h"

namespace magpie::trace {
namespace {

bool is_stamp(CellKind kind) {
  return kind == CellKind::date || kind == CellKind::clock || kind == CellKind::date_and_clock;
}

std::size_t named_column(const text::Value& key, const Source& source, const Layout& layout) {
  const std::string_view name = text::trim(key.string());
  const std::size_t count = std::max(layout.kinds.size(), layout.titles.size());
  if (std::all_of(name.begin(), name.end(), text::is_digit))
    return key.integer(1, static_cast<std::int64_t>(count)) - 1;
  if (layout.titles.empty()) {
    key.fail(fmt::format("{} has no header", source.file.string()),
             fmt::format("give a number from 1 to {}", count));
  }
  for (const bool exact : {true, false}) {
    std::vector<std::size_t> matches;
    for (std::size_t i = 0; i < layout.titles.size(); ++i) {
      const std::string& title = layout.titles[i];
      const bool alike = text::lower(title) == text::lower(name) ||
                         text::lower(parse_title(title).stem) == text::lower(name);
      if (exact ? title == name : alike) matches.push_back(i);
    }
    if (matches.size() == 1) return matches[0];
    if (!matches.empty())
      key.fail("several columns are called " + text::quote(name), "give a number instead");
  }
  key.fail(fmt::format("{}:{} has no column {}", source.file.string(), layout.header_line, text::quote(name)),
           text::suggest(name, {layout.titles.begin(), layout.titles.end()}));
}

Title title_of(const Layout& layout, std::size_t column) {
  return layout.titles.empty() ? Title{} : parse_title(layout.titles[column]);
}

bool is_titled_as_time(const Title& title) {
  const std::string stem = text::lower(title.stem);
  if (title.unit != nullptr) return title.unit->dimension == text::Dimension::time;
  return stem == "t" || stem.starts_with("time") || stem.ends_with("time") || stem.starts_with("elapsed");
}

/// Finds the times that the keys, the cells or the titles point to.
void find_evident_times(const Source& source, const Layout& layout, std::optional<std::size_t> value,
                        Columns& columns) {
  const text::Value* key = source.given.find("time_column");
  if (key != nullptr) {
    const std::size_t column = named_column(*key, source, layout);
    if (column == value) key->fail("this is the column of values", "name another");
    if (column >= layout.kinds.size() || !is_stamp(layout.kinds[column])) {
      columns.elapsed = column;
      return;
    }
    if (layout.kinds[column] == CellKind::date_and_clock) {
      columns.stamps = {column};
      return;
    }
  }
  const auto add_first = [&](CellKind kind) {
    const auto found = std::find(layout.kinds.begin(), layout.kinds.end(), kind);
    if (found != layout.kinds.end()) columns.stamps.push_back(found - layout.kinds.begin());
  };
  add_first(CellKind::date_and_clock);
  if (!columns.stamps.empty()) return;
  add_first(CellKind::date);
  add_first(CellKind::clock);
  if (!columns.stamps.empty() || layout.kinds.size() == 1) return;
  for (std::size_t i = 0; i < layout.kinds.size() && !columns.elapsed; ++i) {
    if (i != value && is_titled_as_time(title_of(layout, i))) columns.elapsed = i;
  }
}

std::size_t only_value_column(const Source& source, const Layout& layout, Columns& columns) {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < layout.kinds.size(); ++i) {
    if (layout.kinds[i] == CellKind::number && i != columns.elapsed) candidates.push_back(i);
  }
  if (candidates.size() == 1 && layout.kinds.back() != CellKind::garbled) return candidates[0];
  const bool has_time = columns.elapsed || !columns.stamps.empty();
  if (candidates.size() == 2 && !has_time && candidates[0] == 0 && title_of(layout, 0).unit == nullptr) {
    columns.rests_on_presumed_time = true;
    return candidates[1];
  }
  std::vector<std::string> names;
  for (std::size_t i = 0; i < layout.kinds.size(); ++i) {
    names.push_back(layout.titles.empty() ? std::to_string(i + 1) : text::quote(layout.titles[i]));
  }
  throw text::InputError({source.file.string(), layout.first_data_line},
                         "it is not clear which column holds the values",
                         "set column to " + text::either({names.begin(), names.end()}));
}

const text::Unit* value_unit(const Source& source, const Layout& layout, Columns& columns) {
  const text::Unit* stated = title_of(layout, columns.value).unit;
  using enum text::Dimension;
  const bool gives_power =
      stated != nullptr && (stated->dimension == power || stated->dimension == voltage ||
                            stated->dimension == current || stated->dimension == irradiance);
  if (source.unit == nullptr && gives_power) return stated;
  if (source.unit == nullptr) {
    throw text::InputError(
        {source.file.string(), layout.titles.empty() ? layout.first_data_line : layout.header_line},
        "nothing states the unit of the values",
        "set unit, for example to mW, V, mA, W/m2, or s for charging times");
  }
  if (stated != nullptr && stated != source.unit) {
    columns.warnings.push_back(text::located({source.file.string(), layout.header_line},
                                             fmt::format("the header says {}, but the values are read as {}",
                                                         stated->symbol, source.unit->symbol)));
  }
  return source.unit;
}

}  // namespace

Columns choose_columns(const Source& source, const Layout& layout) {
  Columns columns;
  std::optional<std::size_t> value;
  if (const text::Value* key = source.given.find("column")) value = named_column(*key, source, layout);
  find_evident_times(source, layout, value, columns);
  columns.value = value ? *value : only_value_column(source, layout, columns);
  columns.unit = value_unit(source, layout, columns);

  if (columns.stamps.empty() && !columns.elapsed && columns.value != 0) columns.elapsed = 0;
  if (columns.elapsed) {
    const text::Unit* stated = title_of(layout, *columns.elapsed).unit;
    if (stated != nullptr && stated->dimension != text::Dimension::time) stated = nullptr;
    columns.time_unit = source.time_unit == nullptr ? stated : source.time_unit;
  }
  return columns;
}

DateOrder settle_date_order(const Source& source, const Layout& layout, std::size_t column) {
  if (source.date_order) return *source.date_order;
  const std::string title = layout.titles.empty() ? "" : text::lower(layout.titles[column]);
  std::optional<WrittenDate> first;
  std::optional<text::InputError> doubt;
  for (RowReader rows(source, layout); rows.next();) {
    const std::optional<Stamp> stamp = parse_stamp(rows.cell(column));
    if (!stamp || !stamp->date) continue;
    if (stamp->date->order) return *stamp->date->order;
    if (!first) first = stamp->date;
    if (doubt || stamp->date == first) continue;
    doubt.emplace(rows.where(), text::quote(rows.cell(column)) + " may have its day or its month first",
                  "set date_order to dmy or mdy");
  }
  const auto says = [&](std::string_view a, std::string_view b) {
    return title.find(a) != std::string::npos || title.find(b) != std::string::npos;
  };
  if (says("m/d", "mm-dd")) return DateOrder::month_first;
  if (says("d/m", "dd-mm")) return DateOrder::day_first;
  if (doubt) throw text::InputError(*doubt);
  // Within a single day the order makes no difference.
  return DateOrder::day_first;
}

}  // namespace magpie::trace
