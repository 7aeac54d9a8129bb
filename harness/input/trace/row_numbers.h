// Reads the numbers in a text trace's rows, and tells which samples are missing.
#pragma once

#include <map>
#include <optional>

#include "trace/layout.h"

namespace magpie::trace {

class RowNumbers {
 public:
  RowNumbers(const Source& source, const Layout& layout);

  /// Nothing if the sample is missing.
  std::optional<text::Decimal> value(const RowReader& rows, std::size_t column, const Measure& measure);
  text::Decimal time(const RowReader& rows, std::size_t column);
  /// Refuses nothing.
  [[nodiscard]] std::optional<text::Decimal> parse(std::string_view cell) const;

 private:
  std::optional<text::Decimal> read(const RowReader& rows, std::size_t column);
  bool is_marker(double number, std::size_t column, const Measure& measure);

  const Source& source_;
  const Layout& layout_;
  std::optional<char> mark_;
  bool mark_is_sure_;
  std::optional<double> stated_marker_;
  /// By column, the lowest value that is not a marker. It takes a pass over the file, so it waits for a need.
  std::map<std::size_t, double> lowest_;
};

}  // namespace magpie::trace
