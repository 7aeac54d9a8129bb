#include <algorithm>
#include <nlohmann/json.hpp>

#include "results/summary.h"

namespace magpie::run {
namespace {

using Json = nlohmann::ordered_json;

Json unless_zero(std::uint16_t value) { return value == 0 ? Json() : Json(value); }

template <typename Time>
Json seconds_or_null(const std::optional<Time>& time) {
  return time ? Json(to_seconds(*time)) : Json();
}

template <std::size_t Size>
Json by_name(const std::array<std::string_view, Size>& names, const std::array<std::uint64_t, Size>& counts) {
  Json json = Json::object();
  for (std::size_t i = 0; i < Size; ++i) json[std::string(names[i])] = counts[i];
  return json;
}

Json energy_json(const EnergyTotals& energy) {
  Json uses = Json::object();
  for (std::size_t use = 0; use < node::kEnergyUses; ++use) {
    uses[std::string(kEnergyUseNames[use])] = energy.by_use[use].joules();
  }
  return {{"harvested_j", energy.harvested.joules()},
          {"consumed_j", energy.consumed().joules()},
          {"leaked_j", energy.leaked.joules()},
          {"spilled_j", energy.spilled.joules()},
          {"stored_delta_j", energy.stored_delta.joules()},
          {"by_use_j", uses}};
}

Json frames_json(const FrameCounts& frames) {
  Json json = Json::object();
  for (const node::Radio radio : {node::Radio::wake, node::Radio::main}) {
    json[std::string(medium::name(radio))] = {
        {"sent", frames.total(radio)},
        {"fates", by_name(medium::kFateNames, frames.counts[static_cast<std::size_t>(radio)])}};
  }
  return json;
}

Json flash_json(const Result& result) {
  std::uint64_t bytes = 0;
  std::uint64_t erases = 0;
  std::uint64_t most = 0;
  for (const DeviceResult& device : result.devices) {
    bytes += device.meters.flash_bytes;
    erases += device.meters.flash_erases;
    most = std::max(most, device.meters.flash_erases);
  }
  return {{"bytes", bytes}, {"erases", erases}, {"most_erases", most}};
}

Json device_json(const DeviceResult& device) {
  const core::Status& status = device.truth.status;
  EnergyTotals energy;
  energy.add(device.meters);
  return {{"id", device.meters.device.value},
          {"slot", unless_zero(status.slot)},
          {"parent", unless_zero(status.parent.value)},
          {"epoch", unless_zero(status.epoch.value)},
          {"opportunities", device.slots.opportunities},
          {"delivered", device.slots.delivered},
          {"issuer", unless_zero(status.issuer.value)},
          {"last_delivered_s", seconds_or_null(device.slots.last_delivered)},
          {"powered", device.truth.powered},
          {"harvested_j", energy.harvested.joules()},
          {"consumed_j", energy.consumed().joules()},
          {"flash_erases", device.meters.flash_erases}};
}

Json sink_json(const DeviceResult& sink) {
  Json json = device_json(sink);
  for (const char* key : {"slot", "parent", "opportunities", "delivered", "last_delivered_s"})
    json.erase(key);
  return json;
}

Json fault_json(const faults::Outcome& fault) {
  return {{"kind", manifest::name(fault.kind)},
          {"at_s", to_seconds(fault.at)},
          {"recovery_s", seconds_or_null(fault.recovery)},
          {"strikes", fault.strikes},
          {"ended_s", seconds_or_null(fault.ended)},
          {"slots_lost", fault.lost.total()},
          {"lost", by_name(checker::kCauseNames, fault.lost.counts)}};
}

Json violation_json(const checker::Violation& violation) {
  return {{"rule", checker::name(violation.rule)},
          {"time_s", to_seconds(violation.time)},
          {"device", violation.device.value},
          {"what", violation.what}};
}

template <typename Item>
Json list_of(std::span<const Item> items, Json (*describe)(const Item&)) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(describe(item));
  return list;
}

}  // namespace

std::string_view name(Ending ending) {
  constexpr std::array<std::string_view, 4> kNames{"finished", "stopped", "interrupted", "broken"};
  return kNames[static_cast<std::size_t>(ending)];
}

std::string summary_json(const manifest::Manifest& manifest, const Result& result) {
  const std::optional<checker::Formation>& formed = result.formation;
  const std::optional<double> ratio = result.delivery_ratio();
  const std::optional<double> latency = result.readings.mean_latency_s();
  const checker::EventCounts& events = result.events;
  const Json summary{
      {"format_version", kSummaryFormatVersion},
      {"name", manifest.name},
      {"seed", manifest.seed},
      {"reporters", manifest.reporters},
      {"protocol", manifest.protocol},
      {"complete", result.complete()},
      {"ending", name(result.ending)},
      {"error", result.error.empty() ? Json() : Json(result.error)},
      {"digest", result.digest},
      {"simulated_s", to_seconds(result.simulated)},
      {"wall_s", result.wall_s},
      {"windows", result.windows},
      {"pacing", !result.pacing ? Json()
                                : Json{{"speed", result.pacing->asked},
                                       {"held_speed", result.pacing->held},
                                       {"greatest_lag_s", to_seconds(result.pacing->greatest_lag)}}},
      {"formation",
       {{"completed", formed.has_value()},
        {"time_s", formed ? Json(to_seconds(formed->time)) : Json()},
        {"edges", formed ? formed->edges : result.forest.edges}}},
      {"tree",
       {{"components", result.forest.components},
        {"edges", result.forest.edges},
        {"depth", result.forest.depth}}},
      {"collection",
       {{"cycle_s", formed ? Json(to_seconds(result.cycle)) : Json()},
        {"opportunities", result.slots.opportunities},
        {"delivered", result.slots.delivered},
        {"delivery_ratio", ratio ? Json(*ratio) : Json()},
        {"all_delivering_s", seconds_or_null(result.continuity.all_delivering)},
        {"longest_silence_s", to_seconds(result.continuity.longest_silence)},
        {"lost", by_name(checker::kCauseNames, result.slots.lost.counts)}}},
      {"readings",
       {{"taken", result.readings.taken},
        {"delivered", result.readings.delivered},
        {"dropped", events.dropped_readings},
        {"repeated", result.readings.repeated},
        {"latency_mean_s", latency ? Json(*latency) : Json()},
        {"latency_max_s", latency ? Json(to_seconds(result.readings.longest_latency)) : Json()}}},
      {"frames", frames_json(result.frames)},
      {"energy", energy_json(result.energy)},
      {"metered_s", to_seconds(result.metered)},
      {"flash", flash_json(result)},
      {"brownouts", events.brownouts},
      {"alignments", events.alignments},
      {"realignments", events.realignments},
      {"clock_losses", events.clock_losses},
      {"expired_edges", events.expired_edges},
      {"torn_writes", events.torn_writes},
      {"false_wakes", events.false_wakes},
      {"invariant_violations", result.violations.count},
      {"violations", list_of<checker::Violation>(result.violations.first, violation_json)},
      {"faults", list_of<faults::Outcome>(result.faults, fault_json)},
      {"sink", sink_json(result.devices.front())},
      {"nodes", list_of(std::span(result.devices).subspan(1), device_json)},
  };
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace magpie::run
