// Decides about the rows of a text trace that are not plain samples: notes, totals and damaged rows.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trace/columns.h"

namespace magpie::trace {

/// Below the data, any such row is left out. Within it, only a note or a total may be.
class StrayRows {
 public:
  StrayRows(const Layout& layout, const Columns& columns);

  /// Whether the row starts as a sample does, with a time or a number.
  [[nodiscard]] bool starts_like_sample(const RowReader& rows) const;
  /// Leaves the row out if it is labelled as a total, a mean or the like.
  bool take_total(const RowReader& rows);
  /// Takes a row that could not be read. Throws `error` if it is a damaged sample that more may follow.
  void take(const RowReader& rows, const text::InputError& error);
  /// Leaves out a row that turned out to lie below the data.
  void leave_out_below(const text::Location& where, std::size_t count);
  /// A sample follows the rows so far.
  void confirm_within_data();
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// More rows than this that look like samples are no footer.
  static constexpr std::size_t kLongestFooter = 20;

 private:
  struct Count {
    std::uint64_t rows = 0;
    text::Location first;
    void add(const text::Location& where, std::uint64_t count = 1);
  };

  const Layout& layout_;
  const Columns& columns_;
  std::size_t key_;  ///< The column that tells samples from other rows.
  std::optional<text::InputError> first_doubt_;
  Count doubtful_, recent_notes_;  ///< Since the last sample.
  Count notes_, totals_;
};

}  // namespace magpie::trace
