#include <map>

#include "manifest/climate_keys.h"
#include "manifest/fault_yaml.h"
#include "manifest/harvest_yaml.h"
#include "manifest/ids.h"
#include "manifest/image_keys.h"
#include "manifest/library_keys.h"
#include "manifest/load.h"
#include "manifest/placement.h"
#include "manifest/protocol_setup.h"
#include "manifest/sections.h"
#include "manifest/sensor_keys.h"
#include "manifest/signal_keys.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::Value;

/// Tells how a device differs from what every reporter starts with.
class DeviceWriter {
 public:
  explicit DeviceWriter(const Manifest& manifest)
      : manifest_(manifest), scratch_(manifest.hardware), common_(write_fields(fields_)) {}

  void add_differences(NodeId id, Value& entry) {
    const Device& device = manifest_.devices.at(id.value);
    scratch_ = device.hardware;
    scratch_.radio = manifest_.hardware.radio;  // That follows from `radio`.
    if (scratch_ != manifest_.hardware || device.fitting != manifest_.fitting) {
      Value hardware = write_fields(fields_);
      std::erase_if(hardware.children, [&](const Value& own) {
        return text::to_flow_yaml(own) == text::to_flow_yaml(*common_.find(own.key));
      });
      write_own_parts(manifest_, device, hardware);
      entry.put("hardware", std::move(hardware));
    }
    if (device.climate.temperature != manifest_.climate.temperature) {
      const Value own = write_climate(device.climate, manifest_);
      if (text::to_flow_yaml(own) != text::to_flow_yaml(write_climate(manifest_.climate, manifest_)))
        entry.put("temperature", own);
    }
    if (device.signal.values != manifest_.signal.values) {
      const Value own = write_signal(device.signal, manifest_);
      if (text::to_flow_yaml(own) != text::to_flow_yaml(write_signal(manifest_.signal, manifest_)))
        entry.put("signal", own);
    }
    if (!device.group.empty()) entry.put("group", device.group);
    if (device.installed > Nanos{}) entry.put("installed", text::format_time(device.installed));
    if (device.replaced) entry.put("replaced", text::format_time(*device.replaced));
    if (device.drift) {
      entry.put("drift", text::format_quantity(text::Decimal{device.drift->ppb, -3}, text::Dimension::drift));
    }
    write_placement(manifest_, id, entry);
    write_own_firmware(manifest_, device, entry);
    write_image(device, entry);
  }

  /// The one sink, or the list of them.
  Value sinks() {
    Value list = Value::list();
    for (const NodeId id : Roster(manifest_).sink_ids()) {
      const Device& device = manifest_.devices.at(id.value);
      Value entry = harvest_of(device);
      if (!std::holds_alternative<node::AlwaysReady>(device.harvest) || !device.exposure.hours.always())
        entry = Value::map().put("harvest", entry);
      add_differences(id, entry);
      list.children.push_back(std::move(entry));
    }
    return list.children.size() == 1 ? list.children.front() : list;
  }

  /// Of a device, or of the manifest.
  [[nodiscard]] Value harvest_of(const auto& owner) const {
    return write_harvest({owner.harvest, owner.exposure}, manifest_);
  }

  /// One item for each set of reporters that differ in the same way.
  Value nodes() {
    const std::string common_harvest = text::to_flow_yaml(harvest_of(manifest_));
    std::map<std::string, std::size_t> group_of;
    std::vector<std::pair<Value, std::vector<NodeId>>> groups;
    for (std::uint16_t id = 1; id <= manifest_.reporters; ++id) {
      Value entry = Value::map().put("ids", Value{});
      const Value harvest = harvest_of(manifest_.devices[id]);
      if (text::to_flow_yaml(harvest) != common_harvest) entry.put("harvest", harvest);
      add_differences({id}, entry);
      if (entry.children.size() == 1) continue;
      const auto [group, is_new] = group_of.emplace(text::to_flow_yaml(entry), groups.size());
      if (is_new) groups.emplace_back(std::move(entry), std::vector<NodeId>{});
      groups[group->second].second.push_back({id});
    }
    Value list = Value::list();
    for (auto& [entry, ids] : groups) list.children.push_back(entry.put("ids", write_ids(ids)));
    return list;
  }

