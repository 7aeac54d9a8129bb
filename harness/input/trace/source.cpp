#include "trace/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "text/line_reader.h"

namespace magpie::trace {
namespace {

using text::Dimension;

constexpr auto kKeys = std::to_array<Key>({
    {"column", "The column of values: its name, or its number from 1"},
    {"unit", "Of the values, such as mW, dBm, V, 10pA, lx, W/m2, Wh/m2, or s for charging times"},
    {"scale", "Multiplies each value as recorded, such as 10 for a probe or -1 for reversed leads"},
    {"period", "Between samples, such as 1ms; overrides any time column"},
    {"load", "For volts: the resistance that they were measured across, such as 30kohm"},
    {"voltage", "For amperes: the voltage that they were delivered at, such as 3V"},
    {"current_column", "For volts: the column of the current that flowed, which multiplies them"},
    {"current_unit", "Of current_column, if its header does not state it"},
    {"area", "For light: the panel's area, such as 4cm2"},
    {"efficiency", "For light or dBm: the panel's or rectifier's efficiency, such as 15%"},
    {"efficacy", "For lux: the light's lumens for each watt, such as 300lm/W"},
    {"total", "The values are a running total of energy, as a meter shows it", Key::Form::flag},
    {"where", "COLUMN=VALUE: read only these rows, such as one sensor's; may be repeated", Key::Form::list},
    {"missing",
     "For a missing sample: hold (the one before), zero, or dark (zero at the ends and in gaps too)"},
    {"marker", "The value that means missing, in place of -999 and its like; or none"},
    {"store", "For charging times: the energy that each one gathers"},
    {"time_column", "The column of times: its name, or its number from 1"},
    {"time_unit", "Of a time column whose header does not state it: such as ms, or hhmm, hhmmss or serial"},
    {"date_order", "For dates such as 01/02/2024: dmy or mdy"},
    {"decimal", "The decimal mark, where the file leaves it open: point or comma"},
    {"skip_lines", "Lines to pass over at the top, where they look like data"},
    {"sheet", "For workbooks: its name, or its number from 1"},
    {"node", "For Bonito HDF5 files: which node, such as 0"},
    {"peer", "For Bonito charging times: the node that it was paired with"},
});

const Measure* read_measure(const text::Value* value) {
  if (value == nullptr) return nullptr;
  if (const Measure* measure = find_measure(value->string())) return measure;
  value->fail(text::quote(value->scalar) + " is not a unit that fits here", measure_advice(value->scalar));
}

void read_time_unit(const text::Value& value, Source& source) {
  // In the order of TimeForm.
  text::Names names = {"hhmm", "hhmmss", "serial"};
  if (const auto form = std::find(names.begin(), names.end(), text::lower(value.string()));
      form != names.end()) {
    source.time_form = static_cast<TimeForm>(form - names.begin());
    return;
  }
  source.time_unit = text::find_unit(value.scalar);
  if (source.time_unit != nullptr && source.time_unit->dimension == Dimension::time) return;
  const text::Names units = text::unit_symbols(Dimension::time);
  names.insert(names.begin(), units.begin(), units.end());
  value.fail(text::quote(value.scalar) + " is not a unit that fits here", "use " + text::either(names));
}

void read_value_keys(const text::Value& given, Source& source) {
  const text::Value* unit = given.find("unit");
  switch (source.wanted) {
    case Wanted::temperature: source.unit = &temperature_unit(unit); break;
    case Wanted::signal: source.unit = &signal_unit(unit); break;
    default: source.unit = read_measure(unit);
  }
  source.current_unit = read_measure(given.find("current_unit"));
  if (source.current_unit != nullptr && source.current_unit->dimension != Dimension::current)
    given.find("current_unit")->fail("this is not a unit of current", "use one such as mA, uA or 10pA");
  if (given.find("current_column") == nullptr)
    source.refuse({"current_unit"}, "a trace without current_column");
  if (const text::Value* fill = given.find("missing"))
    source.missing = static_cast<Missing>(fill->choice({"hold", "zero", "dark"}));
  if (const text::Value* total = given.find("total")) source.total = total->boolean();
  if (const text::Value* marker = given.find("marker"))
    source.marker = marker->is("none") ? NAN : marker->quantity(Dimension::number, {"-1e300", "1e300"});
  if (const text::Value* scale = given.find("scale")) {
    source.scale = scale->quantity(Dimension::fraction, {"-1e18", "1e18"});
    if (source.scale == 0) scale->fail("zero leaves nothing of the recording", "use another factor");
  }
}

}  // namespace

std::span<const Key> keys() { return kKeys; }

void Source::refuse(const text::Names& names, std::string_view what) const {
  for (const std::string_view name : names) {
    if (const text::Value* value = given.find(name))
      value->fail(fmt::format("has no use with {}", what), "remove it");
  }
}

void Source::refuse_with_charging_times() const {
  refuse({"period"}, "charging times, which set their own pace");
  if (missing.value_or(Missing::hold) != Missing::hold)
    given.find("missing")->fail("a charging time cannot be zero", "use hold");
}

void Source::allow_only(const text::Names& names, std::string_view what) const {
  for (const Key& key : kKeys) {
    if (std::find(names.begin(), names.end(), key.name) == names.end()) refuse({key.name}, what);
  }
}

Source read_source(const text::Value& given, const std::filesystem::path& folder, Energy store,
                   Wanted wanted) {
  text::Names names = {"file"};
  for (const Key& key : kKeys) names.push_back(key.name);
  given.allow_keys(names);

  Source source{.given = given, .wanted = wanted};
  const text::Value& file = given.require("file", "rf.txt");
  source.file = folder / file.string();
  text::require_readable(source.file, file.where);
  if (!std::filesystem::is_regular_file(source.file)) {
    file.fail(text::quote(file.scalar) + " is not a regular file",
              "a trace is read more than once; save it first");
  }
  read_value_keys(given, source);
  if (const text::Value* unit = given.find("time_unit")) read_time_unit(*unit, source);
  if (const text::Value* period = given.find("period")) source.period = period->time({"1ns", "366d"});
  if (const text::Value* order = given.find("date_order")) {
    source.date_order = static_cast<DateOrder>(order->choice({"dmy", "mdy"}));
  }
  if (const text::Value* mark = given.find("decimal")) {
    source.decimal_mark = mark->choice({"point", "comma"}) == 0 ? '.' : ',';
  }
  if (const text::Value* count = given.find("skip_lines")) source.skip_lines = count->integer(0, 1'000'000);
  const text::Value* own_store = given.find("store");
  source.store_j =
      own_store == nullptr ? store.joules() : own_store->quantity(Dimension::energy, {"1nJ", "1000J"});
  return source;
}

Conversion::Conversion(const Source& source, const Measure& unit) : unit_(unit), scale_(source.scale) {
  if (source.wanted != Wanted::power) {
    const Rescaling rescaling = rescaling_for(source, unit);
    factor_ = rescaling.factor;
    offset_ = rescaling.offset;
    return;
  }
  text::Names unused = {"load", "voltage", "area", "efficiency", "efficacy", "store"};
  const auto need = [&](std::string_view key, Dimension dimension, text::Range range,
                        std::string_view example) {
    std::erase(unused, key);
    const text::Value* value = source.given.find(key);
    if (value == nullptr) {
      source.given.fail(fmt::format("values in {} give no power without '{}'", unit.symbol, key),
                        fmt::format("set {}, for example to {}", key, example));
    }
    return value->quantity(dimension, range);
  };
  const auto efficiency = [&] { return need("efficiency", Dimension::fraction, {"0.000001", "1"}, "15%"); };
  if (const text::Value* current = source.given.find("current_column")) {
    if (unit.dimension != Dimension::voltage)
      current->fail(fmt::format("has no use with values in {}", unit.symbol), "set column to the voltage");
    source.refuse({"load", "voltage"}, "current_column");
  } else if (unit.dimension == Dimension::voltage) {
    factor_ = 1 / need("load", Dimension::resistance, {"0.001ohm", "1000Mohm"}, "30kohm");
  } else if (unit.dimension == Dimension::current) {
    factor_ = need("voltage", Dimension::voltage, {"1mV", "1000V"}, "3V");
  } else if (unit.dimension == Dimension::irradiance || unit.dimension == Dimension::illuminance) {
    factor_ = need("area", Dimension::area, {"0.001mm2", "100m2"}, "4cm2");
    factor_ *= efficiency() / unit.divisor;
    if (unit.dimension == Dimension::illuminance)
      factor_ /= need("efficacy", Dimension::efficacy, {"1lm/W", "683lm/W"}, "300lm/W");
  } else if (unit.dimension == Dimension::level) {
    if (source.given.find("efficiency") != nullptr) factor_ = efficiency();
  } else if (is_charging_time()) {
    std::erase(unused, "store");
    source.refuse_with_charging_times();
  }
  if (!unit.per_interval && source.total.value_or(false)) unused.emplace_back("total");
  source.refuse(unused, fmt::format("values in {}", unit.symbol));
}

double Conversion::operator()(text::Decimal recorded) const {
  const double value = unit_.to_base(recorded).to_double() * scale_;
  if (unit_.dimension == Dimension::level) return std::pow(10.0, value / 10 - 3) * factor_;
  return (unit_.dimension == Dimension::voltage ? value * value : value) * factor_ + offset_;
}

double Conversion::operator()(text::Decimal voltage, text::Decimal current,
                              const Measure& current_unit) const {
  return unit_.to_base(voltage).to_double() * scale_ * current_unit.to_base(current).to_double();
}

}  // namespace magpie::trace
