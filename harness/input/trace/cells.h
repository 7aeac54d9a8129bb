// The cells of one line of a text trace.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/decimal.h"
#include "trace/measure.h"

namespace magpie::trace {

using Cells = std::vector<std::string_view>;

/// Stands for runs of spaces and tabs.
inline constexpr char kWhitespace = ' ';
/// For a file of one column.
inline constexpr char kNoSeparator = '\n';

/// Trimmed and unquoted, without the empty cells at the end.
void split_cells(std::string_view line, char separator, Cells& cells);
bool is_comment(std::string_view line);

enum class CellKind : std::uint8_t {
  empty,
  word,
  number,  ///< With either decimal mark and perhaps thousands, or a stand-in for a missing one such as NaN.
  date,
  clock,
  date_and_clock,  ///< Or an interval between two such.
  garbled,         ///< Starts like a number, but is none of these.
};
CellKind kind_of(std::string_view cell);
constexpr bool is_stamp(CellKind kind) {
  return kind == CellKind::date || kind == CellKind::clock || kind == CellKind::date_and_clock;
}
constexpr bool holds_data(CellKind kind) { return kind == CellKind::number || is_stamp(kind); }
/// Empty, NaN, #N/A, "--" and their like.
bool says_missing(std::string_view cell);
/// "Total", "Mean:" and their like.
bool names_a_total(std::string_view cell);

std::optional<text::Decimal> parse_number(std::string_view cell, char decimal_mark);
/// With thousands, as in "1,234.5", "1.234,5", "1 234,5" or "1'234.5".
std::optional<text::Decimal> parse_grouped(std::string_view cell, char decimal_mark);
/// Like "1,234", whose comma may as well group thousands.
bool could_be_thousands(std::string_view cell);

/// A column's title, such as "Power (mW)" or "time_s", taken apart.
struct Title {
  std::string_view stem;
  const text::Unit* unit = nullptr;
  const Measure* measure = nullptr;  ///< The unit as one of a trace's values, which have more.

  [[nodiscard]] bool has_unit() const { return unit != nullptr || measure != nullptr; }
  [[nodiscard]] bool is_time() const;
};
Title parse_title(std::string_view title);
/// In lower case and without what is in brackets: "GatewayID (hex)" and "gateway_id" both give gateway, id.
std::vector<std::string> title_words(std::string_view title);

}  // namespace magpie::trace
