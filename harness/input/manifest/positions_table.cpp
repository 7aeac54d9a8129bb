// A table of positions. With a column of times, as in Cooja's mobility files, a device may have several rows.
#include <fmt/core.h>

#include <array>
#include <map>
#include <numeric>
#include <set>

#include "manifest/positions_file.h"
#include "manifest/table_file.h"

namespace magpie::manifest {
namespace {

using Column = std::optional<std::size_t>;
using Grid = PositionsFile::Grid;

struct PositionColumns {
  Column id, time;
  std::array<Column, 3> axes;
  Grid grid = Grid::site;

  [[nodiscard]] bool has_plan() const { return axes[0] && axes[1]; }
};

/// "X position (m)" and "pos_x" are both x.
std::string bare_title(std::string_view title) {
  std::string name = text::lower(trace::parse_title(title).stem);
  name.resize(std::min(name.find_first_of("(["), name.size()));
  std::erase_if(name,
                [](char letter) { return letter == ' ' || letter == '_' || letter == '-' || letter == '.'; });
  for (const std::string_view filler : {"position", "pos", "coordinate", "coord", "location"})
    name = text::replace_all(name, filler, "");
  return name;
}

Column first_titled(const TableFile::Titles& titles, const std::function<bool(const std::string&)>& matches) {
  const auto found = std::find_if(titles.begin(), titles.end(), matches);
  return found == titles.end() ? std::nullopt : Column(found - titles.begin());
}

Column id_column(const TableFile::Titles& titles, const PositionColumns& others) {
  Column id;
  for (std::size_t i = 0; i < titles.size(); ++i) {
    const text::Names names = {"id",     "node",     "nodeid", "device", "deviceid",
                               "sensor", "sensorid", "mote",   "moteid"};
    // A column that says "id" outranks one that may hold a name.
    if (std::find(names.begin(), names.end(), bare_title(titles[i])) != names.end() &&
        (!id || text::lower(titles[i]).ends_with("id")))
      id = i;
  }
  if (id) return id;
  if (others.time != 0U && std::find(others.axes.begin(), others.axes.end(), 0U) == others.axes.end())
    return 0;
  return first_titled(titles, [](const std::string& title) {
    return has_word(title, {"id", "name", "label", "mac", "eui", "serial"});
  });
}

PositionColumns position_columns(const TableFile::Titles& titles) {
  const auto called = [&](std::initializer_list<std::string_view> names) {
    return first_titled(titles, [&](const std::string& title) {
      return std::find(names.begin(), names.end(), bare_title(title)) != names.end();
    });
  };
  const auto with_word = [&](std::initializer_list<std::string_view> words) {
    return first_titled(titles, [&](const std::string& title) { return has_word(title, words); });
  };
  const Column z = called({"z"}) ? called({"z"}) : called({"height"});
  const Column altitude = z ? z : with_word({"altitude", "alt", "elevation", "elev", "ele"});
  PositionColumns columns{.axes = {called({"x"}), called({"y"}), z}};
  if (!columns.has_plan()) {
    columns.axes = {with_word({"longitude", "lon", "lng", "long"}), with_word({"latitude", "lat"}), altitude};
    columns.grid = Grid::degrees;
  }
  if (!columns.has_plan()) {
    columns.axes = {called({"easting", "east"}), called({"northing", "north"}), altitude};
    columns.grid = Grid::national;
  }
  if (!columns.has_plan()) {
    columns.axes = {with_word({"x"}), with_word({"y"}), with_word({"z"})};
    columns.grid = Grid::site;
  }
  if (columns.axes[0] == columns.axes[1]) return {};
  columns.time = first_titled(titles, is_time_title);
  columns.id = id_column(titles, columns);
  return columns;
}

class PositionsTable {
 public:
  PositionsTable(TableFile& table, const text::Value& keys, ReadFor use)
      : table_(table), keys_(keys), use_(use) {}

  PositionsFile read() {
    table_.find_rows(2, [](const TableFile::Titles& titles) { return position_columns(titles).has_plan(); });
    rows_ = table_.rows();
    if (rows_.empty()) {
      table_.fail(table_.lines().empty() ? 0 : table_.lines().back().number, "the file holds no positions",
                  "write a row for each device, under titles such as id,x,y or id,latitude,longitude");
    }
    columns_ = position_columns(table_.titles());
    if (table_.titles().empty()) columns_.id = 0;
    drop_totals();
    if (table_.titles().empty()) presume_columns();
    if (use_ == ReadFor::positions && !repeats_an_id()) columns_.time.reset();
    file_.grid = columns_.grid;
    drop_unplaced();
    drop_unused_z();
    find_units();
    read_tracks();
    refuse_degrees();
    return std::move(file_);
  }

 private:
  [[nodiscard]] std::string_view cell(const TableFile::Line* row, Column column) const {
    return column ? TableFile::cell(table_.cells_of(*row), *column) : "";
  }

