#include "trace/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "text/line_reader.h"

namespace magpie::trace {
namespace {

using text::Dimension;

constexpr auto kKeys = std::to_array<Key>({
    {"column", "The column of values: its name, or its number from 1"},
    {"unit", "Of the values: a power, voltage, current, irradiance or (for charging times) time, such as mW"},
    {"period", "Between samples, such as 1ms; overrides any time column"},
    {"load", "For volts: the resistance that they were measured across, such as 30kohm"},
    {"voltage", "For amperes: the voltage that they were delivered at, such as 3V"},
    {"area", "For irradiance: the panel's area, such as 4cm2"},
    {"efficiency", "For irradiance: the panel's efficiency, such as 15%"},
    {"store", "For charging times: the energy that each one gathers"},
    {"time_column", "The column of times: its name, or its number from 1"},
    {"time_unit", "Of a time column whose header does not state it, such as ms"},
    {"date_order", "For dates such as 01/02/2024: dmy or mdy"},
    {"decimal", "The decimal mark, where the file leaves it open: point or comma"},
    {"skip_lines", "Lines to pass over at the top, where they look like data"},
    {"node", "For Bonito HDF5 files: which node, such as 0"},
    {"peer", "For Bonito charging times: the node that it was paired with"},
});

const text::Unit* read_unit(const text::Value* value, std::initializer_list<Dimension> dimensions) {
  if (value == nullptr) return nullptr;
  const text::Unit* unit = text::find_unit(value->string());
  text::Names symbols;
  for (const Dimension dimension : dimensions) {
    if (unit != nullptr && unit->dimension == dimension) return unit;
    for (const std::string_view symbol : text::unit_symbols(dimension)) symbols.push_back(symbol);
  }
  value->fail(text::quote(value->scalar) + " is not a unit that fits here",
              text::suggest(value->scalar, symbols));
}

}  // namespace

std::span<const Key> keys() { return kKeys; }

void Source::refuse(const text::Names& names, std::string_view what) const {
  for (const std::string_view name : names) {
    if (const text::Value* value = given.find(name))
      value->fail(fmt::format("has no use with {}", what), "remove it");
  }
}

Source read_source(const text::Value& given, const std::filesystem::path& folder, Energy store) {
  text::Names names = {"file"};
  for (const Key& key : kKeys) names.push_back(key.name);
  given.allow_keys(names);

  Source source{.given = given};
  const text::Value& file = given.require("file", "rf.txt");
  source.file = folder / file.string();
  text::require_readable(source.file, file.where);
  if (!std::filesystem::is_regular_file(source.file)) {
    file.fail(text::quote(file.scalar) + " is not a regular file",
              "a trace is read more than once; save it first");
  }
  source.unit = read_unit(given.find("unit"), {Dimension::power, Dimension::voltage, Dimension::current,
                                               Dimension::irradiance, Dimension::time});
  source.time_unit = read_unit(given.find("time_unit"), {Dimension::time});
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

Conversion::Conversion(const Source& source, const text::Unit& unit) : unit_(unit) {
  text::Names unused = {"load", "voltage", "area", "efficiency", "store"};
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
  if (unit.dimension == Dimension::voltage) {
    factor_ = 1 / need("load", Dimension::resistance, {"0.001ohm", "1000Mohm"}, "30kohm");
  } else if (unit.dimension == Dimension::current) {
    factor_ = need("voltage", Dimension::voltage, {"1mV", "1000V"}, "3V");
  } else if (unit.dimension == Dimension::irradiance) {
    factor_ = need("area", Dimension::area, {"0.001mm2", "100m2"}, "4cm2");
    factor_ *= need("efficiency", Dimension::fraction, {"0.000001", "1"}, "15%");
  } else if (is_charging_time()) {
    std::erase(unused, "store");
    source.refuse({"period"}, "charging times, which set their own pace");
  }
  source.refuse(unused, fmt::format("values in {}", unit.symbol));
}

double Conversion::operator()(text::Decimal recorded) const {
  const double value = unit_.to_base(recorded).to_double();
  return (unit_.dimension == Dimension::voltage ? value * value : value) * factor_;
}

}  // namespace magpie::trace
