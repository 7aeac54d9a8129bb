#include "collect/formats.h"

#include <fmt/chrono.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "board/reading_rows.h"
#include "results/csv_cell.h"
#include "results/received_csv.h"

namespace magpie::collect {
namespace {

/// A reading of unknown age is given the time of its arrival.
std::chrono::nanoseconds age_or_zero(const core::Reading& reading) {
  return std::chrono::microseconds{reading.age.known() ? reading.age.span().us : 0};
}

double in_seconds(std::chrono::nanoseconds time) { return static_cast<double>(time.count()) / 1e9; }

std::string with_milliseconds(UtcTime time) {
  const auto second = std::chrono::floor<std::chrono::seconds>(time);
  return fmt::format("{:%FT%T}.{:03}Z", fmt::gmtime(std::chrono::system_clock::to_time_t(second)),
                     (time - second) / std::chrono::milliseconds{1});
}

/// The protocol has no escape for a line end, nor one for a backslash that all its readers agree on.
std::string influx_tag(std::string_view key, std::string_view value) {
  if (value.empty()) return {};
  std::string tag = fmt::format(",{}=", key);
  for (char letter : value) {
    if (static_cast<unsigned char>(letter) < ' ') letter = ' ';
    if (letter == ' ' || letter == ',' || letter == '=') tag += '\\';
    tag += letter == '\\' ? '/' : letter;
  }
  return tag;
}

std::vector<std::uint16_t> values_of(const core::Reading& reading) {
  std::vector<std::uint16_t> values{reading.value};
  values.insert(values.end(), reading.further.all().begin(), reading.further.all().end());
  return values;
}

/// The first value's keys have no number.
std::string numbered(std::string_view key, std::size_t index) {
  return index == 0 ? std::string(key) : fmt::format("{}{}", key, index + 1);
}

std::string with_columns(std::string_view line, std::string_view more) {
  return fmt::format("{},{}\n", line.substr(0, line.size() - 1), more);
}

}  // namespace

Formats::Formats(const manifest::Manifest& site) {
  for (const manifest::Device& device : site.devices)
    reporters_.push_back({.label = device.label, .group = device.group});
  for (const manifest::Sensor& sensor : site.sensors) {
    for (const NodeId id : sensor.ids) {
      reporters_.at(id.value).sensors.at(sensor.value - 1U) = {sensor.name, sensor.unit, sensor.scale,
                                                               sensor.offset};
    }
  }
}

std::optional<double> Formats::Sensor::measurement(std::uint16_t value) const {
  if (quantity.empty()) return {};
  // Twelve digits of the larger term, so that 0.1 x 503 - 50 is 0.3 and not 0.30000000000000426.
  const double larger = std::max({std::abs(scale * value), std::abs(offset), 1e-30});
  const int decimals = std::max(0, 12 - static_cast<int>(std::ceil(std::log10(larger))));
  // Adding zero takes the sign off a rounded zero.
  return std::stod(fmt::format("{:.{}f}", scale * value + offset, decimals)) + 0.0;
}

const Formats::Reporter& Formats::source_of(const Packet& packet) const {
  static const Reporter kUnknown;
  const std::size_t id = packet.reception.source.value;
  return id < reporters_.size() ? reporters_[id] : kUnknown;
}

std::string Formats::json(const Packet& packet, const core::Reading& reading) const {
  using Json = nlohmann::ordered_json;
  const Reporter& reporter = source_of(packet);
  const std::chrono::nanoseconds age = age_or_zero(reading);
  Json message = Json::object();
  message["source"] = packet.reception.source.value;
  message["sequence"] = reading.sequence;
  message["value"] = reading.value;
  const std::vector<std::uint16_t> values = values_of(reading);
  if (values.size() > 1) message["values"] = values;
  message["time"] = packet.arrival ? Json(with_milliseconds(*packet.arrival - age)) : Json();
  message["time_s"] = in_seconds(packet.received - age);
  message["age_s"] = reading.age.known() ? Json(in_seconds(age)) : Json();
  message["sink"] = packet.sink;
  const auto add_if_given = [&](const std::string& key, const std::string& given) {
    if (!given.empty()) message[key] = given;
  };
  add_if_given("label", reporter.label);
  add_if_given("group", reporter.group);
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Sensor& sensor = reporter.sensors.at(index);
    add_if_given(numbered("quantity", index), sensor.quantity);
    if (const auto measurement = sensor.measurement(values[index]))
      message[numbered("measurement", index)] = *measurement;
    add_if_given(numbered("unit", index), sensor.unit);
  }
  return message.dump(-1, ' ', false, Json::error_handler_t::replace);
}

std::string Formats::influx_line(const Packet& packet, const core::Reading& reading) const {
  const Reporter& reporter = source_of(packet);
  std::string tags = influx_tag("label", reporter.label) + influx_tag("group", reporter.group);
  std::string fields;
  const std::vector<std::uint16_t> values = values_of(reading);
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Sensor& sensor = reporter.sensors.at(index);
    tags += influx_tag(numbered("quantity", index), sensor.quantity) +
            influx_tag(numbered("unit", index), sensor.unit);
    fields += fmt::format(",{}={}i", numbered("value", index), values[index]);
    if (const auto measurement = sensor.measurement(values[index]))
      fields += fmt::format(",{}={}", numbered("measurement", index), *measurement);
  }
  // InfluxDB keeps one point of a series for each instant, and readings of unknown age share their packet's.
  const auto stamp =
      std::chrono::floor<std::chrono::milliseconds>(
          (packet.arrival ? packet.arrival->time_since_epoch() : packet.received) - age_or_zero(reading)) +
      std::chrono::nanoseconds{reading.sequence % 1'000'000};
  return fmt::format("{}{}{} sequence={}i{} {}\n", kInfluxLineStart, packet.reception.source.value, tags,
                     reading.sequence, fields, stamp.count());
}

Tables::Rows Formats::headers() {
  return {with_columns(run::kReceivedHeader, "sink"),
          with_columns(board::kReadingsHeader, "sink,label,group,quantity,measurement,unit")};
}

std::string Formats::received_row(const Packet& packet) {
  std::string row;
  run::append_received_row(row, packet.received, packet.reception);
  return with_columns(row, run::csv_cell(packet.sink));
}

std::string Formats::reading_row(const Packet& packet, const core::Reading& reading) const {
  using run::csv_cell;
  const Reporter& reporter = source_of(packet);
  const Sensor& sensor = reporter.sensors.front();
  const std::optional<double> measurement = sensor.measurement(reading.value);
  const core::Reception alone{.source = packet.reception.source, .count = 1, .readings = {reading}};
  return with_columns(
      board::reading_rows(alone, std::chrono::floor<std::chrono::milliseconds>(packet.received),
                          packet.arrival),
      fmt::format("{},{},{},{},{},{}", csv_cell(packet.sink), csv_cell(reporter.label),
                  csv_cell(reporter.group), csv_cell(sensor.quantity),
                  measurement ? fmt::format("{}", *measurement) : "", csv_cell(sensor.unit)));
}

}  // namespace magpie::collect
