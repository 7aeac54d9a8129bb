// MagPie's keys of summary.json.
#include <algorithm>
#include <utility>

#include "magpie/cycle_setter.h"
#include "magpie/results.h"
#include "outcome/json_values.h"

namespace magpie::protocols {
namespace {

using run::by_name;
using run::Json;
using run::or_null;
using run::quantiles_json;
using run::seconds_or_null;

void insert_after(Json& object, std::string_view key, const Json& entries) {
  Json whole = Json::object();
  for (auto entry = object.begin(); entry != object.end(); ++entry) {
    whole[entry.key()] = std::move(entry.value());
    if (entry.key() == key) whole.update(entries);
  }
  object = std::move(whole);
}

Json unless_zero(std::uint16_t value) { return value == 0 ? Json() : Json(value); }

Json cycle_setter_json(const std::optional<CycleSetter>& setter) {
  if (!setter) return {};
  return {{"device", setter->device.value},
          {"needs_s", to_seconds(setter->needs)},
          {"median_needs_s", to_seconds(setter->median_needs)},
          {"stands_out", setter->stands_out()}};
}

Json schedule_json(const manifest::Manifest& manifest, const run::Result& result) {
  const std::optional<checker::Formation>& formed = result.formation;
  return {{"formation",
           {{"completed", formed.has_value()},
            {"time_s", formed ? Json(to_seconds(formed->time)) : Json()},
            {"edges", formed ? formed->edges : result.forest.edges}}},
          {"tree",
           {{"components", result.forest.components},
            {"edges", result.forest.edges},
            {"depth", result.forest.depth}}},
          {"collection",
           {{"cycle_s", result.cycle > Nanos{} ? Json(to_seconds(result.cycle)) : Json()},
            {"cycle_set_by", cycle_setter_json(cycle_setter(manifest, result))},
            {"opportunities", result.slots.opportunities},
            {"delivered", result.slots.delivered},
            {"delivery_ratio", or_null(result.delivery_ratio())},
            {"all_delivering_s", seconds_or_null(result.continuity.all_delivering)},
            {"longest_silence_s", to_seconds(result.continuity.longest_silence)},
            {"lost", by_name(checker::kCauseNames, result.slots.lost.counts)}}}};
}

void add_to_device(Json& json, const manifest::Manifest& manifest, const run::Result& result) {
  const NodeId id{json["id"].get<std::uint16_t>()};
  const run::DeviceResult& device = result.devices[id.value];
  const core::Status& status = device.truth.status;
  Json own{{"slot", unless_zero(status.slot)},
           {"parent", unless_zero(status.parent.value)},
           {"epoch", unless_zero(status.epoch.value)},
           {"opportunities", device.slots.opportunities},
           {"delivered", device.slots.delivered},
           {"issuer", unless_zero(status.issuer.value)},
           {"last_delivered_s", seconds_or_null(device.slots.last_delivered)}};
  // Zero stands for no parent, unless the first sink lists it as a child.
  const auto& listed = result.devices[kSinkId.value].truth.status.children;
  if (status.parent == kSinkId && std::find(listed.begin(), listed.end(), id) != listed.end())
    own["parent"] = 0;
  if (manifest.is_sink(id)) own = {{"epoch", own["epoch"]}, {"issuer", own["issuer"]}};
  insert_after(json, "id", own);
}

}  // namespace

void MagpieResults::add_to_summary(Json& summary, const manifest::Manifest& manifest,
                                   const run::Result& result) const {
  insert_after(summary, "protocol", {{"has", {{"slots", result.has_slots()}, {"tree", result.has_tree()}}}});
  insert_after(summary, "service", schedule_json(manifest, result));
  insert_after(summary, "readings",
               {{"clock_error",
                 {{"packets", result.clock_errors.packets},
                  {"measured", result.clock_errors.measured},
                  {"size_s", quantiles_json(result.clock_errors.size)}}}});
  insert_after(summary, "brownouts",
               {{"alignments", result.events.alignments}, {"realignments", result.events.realignments}});
  insert_after(summary, "clock_losses", {{"expired_edges", result.events.expired_edges}});
  for (std::size_t i = 0; i < result.faults.size(); ++i) {
    const checker::Losses& lost = result.faults[i].lost;
    insert_after(summary["faults"][i], "ended_s",
                 {{"slots_lost", lost.total()}, {"lost", by_name(checker::kCauseNames, lost.counts)}});
  }
  add_to_device(summary["sink"], manifest, result);
  for (const char* list : {"sinks", "nodes"}) {
    for (Json& device : summary[list]) add_to_device(device, manifest, result);
  }
}

}  // namespace magpie::protocols
