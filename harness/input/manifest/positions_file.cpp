#include "manifest/positions_file.h"

#include <fmt/core.h>

#include <array>
#include <map>
#include <optional>

#include "text/line_reader.h"
#include "trace/cells.h"
#include "trace/contents.h"

namespace magpie::manifest {
namespace {

constexpr text::LineReader::Limits kTableLimits{.file_bytes = std::uint64_t{16} << 20U,
                                                .line_bytes = std::size_t{1} << 16U};
constexpr std::size_t kMostTableLines = 100'000;
constexpr std::array<std::string_view, 4> kRoles{"ID", "x", "y", "z"};

struct TableLine {
  std::int64_t number;
  std::string text;
};

std::optional<text::Decimal> number_in(std::string_view cell) {
  const std::optional<text::Decimal> with_point = trace::parse_number(cell, '.');
  return with_point ? with_point : trace::parse_number(cell, ',');
}

/// Thousands too, which must not help to choose the separator: "1,234.5" is sooner two cells.
std::optional<text::Decimal> coordinate_in(std::string_view cell) {
  if (const std::optional<text::Decimal> plain = number_in(cell)) return plain;
  const std::optional<text::Decimal> with_point = trace::parse_grouped(cell, '.');
  return with_point ? with_point : trace::parse_grouped(cell, ',');
}

std::size_t numbers_in(const trace::Cells& cells) {
  return static_cast<std::size_t>(std::count_if(
      cells.begin(), cells.end(), [](std::string_view cell) { return number_in(cell).has_value(); }));
}

/// The place in kRoles of a column with this title.
std::optional<std::size_t> role_of(std::string_view title) {
  std::string name = text::lower(trace::parse_title(title).stem);
  name.resize(std::min(name.find_first_of("(["), name.size()));
  std::erase_if(name,
                [](char letter) { return letter == ' ' || letter == '_' || letter == '-' || letter == '.'; });
  for (const std::string_view filler : {"position", "pos", "coordinate", "coord"})
    name = text::replace_all(name, filler, "");
  for (const std::string_view id : {"id", "node", "nodeid", "device", "deviceid", "sensor", "sensorid"}) {
    if (name == id) return 0;
  }
  if (name == "x") return 1;
  if (name == "y") return 2;
  if (name == "z" || name == "height") return 3;
  return {};
}

class PositionsReader {
 public:
  PositionsReader(const std::filesystem::path& file, const text::Value& keys)
      : file_(file.string()), keys_(keys) {
    text::require_readable(file, keys.require("file", "positions.csv").where);
    // A pipe cannot be looked into first.
    const bool may_be_packed = std::filesystem::is_regular_file(file);
    trace::Records reader(
        may_be_packed ? trace::contents_of({.given = keys, .file = file}) : trace::Contents{file},
        kTableLimits);
    while (const std::optional<std::string_view> line = reader.next()) {
      if (line->find_first_not_of(" \t,;|\"") == std::string_view::npos || line->starts_with("```")) continue;
      if (lines_.size() == kMostTableLines)
        fail(reader.line(), fmt::format("there are more than {} lines", kMostTableLines),
             "list each device once");
      lines_.push_back({reader.line(), std::string(*line)});
    }
  }

  std::vector<PositionRow> read() {
    choose_separator();
    const auto first = find_first_row();
    drop_unused_z(first);
    find_units();
    std::vector<PositionRow> rows;
    std::map<std::size_t, std::int64_t> line_of;
    for (auto line = first; line != lines_.end(); ++line) {
      if (trace::is_comment(line->text) || line->text == header_) continue;
      if (is_total(*line)) continue;
      const PositionRow& row = rows.emplace_back(read_row(*line));
      if (const auto [earlier, is_new] = line_of.emplace(row.id, row.line); !is_new) {
        fail(row.line, fmt::format("the ID {} is repeated from line {}", row.id, earlier->second),
             "list each device once");
      }
    }
    return rows;
  }

 private:
  [[noreturn]] void fail(std::int64_t line, std::string cause, std::string suggestion) const {
    throw text::InputError({file_, line}, std::move(cause), std::move(suggestion));
  }

  [[nodiscard]] trace::Cells cells_of(std::string_view line) const {
    trace::Cells cells;
    trace::split_cells(line, separator_, cells);
    return cells;
  }

  [[nodiscard]] bool is_total(const TableLine& line) const {
    const trace::Cells cells = cells_of(line.text);
    return !cells.empty() && trace::names_a_total(cells[0]) && columns_[0] == 0;
  }