  /// Among names, "Grand Hall" and "Max" are devices like any other.
  void drop_totals() {
    if (columns_.id != 0U) return;
    const bool are_numbered = number_in(cell(rows_[0], 0)).has_value();
    const auto is_total = [&](const TableFile::Line* row) {
      const std::string_view first = cell(row, 0);
      return are_numbered ? trace::names_a_total(first) : text::lower(first) == "total";
    };
    rows_.erase(std::remove_if(rows_.begin() + 1, rows_.end(), is_total), rows_.end());
  }

  [[nodiscard]] bool repeats_an_id() const {
    std::set<std::string> ids;
    return columns_.id && std::any_of(rows_.begin(), rows_.end(), [&](const TableFile::Line* row) {
             return !ids.insert(plain_id(cell(row, columns_.id))).second;
           });
  }

  /// Cooja's mobility files have node, time, x and y between spaces, and begin at time zero.
  void presume_columns() {
    const std::size_t width = table_.cells_of(*rows_[0]).size();
    const auto is_at_zero = [this](const TableFile::Line* row) {
      const std::optional<text::Decimal> time = number_in(cell(row, 1));
      return time && time->digits == 0;
    };
    const bool is_spaced = table_.separator() == trace::kWhitespace || table_.separator() == '\t';
    const bool moves = use_ == ReadFor::waypoints || (is_spaced && is_at_zero(rows_[0]) && repeats_an_id());
    file_.may_be_upright =
        !moves && is_spaced && width == 4 && std::all_of(rows_.begin(), rows_.end(), is_at_zero);
    if ((moves && (width == 4 || width == 5)) || file_.may_be_upright) {
      columns_ = {0, 1, {2, 3, width == 5 ? Column(4) : std::nullopt}};
      file_.ids_are_indices = true;
    } else if (use_ == ReadFor::positions && (width == 3 || width == 4)) {
      columns_ = {0, std::nullopt, {1, 2, width == 4 ? Column(3) : std::nullopt}};
    } else {
      table_.fail(
          rows_[0]->number, fmt::format("the row has {} cells, and no titles say which they are", width),
          fmt::format(
              "add a line of titles such as {}; part the cells with semicolons if commas are decimal marks",
              use_ == ReadFor::positions ? "id,x,y,z" : "id,time,x,y"));
    }
  }

  /// Registers of devices often list some whose place is unknown. The first row may be the sink's, so it
  /// stays.
  void drop_unplaced() {
    if (columns_.grid == Grid::site) return;
    const auto is_unplaced = [this](const TableFile::Line* row) {
      return trace::says_missing(cell(row, columns_.axes[0])) &&
             trace::says_missing(cell(row, columns_.axes[1]));
    };
    const auto first = std::find_if(rows_.begin() + 1, rows_.end(), is_unplaced);
    if (first == rows_.end()) return;
    const text::Location where = table_.at((*first)->number);
    const auto kept = std::remove_if(first, rows_.end(), is_unplaced);
    const auto more = rows_.end() - kept - 1;
    file_.warnings.push_back(
        text::located(where, "this row has no position, and is left out" +
                                 (more == 0 ? "" : fmt::format(", with {} more", more))));
    rows_.erase(kept, rows_.end());
  }

  /// A column that is left empty throughout is no column, and maps often know the altitude of only some
  /// places.
  void drop_unused_z() {
    if (!columns_.axes[2] || table_.titles().empty()) return;
    const auto lacks_z = [this](const TableFile::Line* row) {
      return trace::says_missing(cell(row, columns_.axes[2]));
    };
    const auto first = std::find_if(rows_.begin(), rows_.end(), lacks_z);
    const bool is_unused = std::all_of(rows_.begin(), rows_.end(), lacks_z);
    if (first == rows_.end() || (!is_unused && columns_.grid == Grid::site)) return;
    if (!is_unused)
      file_.warnings.push_back(
          text::located(table_.at((*first)->number), "this row has no altitude, so none is used"));
    columns_.axes[2].reset();
  }

  void find_units() {
    const text::Unit* given = nullptr;
    if (const text::Value* unit = keys_.find("unit")) {
      const text::Names symbols = text::unit_symbols(text::Dimension::length);
      given = text::find_unit(symbols.at(unit->choice(symbols)));
    }
    const bool is_in_metres = columns_.time || columns_.grid != Grid::site;
    for (std::size_t axis = columns_.grid == Grid::degrees ? 2 : 0; axis < 3 && columns_.axes.at(axis);
         ++axis) {
      const std::string_view title = table_.title(*columns_.axes.at(axis));
      const text::Unit* titled = trace::parse_title(title).unit;
      const std::string plain = text::lower(title);
      if (titled != nullptr
              ? titled->dimension != text::Dimension::length || (given != nullptr && given != titled)
              : plain.find("ft") != std::string::npos || plain.find("feet") != std::string::npos ||
                    plain.find("deg") != std::string::npos) {
        table_.fail(table_.header_line(),
                    fmt::format("the column {} is not in {}", text::quote(title),
                                given == nullptr ? "a metric length" : given->symbol),
                    "use mm, cm, m or km, and the same in the manifest's 'unit'; title degrees latitude and "
                    "longitude");
      }
      if (titled == nullptr && !is_in_metres) std::ignore = keys_.require("unit", "m");
      exponents_.at(axis) = titled != nullptr ? titled->exponent : given != nullptr ? given->exponent : 0;
    }
  }

