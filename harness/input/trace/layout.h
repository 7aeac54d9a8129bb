// Works out from its first lines how a text trace is laid out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "trace/cells.h"
#include "trace/contents.h"
#include "trace/source.h"

namespace magpie::trace {

/// A condition of the key `where`.
struct RowFilter {
  std::size_t column;
  std::string value;

  [[nodiscard]] bool passes(const Cells& cells) const;
};

struct Layout {
  char separator = kWhitespace;
  std::optional<char> decimal_mark;  ///< Open while only whole numbers have been seen.
  std::int64_t first_data_line = 0;
  std::int64_t header_line = 0;
  std::vector<CellKind> kinds;      ///< By column. Notes beside the data count as empty.
  std::vector<std::string> titles;  ///< At least one for each column, or none at all.

  Contents contents;
  /// More than a number like "1,234" shows the mark, so the other mark may group thousands.
  bool decimal_mark_is_sure = false;
  std::vector<std::string> subtitles;                  ///< The row of units under the titles, as written.
  std::vector<std::vector<std::string>> titles_above;  ///< Further rows of titles, the nearest first.
  /// By column, the title without a letter that only names its channel. Empty where there is no such letter.
  std::vector<std::string> unlettered;
  std::vector<RowFilter> filters;
  /// The first ordinary rows, in which each column of numbers or times has one.
  std::vector<std::vector<std::string>> rows;
  /// What is written above, beside and below those rows.
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  [[nodiscard]] std::size_t width() const { return std::max(kinds.size(), titles.size()); }
  [[nodiscard]] CellKind kind(std::size_t column) const {
    return column < kinds.size() ? kinds[column] : CellKind::empty;
  }
  [[nodiscard]] std::string_view name(std::size_t column) const {
    return column < titles.size() ? std::string_view(titles[column]) : "";
  }
  [[nodiscard]] Title title(std::size_t column) const {
    const bool is_lettered = column < unlettered.size() && !unlettered[column].empty();
    return parse_title(is_lettered ? unlettered[column] : name(column));
  }
  /// What a key can say to name this column and no other: a title, or else its number.
  [[nodiscard]] std::string key_for(std::size_t column) const;
  /// For messages: "column 2" or "column 2 ('Light')".
  [[nodiscard]] std::string describe(std::size_t column) const;
  /// Of the first of `rows`, with either decimal mark; NaN for anything else.
  [[nodiscard]] std::vector<double> numbers(std::size_t column) const;
  /// The first with numbers or times.
  [[nodiscard]] std::size_t first_data_column() const;
};

/// In a message.
inline constexpr std::size_t kMostColumnsOffered = 200;

Layout detect_layout(const Source& source);

/// The column that a key names, counting from 0.
std::size_t named_column(const text::Value& key, const Layout& layout, std::vector<std::string>& warnings);

/// The rows from the first of the data on, without blank ones, comments and those that `where` leaves out.
class RowReader {
 public:
  RowReader(const Source& /*source*/, const Layout& layout) : records_(layout.contents), layout_(layout) {}

  /// Before the first `next`: gives the rows down to this line from the last to the first, and then any
  /// below.
  void reverse_down_to(std::int64_t last_line);
  bool next();
  /// Of the present row; empty beyond its end.
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return column < cells_.size() ? cells_[column] : std::string_view{};
  }
  [[nodiscard]] const Cells& cells() const { return cells_; }
  [[nodiscard]] text::Location where() const { return {layout_.contents.file.string(), line_}; }
  [[nodiscard]] std::int64_t line() const { return line_; }
  /// Refuses a row whose cells cannot be in their columns.
  void require_usual_width() const;
  /// Whether a quoted cell of the row holds a line that looks like a row itself.
  [[nodiscard]] bool quotes_a_row() const;
  [[noreturn]] void refuse_cell(std::size_t column, std::string_view problem,
                                const std::string& suggestion) const;

 private:
  Records records_;
  const Layout& layout_;
  Cells cells_;
  std::int64_t line_ = 0;
  std::string_view record_;
  std::vector<std::pair<std::int64_t, std::string>> reversed_;
  std::size_t reversed_left_ = 0;
};

}  // namespace magpie::trace
