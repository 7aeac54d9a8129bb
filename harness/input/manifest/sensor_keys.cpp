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

std::vector<Sensor> read_sensors(const text::Value& list, Roster roster) {
  std::vector<Sensor> sensors;
  std::set<NodeId> taken;
  for (const text::Value& item : list.items()) {
    Sensor& sensor = sensors.emplace_back();
    read_fields(item, sensor_fields(sensor), {"ids"});
    sensor.name = read_name(item.require("name", "temperature"));
    const text::Value& ids = item.require("ids", "all");
    sensor.ids = read_ids(ids, roster, SinkIs::refused);
    for (const NodeId id : sensor.ids) {
      if (taken.insert(id).second) continue;
      ids.fail(fmt::format("reporter {} already has a sensor", id.value), "name it in only one item");
    }
  }
  return sensors;
}

text::Value write_sensors(std::vector<Sensor> sensors) {
  text::Value list = text::Value::list();
  for (Sensor& sensor : sensors) {
    list.children.push_back(
        write_fields(sensor_fields(sensor), text::Value::map().put("ids", write_ids(sensor.ids))));
  }
  return list;
}

}  // namespace magpie::manifest
