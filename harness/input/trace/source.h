// Which recording to read and how: the keys of a manifest's `trace`, which `magpie trace info` takes as
// flags.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string_view>

#include "node/units.h"
#include "text/value.h"
#include "trace/measure.h"
#include "trace/wanted.h"

namespace magpie::trace {

/// Bounds a recording, and so every step in it.
inline constexpr std::chrono::days kLongestRecording{36'600};

struct Key {
  enum class Form : std::uint8_t { value, flag, list };
  std::string_view name;
  std::string_view help;
  Form form = Form::value;
};
/// Every key but `file`.
std::span<const Key> keys();

enum class DateOrder : std::uint8_t { day_first, month_first };

/// What stands in for a missing sample inside a recording. `dark` is zero at the ends and in gaps of time
/// too.
enum class Missing : std::uint8_t { hold, zero, dark };
/// Ways to write a time as a number that are not a count of some unit.
enum class TimeForm : std::uint8_t { hhmm, hhmmss, serial };

struct Source {
  text::Value given;  ///< The keys as written, for those that only the file can make sense of.
  std::filesystem::path file;
  const Measure* unit = nullptr;
  const text::Unit* time_unit = nullptr;
  std::optional<Nanos> period;
  std::optional<DateOrder> date_order;
  std::optional<char> decimal_mark;
  std::int64_t skip_lines = 0;
  double store_j = 0;  ///< What one charging time gathers.
  Wanted wanted = Wanted::power;
  const Measure* current_unit = nullptr;
  std::optional<TimeForm> time_form;  ///< In place of `time_unit`.
  std::optional<Missing> missing;
  std::optional<double> marker;  ///< The one value that means "missing"; NaN for none at all.
  double scale = 1;
  std::optional<bool> total;  ///< Whether the values are a running total. Without it, the values tell.
  /// Leaves out the rules that 0.2.0 lacked and that change or refuse what it accepted.
  bool as_released = false;

  /// Refuses each of these keys that is given, saying that it has no use with `what`.
  void refuse(const text::Names& names, std::string_view what) const;
  /// Refuses every other key.
  void allow_only(const text::Names& names, std::string_view what) const;
  void refuse_with_charging_times() const;
};

/// `file` is relative to `folder`. `store` is the default of the key of that name.
Source read_source(const text::Value& given, const std::filesystem::path& folder, Energy store,
                   Wanted wanted = Wanted::power);

/// Turns a recorded value into power, an interval's energy into joules, or a charging time into seconds.
class Conversion {
 public:
  /// Refuses keys that the unit needs and lacks, or has no use for.
  Conversion(const Source& source, const Measure& unit);

  [[nodiscard]] bool is_charging_time() const { return unit_.dimension == text::Dimension::time; }
  [[nodiscard]] const Measure& unit() const { return unit_; }
  [[nodiscard]] double operator()(text::Decimal recorded) const;
  [[nodiscard]] double operator()(text::Decimal voltage, text::Decimal current,
                                  const Measure& current_unit) const;

 private:
  Measure unit_;
  double scale_;
  double factor_ = 1;
  double offset_ = 0;
};

}  // namespace magpie::trace
