// Works out from its first lines how a text trace is laid out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "text/line_reader.h"
#include "trace/cells.h"
#include "trace/source.h"

namespace magpie::trace {

inline constexpr text::LineReader::Limits kTextLimits{.file_bytes = std::uint64_t{64} << 30U,
                                                      .line_bytes = std::size_t{1} << 16U};

struct Layout {
  char separator = kWhitespace;
  std::optional<char> decimal_mark;  ///< Open while only whole numbers have been seen.
  std::int64_t first_data_line = 0;
  std::int64_t header_line = 0;
  std::vector<CellKind> kinds;      ///< By column.
  std::vector<std::string> titles;  ///< At least one for each column, or none at all.
};

Layout detect_layout(const Source& source);

/// The rows of data, without blank ones and comments.
class RowReader {
 public:
  RowReader(const Source& source, const Layout& layout) : lines_(source.file, kTextLimits), layout_(layout) {}

  bool next();
  /// Of the present row. Refuses an empty cell.
  [[nodiscard]] std::string_view cell(std::size_t column) const;
  [[nodiscard]] const Cells& cells() const { return cells_; }
  [[nodiscard]] text::Location where() const { return lines_.where(); }

 private:
  text::LineReader lines_;
  const Layout& layout_;
  Cells cells_;
};

}  // namespace magpie::trace