  /// The one that makes the most lines into rows of three numbers or more. Commas may be decimal marks, so
  /// they come last.
  void choose_separator() {
    char best = ',';
    std::ptrdiff_t most = 0;
    for (const char separator : {';', '\t', '|', trace::kWhitespace, ','}) {
      separator_ = separator;
      const std::ptrdiff_t rows = std::count_if(lines_.begin(), lines_.end(), [this](const TableLine& line) {
        return numbers_in(cells_of(line.text)) >= 3;
      });
      if (rows > most) std::tie(best, most) = std::pair{separator, rows};
    }
    separator_ = best;
  }

  /// Takes the line as the titles, if it names x and y.
  bool read_titles(const TableLine& line) {
    std::string_view content = line.text;
    if (trace::is_comment(content))
      content.remove_prefix(std::min(content.find_first_not_of(" #%/"), content.size()));
    std::vector<std::string> titles;
    for (const std::string_view cell : cells_of(content)) {
      if (separator_ == trace::kWhitespace && !titles.empty() && cell.find_first_of("([") == 0) {
        titles.back().append(cell);
      } else {
        titles.emplace_back(cell);
      }
    }
    std::array<std::optional<std::size_t>, 4> columns;
    for (std::size_t i = 0; i < titles.size(); ++i) {
      const std::optional<std::size_t> role = role_of(titles[i]);
      if (!role) continue;
      // A column that says "id" outranks one that may hold a name.
      if (!columns.at(*role) || text::lower(titles[i]).ends_with("id") || text::lower(titles[i]) == "z")
        columns.at(*role) = i;
    }
    if (!columns[1] || !columns[2]) return false;
    if (!columns[0] && (columns[1] == 0U || columns[2] == 0U))
      fail(line.number, "no column holds the IDs", "add one, titled id: the sink is 0");
    columns_ = {columns[0].value_or(0), *columns[1], *columns[2]};
    if (columns[3]) columns_.push_back(*columns[3]);
    titles_ = std::move(titles);
    header_ = line.text;
    header_line_ = line.number;
    return true;
  }

  /// Below the titles, a line with a number in it is a row, so that a damaged one is reported.
  std::vector<TableLine>::const_iterator find_first_row() {
    for (auto line = lines_.begin(); line != lines_.end(); ++line) {
      const trace::Cells cells = cells_of(line->text);
      const std::size_t numbers = trace::is_comment(line->text) ? 0 : numbers_in(cells);
      if (numbers == 0 && !read_titles(*line) && cells.size() == titles_.size()) {
        for (std::size_t i = 0; i < cells.size(); ++i) add_unit_row(titles_[i], cells[i]);
      }
      if (numbers == 0) continue;
      if (!titles_.empty()) return line;
      const bool titles_follow =
          std::any_of(line + 1, line + std::min<std::ptrdiff_t>(20, lines_.end() - line),
                      [this](const TableLine& later) { return has_titles(later); });
      if (numbers < 2 || numbers * 2 < cells.size() || titles_follow) continue;
      if (cells.size() > kRoles.size()) {
        fail(line->number,
             fmt::format("the row has {} cells, and no titles say which they are", cells.size()),
             "add a line of titles such as id,x,y,z; part the cells with semicolons if commas are decimal "
             "marks");
      }
      columns_ = cells.size() == 4 ? std::vector<std::size_t>{0, 1, 2, 3} : std::vector<std::size_t>{0, 1, 2};
      return line;
    }
    fail(lines_.empty() ? 0 : lines_.back().number, "the file holds no positions",
         "write one row of ID, x, y and optionally z for each device");
  }

  [[nodiscard]] bool has_titles(const TableLine& line) const {
    const trace::Cells cells = cells_of(line.text);
    return numbers_in(cells) == 0 &&
           std::any_of(cells.begin(), cells.end(), [](std::string_view cell) { return role_of(cell) == 2U; });
  }

  /// Units may have a row of their own, under the titles.
  static void add_unit_row(std::string& title, std::string_view cell) {
    if (cell.size() > 2 && cell.find_first_of("([") == 0) cell = cell.substr(1, cell.size() - 2);
    if (text::find_unit(cell) != nullptr) title += fmt::format(" [{}]", cell);
  }

  /// A column of z that is titled and left empty throughout is no column.
  void drop_unused_z(std::vector<TableLine>::const_iterator first) {
    const auto has_z = [this](const TableLine& line) {
      const trace::Cells cells = cells_of(line.text);
      return columns_[3] < cells.size() && !cells[columns_[3]].empty();
    };
    if (columns_.size() == 4 && std::none_of(first, lines_.cend(), has_z)) columns_.pop_back();
  }

