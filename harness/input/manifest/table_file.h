// A table about devices, such as their positions or their links, as a spreadsheet or a script saves it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "node/units.h"
#include "text/value.h"
#include "trace/cells.h"

namespace magpie::manifest {

class TableFile {
 public:
  struct Line {
    std::int64_t number;
    std::string text;
  };
  using Titles = std::vector<std::string>;
  using AreTitles = std::function<bool(const Titles&)>;

  struct Times {
    std::vector<Nanos> of_rows;       ///< Dates and times of day count from the earliest.
    std::optional<Nanos> first_date;  ///< From 1970.
  };

  /// Reads the lines that are not blank. `keys` is the manifest's map that names the file.
  TableFile(const std::filesystem::path& file, const text::Value& keys);

  /// Finds the separator, the titles and the rows. A row has at least `numbers` numbers. There may be none.
  void find_rows(std::size_t numbers, const AreTitles& are_titles);

  [[nodiscard]] const std::vector<Line>& lines() const { return lines_; }
  [[nodiscard]] const std::vector<const Line*>& rows() const { return rows_; }
  /// Empty if there are none. Each includes its unit, if a row of units gives one.
  [[nodiscard]] const Titles& titles() const { return titles_; }
  [[nodiscard]] std::string_view title(std::size_t column) const {
    return column < titles_.size() ? std::string_view(titles_[column]) : "";
  }
  [[nodiscard]] std::int64_t header_line() const { return header_line_; }
  [[nodiscard]] char separator() const { return separator_; }

  [[nodiscard]] trace::Cells cells_of(const Line& line) const;
  /// Empty beyond the row's end.
  static std::string_view cell(const trace::Cells& cells, std::size_t column) {
    return column < cells.size() ? cells[column] : "";
  }
  /// Refuses a row with a number beyond the last of `width` columns.
  void require_width(const Line& row, const trace::Cells& cells, std::size_t width) const;
  /// Refuses anything else. `what` is such as "x".
  [[nodiscard]] text::Decimal number(const Line& row, std::string_view cell, std::string_view what) const;
  /// Seconds or the title's unit, Unix times, dates or times of day.
  [[nodiscard]] Times times(const std::vector<const Line*>& of, std::size_t column) const;

  [[nodiscard]] text::Location at(std::int64_t line) const { return {file_, line}; }
  [[noreturn]] void fail(std::int64_t line, std::string cause, std::string suggestion) const;

 private:
  [[nodiscard]] Titles titles_in(const Line& line) const;
  [[nodiscard]] bool is_header(const Line& line, const AreTitles& are_titles) const;
  void choose_separator(std::size_t numbers, const AreTitles& are_titles);
  /// Whether some cell has this mark where it can only be a decimal mark.
  [[nodiscard]] bool has_decimal(char mark) const;

  std::string file_;
  std::vector<Line> lines_;
  std::vector<const Line*> rows_;
  char separator_ = ',';
  Titles titles_;
  std::int64_t header_line_ = 0;
  mutable std::optional<bool> decimal_commas_, decimal_points_;
};

/// With either decimal mark.
std::optional<text::Decimal> number_in(std::string_view cell);
/// Whether one of the title's words is one of these.
bool has_word(std::string_view title, std::initializer_list<std::string_view> words);
bool is_time_title(std::string_view title);

}  // namespace magpie::manifest
