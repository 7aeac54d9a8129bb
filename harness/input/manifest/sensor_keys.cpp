#include "manifest/sensor_keys.h"

#include <fmt/core.h>

#include <set>

#include "manifest/fields.h"

namespace magpie::manifest {
namespace {

Fields sensor_fields(Sensor& sensor) {
  const auto name_field = [](std::string_view key, std::string& target) {
    return Field{key, [&target](const text::Value& value) { target = read_name(value); },
                 [&target] { return target.empty() ? text::Value{} : text::Value::of(target); }};
  };
  constexpr text::Range kAnyNumber{"-1e12", "1e12"};
  return {name_field("name", sensor.name), name_field("unit", sensor.unit),
          field("scale", sensor.scale, text::Dimension::number, kAnyNumber),
          field("offset", sensor.offset, text::Dimension::number, kAnyNumber)};
}

}  // namespace

std::vector<Sensor> read_sensors(const text::Value& list, Roster roster, std::uint8_t values) {
  std::vector<Sensor> sensors;
  std::set<std::pair<NodeId, int>> taken;
  for (const text::Value& item : list.items()) {
    Sensor& sensor = sensors.emplace_back();
    read_fields(item, sensor_fields(sensor), {"ids", "value"});
    if (const text::Value* value = item.find("value")) {
      sensor.value = static_cast<std::uint8_t>(value->integer(1, 1 + core::FurtherValues::kMost));
      if (sensor.value > values) value->fail("readings have no such value", "raise reporting.values");
    }
    sensor.name = read_name(item.require("name", "temperature"));
    const text::Value& ids = item.require("ids", "all");
    sensor.ids = read_ids(ids, roster, SinkIs::refused);
    for (const NodeId id : sensor.ids) {
      if (taken.emplace(id, sensor.value).second) continue;
      ids.fail(fmt::format("reporter {} already has a sensor", id.value),
               "name it in only one item for each value");
    }
  }
  return sensors;
}

text::Value write_sensors(std::vector<Sensor> sensors) {
  text::Value list = text::Value::list();
  for (Sensor& sensor : sensors) {
    text::Value item = text::Value::map().put("ids", write_ids(sensor.ids));
    if (sensor.value > 1) item.put("value", std::to_string(sensor.value));
    list.children.push_back(write_fields(sensor_fields(sensor), std::move(item)));
  }
  return list;
}

}  // namespace magpie::manifest