  void find_units() {
    const text::Unit* given = nullptr;
    if (const text::Value* unit = keys_.find("unit")) {
      const text::Names symbols = text::unit_symbols(text::Dimension::length);
      given = text::find_unit(symbols.at(unit->choice(symbols)));
    }
    for (std::size_t role = 1; role < columns_.size(); ++role) {
      const std::string title = titles_.empty() ? "" : titles_[columns_[role]];
      const text::Unit* titled = trace::parse_title(title).unit;
      const std::string plain = text::lower(title);
      if (titled != nullptr
              ? titled->dimension != text::Dimension::length || (given != nullptr && given != titled)
              : plain.find("ft") != std::string::npos || plain.find("feet") != std::string::npos) {
        fail(header_line_,
             fmt::format("the column {} is not in {}", text::quote(title),
                         given == nullptr ? "a metric length" : given->symbol),
             "use mm, cm, m or km, and the same in the manifest's 'unit'");
      }
      if (titled == nullptr) std::ignore = keys_.require("unit", "m");
      exponents_.at(role) = titled != nullptr ? titled->exponent : given != nullptr ? given->exponent : 0;
    }
  }

  [[nodiscard]] PositionRow read_row(const TableLine& line) const {
    const trace::Cells cells = cells_of(line.text);
    const std::size_t width = titles_.empty() ? kRoles.size() : titles_.size();
    if (cells.size() > width && number_in(cells[width])) {
      fail(line.number,
           fmt::format("the row has {} cells, but the table has {} columns", cells.size(), width),
           "correct it; part the cells with semicolons if commas are decimal marks");
    }
    std::array<text::Decimal, 4> numbers{};
    for (std::size_t role = 0; role < kRoles.size(); ++role) {
      if (role >= columns_.size() && (!titles_.empty() || role >= cells.size())) break;
      const std::size_t column = role < columns_.size() ? columns_[role] : role;
      const std::string_view cell = column < cells.size() ? cells[column] : "";
      const std::optional<text::Decimal> number = coordinate_in(cell);
      if (!number) {
        fail(line.number,
             cell.empty() ? fmt::format("the row has no {}", kRoles.at(role))
                          : fmt::format("its {}, {}, is not a number", kRoles.at(role), text::quote(cell)),
             "correct the row, or start it with # to leave it out");
      }
      if (role >= columns_.size())
        fail(line.number, "the row has a z, and the first has none", "give every row one, or none");
      if (separator_ != ';' && trace::could_be_thousands(cell) && !has_decimal_commas()) {
        fail(line.number,
             fmt::format("the comma in {} may group thousands or be a decimal mark", text::quote(cell)),
             "write numbers with a point, and without separators");
      }
      numbers.at(role) = {number->digits, number->exponent + exponents_.at(role)};
    }
    const double id = numbers[0].to_double();
    if (id < 0 || id > UINT16_MAX || id != std::floor(id)) {
      fail(line.number, text::quote(cells[columns_[0]]) + " is not an ID",
           "the sink is 0, and the reporters are 1 to N");
    }
    const Position position{numbers[1].to_double(), numbers[2].to_double(), numbers[3].to_double()};
    if (!is_on_the_map(position)) fail(line.number, "the position is over 1000 km away", "check the unit");
    return {static_cast<std::size_t>(id), position, line.number};
  }

  /// Whether some comma can only be a decimal mark.
  [[nodiscard]] bool has_decimal_commas() const {
    const auto settles = [](std::string_view cell) {
      return number_in(cell) && !trace::parse_number(cell, '.') && !trace::could_be_thousands(cell);
    };
    if (!decimal_commas_) {
      decimal_commas_ = std::any_of(lines_.begin(), lines_.end(), [&](const TableLine& line) {
        const trace::Cells cells = cells_of(line.text);
        return std::any_of(cells.begin(), cells.end(), settles);
      });
    }
    return *decimal_commas_;
  }

  std::string file_;
  const text::Value& keys_;
  std::vector<TableLine> lines_;
  char separator_ = ',';
  std::string header_;
  std::int64_t header_line_ = 0;
  std::vector<std::string> titles_;   ///< Empty if there are none.
  std::vector<std::size_t> columns_;  ///< By role; without z if there is none.
  std::array<int, 4> exponents_{};    ///< By role: the power of ten that gives metres.
  mutable std::optional<bool> decimal_commas_;
};

}  // namespace

std::vector<PositionRow> read_positions_file(const std::filesystem::path& file, const text::Value& keys) {
  return PositionsReader(file, keys).read();
}

}  // namespace magpie::manifest