 private:
  const Manifest& manifest_;
  node::Hardware scratch_;
  Fields fields_ = hardware_fields(scratch_);
  Value common_;
};

}  // namespace

std::string to_yaml(const Manifest& manifest) {
  // Fields bind to variables that they could change.
  node::Hardware hardware = manifest.hardware;
  MediumSettings medium = manifest.medium;
  ProtocolSettings settings = manifest.settings;
  Drift drift = manifest.drift;

  DeviceWriter devices(manifest);
  Value faults = Value::list();
  for (const Fault& fault : manifest.faults)
    faults.children.push_back(write_fault(fault, manifest.sink_count()));
  Value common = write_fields(hardware_fields(hardware), Value::map().put("profile", manifest.profile));
  if (hardware.v_initial == Volts{}) common.erase("v_initial");
  if (hardware.watch_power == Power{}) common.erase("watch_power");
  if (hardware.work_power == Power{}) common.erase("work_power");
  write_common_parts(manifest, common);

  Value root = Value::map();
  root.put("version", "1")
      .put("name", manifest.name)
      .put("seed", std::to_string(manifest.seed))
      .put("duration", text::format_time(manifest.duration))
      .put("reporters", std::to_string(manifest.reporters));
  if (manifest.region != nullptr) root.put("region", std::string(manifest.region->name));
  if (manifest.start != Calendar{}) root.put("start", manifest.start.label({}));
  if (!manifest.holidays.empty()) root.put("holidays", write_holidays(manifest.holidays, manifest.start));
  if (manifest.climate.temperature.steps) root.put("temperature", write_climate(manifest.climate, manifest));
  if (manifest.signal.recorded) root.put("signal", write_signal(manifest.signal, manifest));
  Value reporting = Value::map();
  for (const auto& [key, time] : {std::pair{"every", manifest.report_every},
                                  {"judge_from", manifest.judge_from},
                                  {"heard_within", manifest.heard_within}}) {
    if (time) reporting.put(key, text::format_time(*time));
  }
  if (manifest.computed_values) reporting.put("computed", "true");
  if (manifest.settings.values > 1) reporting.put("values", std::to_string(manifest.settings.values));
  if (manifest.alarms) {
    reporting.put("alarms", Value::map()
                                .put("mean_interval", text::format_time(manifest.alarms->mean_interval))
                                .put("within", text::format_time(manifest.alarms->within)));
  }
  if (!reporting.children.empty()) root.put("reporting", std::move(reporting));
  if (manifest.stop_when)
    root.put("stop_when", std::string(kStopConditionNames.at(static_cast<std::size_t>(*manifest.stop_when))));
  root.put("hardware", std::move(common))
      .put("harvest", devices.harvest_of(manifest))
      .put(manifest.sink_count() == 1 ? "sink" : "sinks", devices.sinks())
      .put("nodes", devices.nodes())
      .put("clock", write_fields({field("drift", drift, {})}))
      .put("medium", write_fields(medium_fields(medium, Roster(manifest))))
      .put("protocol", with_library(write_fields(setup_of(manifest).keys(settings),
                                                 Value::map().put("name", manifest.protocol)),
                                    manifest))
      .put("faults", std::move(faults));
  if (!manifest.sensors.empty()) root.put("sensors", write_sensors(manifest.sensors));
  if (manifest.expect.kind != Value::Kind::null) root.put("expect", manifest.expect);
  if (!manifest.parts.empty()) root.put("parts", catalogue::write_parts(manifest.parts));
  return text::to_yaml(root);
}

}  // namespace magpie::manifest
