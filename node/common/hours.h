// The hours of the week in which a device has light.
#pragma once

#include <chrono>
#include <vector>

#include "node/units.h"

namespace magpie::node {

inline constexpr Nanos kDay = std::chrono::days{1};
inline constexpr Nanos kWeek = std::chrono::weeks{1};

/// Repeats every week, but for holidays. By default it is always lit.
class Hours {
 public:
  /// [from, until), counted from Monday 00:00.
  struct Span {
    Nanos from, until;
    friend auto operator<=>(const Span&, const Span&) = default;
  };

  /// [from, until), in which there is no light whatever the week says.
  struct Holiday {
    TrueTime from, until;
    friend auto operator<=>(const Holiday&, const Holiday&) = default;
  };

  Hours() = default;
  /// At least one span, each starting within the week. They may overlap, and run past Sunday's end.
  /// `start` is how far into the week virtual time zero lies. Holidays are sorted and apart.
  Hours(const std::vector<Span>& spans, Nanos start, std::vector<Holiday> holidays = {});

  [[nodiscard]] bool always() const { return spans_.empty() && holidays_.empty(); }
  [[nodiscard]] bool lit(TrueTime time) const;
  [[nodiscard]] bool lit_throughout(TrueTime from, TrueTime until) const {
    return lit(from) && next_change(from) >= until;
  }
  /// The first dawn or dusk after `time`; kEndOfTime if there is none.
  [[nodiscard]] TrueTime next_change(TrueTime time) const;
  /// How much of [from, until) is lit.
  [[nodiscard]] Nanos lit_time(TrueTime from, TrueTime until) const;
  /// Sorted, apart and within the week. Empty if the whole week is lit.
  [[nodiscard]] const std::vector<Span>& spans() const { return spans_; }

  friend bool operator==(const Hours&, const Hours&) = default;

 private:
  [[nodiscard]] Nanos into_week(TrueTime time) const { return (time.time_since_epoch() + start_) % kWeek; }
  /// The first span that ends after `offset`.
  [[nodiscard]] std::vector<Span>::const_iterator span_at(Nanos offset) const;
  /// The first holiday that ends after `time`.
  [[nodiscard]] std::vector<Holiday>::const_iterator holiday_at(TrueTime time) const;
  // As if there were no holidays.
  [[nodiscard]] bool weekly_lit(TrueTime time) const;
  [[nodiscard]] TrueTime weekly_change(TrueTime time) const;
  [[nodiscard]] Nanos weekly_lit_time(TrueTime from, TrueTime until) const;

  std::vector<Span> spans_;
  Nanos start_{};
  std::vector<Holiday> holidays_;
};

}  // namespace magpie::node