  /// 47.3, 47.3° or 47.3 N.
  [[nodiscard]] double degrees(const TableFile::Line& row, std::string_view written, bool is_latitude) const {
    const bool is_negative = written.ends_with(is_latitude ? 'S' : 'W');
    if (is_negative || written.ends_with(is_latitude ? 'N' : 'E'))
      written = text::trim(written.substr(0, written.size() - 1));
    if (constexpr std::string_view kSign = "\u00B0"; written.ends_with(kSign))
      written.remove_suffix(kSign.size());
    const double value = table_.number(row, written, is_latitude ? "latitude" : "longitude").to_double();
    return is_negative ? -std::abs(value) : value;
  }

  [[nodiscard]] Position position_in(const TableFile::Line& row, const trace::Cells& cells) const {
    const bool is_titled = !table_.titles().empty();
    if (!is_titled && !columns_.axes[2] && cells.size() == *columns_.axes[1] + 2 && number_in(cells.back()))
      table_.fail(row.number, "the row has a z, and the first has none", "give every row one, or none");
    table_.require_width(row, cells, is_titled ? table_.titles().size() : *columns_.axes[1] + 2);
    std::array<double, 3> values{};
    for (std::size_t axis = 0; axis < 3 && columns_.axes.at(axis); ++axis) {
      const std::string_view written = TableFile::cell(cells, *columns_.axes.at(axis));
      if (columns_.grid == Grid::degrees && axis < 2) {
        values.at(axis) = degrees(row, written, axis == 1);
        continue;
      }
      const text::Decimal number = table_.number(row, written, std::string_view("xyz").substr(axis, 1));
      values.at(axis) = text::Decimal{number.digits, number.exponent + exponents_.at(axis)}.to_double();
    }
    return {values[0], values[1], values[2]};
  }

  void read_tracks() {
    if (use_ == ReadFor::waypoints && !columns_.time)
      table_.fail(table_.header_line(), "no column holds the times", "add one, titled time");
    const std::vector<Nanos> times =
        columns_.time ? table_.times(rows_, *columns_.time).of_rows : std::vector<Nanos>(rows_.size());
    std::map<std::string, std::size_t> track_of;
    std::vector<std::vector<Route::Waypoint>> points;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const TableFile::Line& row = *rows_[i];
      const trace::Cells cells = table_.cells_of(row);
      const std::string id = columns_.id ? plain_id(TableFile::cell(cells, *columns_.id)) : "";
      if (columns_.id && id.empty())
        table_.fail(row.number, "the row has no ID", "correct the row, or start it with # to leave it out");
      const std::size_t track =
          columns_.time ? track_of.emplace(id, points.size()).first->second : points.size();
      if (track == points.size()) {
        file_.tracks.push_back({{id, table_.at(row.number)}});
        points.emplace_back();
      }
      points[track].push_back({times[i], position_in(row, cells)});
    }
    for (std::size_t track = 0; track < points.size(); ++track) {
      std::stable_sort(points[track].begin(), points[track].end(),
                       [](const auto& a, const auto& b) { return a.at < b.at; });
      for (const auto& [at, position] : points[track]) file_.tracks[track].add(at, position);
    }
  }

  /// Taken for metres, a whole district would lie within a hand's breadth, far from the origin. A region
  /// would fill a room, but with finer decimals than anybody measures.
  void refuse_degrees() const {
    if (file_.grid != Grid::site || exponents_[0] != 0 || columns_.time || file_.tracks.size() < 2) return;
    const Position& first = file_.tracks[0].points[0].position;
    double extent = 0;
    bool is_fine = false;
    for (const Track& track : file_.tracks) {
      const Position& place = track.points[0].position;
      extent = std::max({extent, std::abs(place.x_m - first.x_m), std::abs(place.y_m - first.y_m)});
      is_fine = is_fine || std::abs(std::remainder(place.x_m, 1e-4)) > 1e-9;
    }
    const auto [nearer, further] = std::minmax({std::abs(first.x_m), std::abs(first.y_m)});
    const bool is_cramped =
        (extent < 1 && further >= 20 * extent) || (is_fine && extent < 5 && further >= 8 * extent);
    if (extent == 0 || !is_cramped || further < 5 || further > 180 || nearer > 90) return;
    table_.fail(rows_[0]->number,
                fmt::format("the devices would all be within {} of the first, so these look like degrees",
                            text::describe(extent, text::Dimension::length)),
                "title the columns latitude and longitude; or if they are lengths, give them in cm");
  }

  TableFile& table_;
  const text::Value& keys_;
  ReadFor use_;
  std::vector<const TableFile::Line*> rows_;
  PositionColumns columns_;
  std::array<int, 3> exponents_{};  ///< By axis: the power of ten that gives metres.
  PositionsFile file_;
};

}  // namespace

PositionsFile read_positions_table(TableFile& table, const text::Value& keys, ReadFor use) {
  return PositionsTable(table, keys, use).read();
}

}  // namespace magpie::manifest
