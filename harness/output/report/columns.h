// A table over time in constant memory: when its columns run out, neighbours merge and each spans twice as
// long.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <vector>

#include "node/units.h"

namespace magpie::report {

inline constexpr std::size_t kMostColumns = 512;

/// As many columns as keep a table of `rows` within `cells`.
constexpr std::size_t columns_within(std::size_t cells, std::size_t rows) {
  return std::clamp<std::size_t>(std::bit_floor(cells / rows), 2, kMostColumns);
}

/// A default Cell is empty, and `cell.absorb(later)` merges two.
template <typename Cell>
class Columns {
 public:
  /// `capacity` is even.
  Columns(std::size_t rows, std::size_t capacity)
      : rows_(rows), capacity_(capacity), cells_(rows * capacity) {}

  void start(TrueTime origin, Nanos width) {
    origin_ = origin;
    width_ = width;
  }
  /// From time zero, narrow enough for a run that is stopped early, and just full at `duration`.
  void start_to_fill(Nanos duration) {
    constexpr Nanos kNarrowest = std::chrono::milliseconds{50};
    Nanos width = duration / capacity_ + Nanos{1};
    while (width >= 2 * kNarrowest) width = (width + Nanos{1}) / 2;
    start({}, width);
  }

  /// Times before the origin fall in the first column.
  Cell& at(TrueTime time, std::size_t row) { return cells_[reach(time) * rows_ + row]; }
  /// Merges columns until they are at least `narrowest` wide and cover all before `end`.
  void close(TrueTime end, Nanos narrowest = {}) {
    while (width_ < narrowest) fold();
    used_ = reach(end - Nanos{1}) + 1;
  }

  [[nodiscard]] TrueTime origin() const { return origin_; }
  [[nodiscard]] Nanos width() const { return width_; }
  [[nodiscard]] std::size_t rows() const { return rows_; }
  /// What `read` makes of each of a row's cells, up to where it was closed.
  [[nodiscard]] auto row(std::size_t index, auto read) const {
    std::vector<decltype(read(Cell{}))> values(used_);
    for (std::size_t column = 0; column < used_; ++column)
      values[column] = read(cells_[column * rows_ + index]);
    return values;
  }

  void archive(auto& archive) { archive(cells_, origin_, width_); }

 private:
  std::size_t reach(TrueTime time) {
    auto column = static_cast<std::size_t>(std::max(time - origin_, Nanos{}) / width_);
    for (; column >= capacity_; column /= 2) fold();
    return column;
  }

  void fold() {
    for (std::size_t column = 0; column < capacity_ / 2; ++column) {
      for (std::size_t index = 0; index < rows_; ++index) {
        Cell merged = cells_[2 * column * rows_ + index];
        merged.absorb(cells_[(2 * column + 1) * rows_ + index]);
        cells_[column * rows_ + index] = merged;
      }
    }
    std::fill(cells_.begin() + cells_.size() / 2, cells_.end(), Cell{});
    width_ *= 2;
  }

  std::size_t rows_;
  std::size_t capacity_;
  std::vector<Cell> cells_;
  TrueTime origin_;
  Nanos width_{1};
  std::size_t used_ = 0;
};

}  // namespace magpie::report
