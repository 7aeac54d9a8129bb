#include "metrics/site_state.h"

#include <algorithm>
#include <string>

#include "metrics/sheet.h"
#include "results/groups.h"

namespace magpie::metrics {
namespace {

std::string digits(NodeId id) { return std::to_string(id.value); }

void write_plan(Sheet& sheet, const run::Result& result, const SiteTallies& site) {
  const manifest::Manifest& manifest = *site.manifest;
  sheet.gauge("magpie_site_device_info", "Always 1. x and y are its place on the floor plan, in pixels.");
  for (const auto& [id, spot] : *site.plan) {
    const manifest::Device& device = manifest.devices[id.value];
    sheet.add(1, {{"device", digits(id)},
                  {"name", device.label.empty() ? digits(id) : device.label},
                  {"group", device.group},
                  {"role", manifest.is_sink(id) ? "sink" : "reporter"},
                  {"x", spot ? std::to_string(spot->x) : ""},
                  {"y", spot ? std::to_string(spot->y) : ""}});
  }
  sheet.gauge("magpie_site_device_lit_yield_ratio", "Of each reporter on the floor plan, in its lit hours.");
  for (const checker::ReporterService& reporter : result.service.reporters) {
    const std::optional<double> yield = reporter.whole.lit.yield();
    if (yield && site.plan->contains(reporter.id)) sheet.add(*yield, {{"device", digits(reporter.id)}});
  }
}

void write_routes(Sheet& sheet, const run::Result& result, const SiteTallies& site) {
  sheet.counter("magpie_site_route_readings_total", "Readings that reached a sink by way of this hop.");
  for (const auto& [hop, readings] : site.routes)
    sheet.add(readings, {{"from", digits(hop.first)}, {"to", digits(hop.second)}});
  sheet.counter("magpie_readings_by_hops_total", "Readings that arrived, by the length of their way.");
  for (const auto& [hops, readings] : site.readings_by_hops)
    sheet.add(readings, {{"hops", hops == 0 ? "unknown" : std::to_string(hops)}});
  sheet.counter("magpie_sink_received_total",
                "Reporters' packets that reached this sink, whoever else they reached.");
  for (std::size_t index = 0; index < site.manifest->sink_count(); ++index) {
    const NodeId id = site.manifest->sink_id(index);
    sheet.add(result.devices[id.value].received, {{"device", digits(id)}});
  }
}

void write_groups(Sheet& sheet, const run::Result& result, const manifest::Manifest& manifest) {
  std::map<std::string, run::GroupService> groups = run::groups_of(manifest, result);
  while (groups.size() > SiteTallies::kMostGroups) groups.erase(std::prev(groups.end()));
  sheet.gauge("magpie_group_reporters", "Reporters in the group.");
  for (const auto& [name, group] : groups) sheet.add(group.ids.size(), {{"group", name}});
  sheet.gauge("magpie_group_reporters_heard", "Those of which any reading has arrived.");
  for (const auto& [name, group] : groups) sheet.add(group.heard, {{"group", name}});
  sheet.gauge("magpie_group_yield_ratio",
              "Its periods met over its periods due: of all hours, and of the lit ones.");
  for (const auto& [name, group] : groups) {
    if (const auto yield = group.whole.all.yield()) sheet.add(*yield, {{"group", name}, {"hours", "all"}});
    if (const auto yield = group.whole.lit.yield()) sheet.add(*yield, {{"group", name}, {"hours", "lit"}});
  }
}

void write_alarms(Sheet& sheet, const checker::AlarmCounts& alarms) {
  if (alarms.raised == 0) return;
  sheet.gauge("magpie_alarms_raised", "Alarms that the reporters' sensors have raised.").add(alarms.raised);
  sheet.gauge("magpie_alarms_in_time", "Those that reached a sink in time.").add(alarms.in_time);
}

void write_duty_cycle(Sheet& sheet, const checker::Airtime& airtime, std::span<const NodeId> shown) {
  sheet.gauge("magpie_busiest_device_id", "The device that has sent for the largest share of an hour.")
      .add(airtime.worst.device.value);
  sheet.gauge("magpie_device_worst_hour_airtime_ratio",
              "The largest share of an hour for which it has sent.");
  for (const NodeId id : shown) sheet.add(airtime.devices[id.value].share(), {{"device", digits(id)}});
  if (!airtime.limit) return;
  sheet.gauge("magpie_duty_cycle_limit_ratio", "The share of any hour for which a device may send.")
      .add(*airtime.limit);
  sheet.gauge("magpie_devices_over_duty_cycle", "Devices that have sent for longer.")
      .add(airtime.devices_over);
}

void write_margins(Sheet& sheet, const run::Sustainability& outlook, std::span<const NodeId> shown) {
  const std::optional<NodeId> tightest = outlook.least_margin();
  if (!tightest) return;
  sheet.gauge("magpie_least_energy_margin_ratio", "Of any device: its harvest over what it needs, less one.")
      .add(outlook.devices[tightest->value].margin.value_or(0));
  sheet.gauge("magpie_least_energy_margin_device_id", "The device that has it.").add(tightest->value);
  sheet
      .gauge("magpie_sustainable",
             "0 if the result leans on a first charge that the harvest does not make good.")
      .add(outlook.holds());
  sheet.gauge("magpie_device_energy_margin_ratio", "Its harvest over what it needs, less one.");
  for (const NodeId id : shown) {
    if (const auto margin = outlook.devices[id.value].margin) sheet.add(*margin, {{"device", digits(id)}});
  }
}

}  // namespace

void SiteTallies::add(const checker::ReadingOutcome& reading) {
  if (!reading.arrival || manifest->is_sink(reading.source)) return;
  const std::optional<std::vector<NodeId>>& relays = reading.arrival->relays;
  ++readings_by_hops[relays ? std::min(relays->size() + 1, kMostHops) : 0];
  if (!relays) return;
  NodeId from = reading.source;
  const auto hop_to = [&](NodeId to) {
    const manifest::NodePair hop{std::exchange(from, to), to};
    const bool is_drawn = plan->contains(hop.first) && plan->contains(to);
    if (is_drawn && (routes.size() < kMostRoutes || routes.contains(hop))) ++routes[hop];
  };
  std::ranges::for_each(*relays, hop_to);
  hop_to(reading.arrival->sink);
}

void write_site(Sheet& sheet, const run::Result& result, const SiteTallies& site,
                std::span<const NodeId> shown) {
  write_plan(sheet, result, site);
  write_routes(sheet, result, site);
  write_groups(sheet, result, *site.manifest);
  write_alarms(sheet, result.service.whole.alarms);
  write_duty_cycle(sheet, result.airtime, shown);
  if (site.outlook) write_margins(sheet, *site.outlook, shown);
}

}  // namespace magpie::metrics
