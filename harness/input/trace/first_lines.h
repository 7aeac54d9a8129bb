// The lines that a text trace's layout is told from, and the steps of telling it.
#pragma once

#include <algorithm>
#include <span>

#include "trace/layout.h"

namespace magpie::trace {

using Kinds = std::vector<CellKind>;

struct Line {
  std::int64_t number;
  std::string text;
  bool comment;
  Kinds kinds;  ///< Once the separator is chosen. None for a comment.
};
using Lines = std::span<const Line>;

inline Cells cells_of(std::string_view line, char separator) {
  Cells cells;
  split_cells(line, separator, cells);
  return cells;
}

inline std::size_t count_of(const Kinds& kinds, CellKind kind) {
  return std::count(kinds.begin(), kinds.end(), kind);
}

char choose_separator(Lines lines, std::optional<char> decimal_mark);
/// From the key, or else from the numbers in `layout.rows`.
void settle_decimal_mark(const Source& source, Lines data, Layout& layout);
/// "0,5" may be one number or two, unless a header, a decimal point or a rising first column tells.
void refuse_ambiguous_commas(const Source& source, Lines above, Lines data, const Layout& layout);

std::vector<std::string> titles_of(const Line& line, char separator);
/// The titles just above the data, joined with a row of units if one lies between.
void read_header(Lines above, Lines data, Layout& layout);
/// The A of "Energy mWh (A)", or of "Cell (A)" beside "Cell (B)", is not amperes.
void find_channel_letters(Layout& layout);

}  // namespace magpie::trace
