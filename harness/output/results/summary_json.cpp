#include <algorithm>
#include <nlohmann/json.hpp>

#include "library/file.h"
#include "manifest/image_keys.h"
#include "results/cycle_setter.h"
#include "results/summary.h"
#include "text/version.h"

namespace magpie::run {
namespace {

using Json = nlohmann::ordered_json;

Json unless_zero(std::uint16_t value) { return value == 0 ? Json() : Json(value); }

template <typename Time>
Json seconds_or_null(const std::optional<Time>& time) {
  return time ? Json(to_seconds(*time)) : Json();
}

Json or_null(std::optional<double> number) { return number ? Json(*number) : Json(); }

template <std::size_t Size>
Json by_name(const std::array<std::string_view, Size>& names, const std::array<std::uint64_t, Size>& counts) {
  Json json = Json::object();
  for (std::size_t i = 0; i < Size; ++i) json[std::string(names[i])] = counts[i];
  return json;
}

Json quantiles_json(const std::optional<checker::Quantiles>& times) {
  if (!times) return {};
  return {{"median", to_seconds(times->p50)},
          {"p90", to_seconds(times->p90)},
          {"p95", to_seconds(times->p95)},
          {"p99", to_seconds(times->p99)},
          {"max", to_seconds(times->max)}};
}

Json yields_json(const checker::Yields& yields, bool periodic) {
  Json json{{"due", yields.all.due()},
            {"met", yields.all.met},
            {"yield", or_null(yields.all.yield())},
            {"due_lit", yields.lit.due()},
            {"met_lit", yields.lit.met},
            {"yield_lit", or_null(yields.lit.yield())},
            {"missing", by_name(checker::kMissingNames, yields.all.missing)},
            {"missing_lit", by_name(checker::kMissingNames, yields.lit.missing)}};
  if (!periodic) std::fill(json.begin(), json.end(), Json());
  return json;
}

Json span_json(const checker::ServiceSpan& span, bool periodic) {
  const auto worst_json = [](const std::optional<checker::WorstReporter>& worst) {
    return worst ? Json{{"id", worst->id.value}, {"yield", worst->yield}} : Json();
  };
  Json json = yields_json(span.periods, periodic);
  json.update(Json{{"worst", worst_json(span.worst)},
                   {"worst_lit", worst_json(span.worst_lit)},
                   {"arrived", span.arrived},
                   {"latency_s", quantiles_json(span.latency)},
                   {"within_three_periods", periodic ? or_null(span.prompt_share()) : Json()},
                   {"with_stated_time", span.stated},
                   {"stated_within_10s", or_null(span.right_time_share())}});
  return json;
}

Json service_json(const checker::Service& service) {
  const auto heard_json = [](const checker::FirstHeard& by) {
    return Json{{"median", seconds_or_null(by.p50)},
                {"p95", seconds_or_null(by.p95)},
                {"all", seconds_or_null(by.all)}};
  };
  Json json{{"reporters_heard", service.reporters_heard},
            {"first_heard_s", heard_json(service.first_heard)},
            {"first_heard_lit_s", heard_json(service.first_heard_lit)},
            {"readings_per_hour", {{"least", service.least_per_hour}, {"median", service.median_per_hour}}},
            {"worst_reporter", service.worst_reporter.value},
            {"period_s", seconds_or_null(service.period)}};
  json.update(span_json(service.whole, service.period.has_value()));
  Json& judged = json["judged"];
  if (service.judged) {
    judged["from_s"] = to_seconds(service.judged->from);
    judged.update(span_json(*service.judged, true));
  }
  return json;
}

Json airtime_json(const checker::Airtime& airtime, Nanos simulated) {
  // Less than an hour can break the limit, but not show that it is kept.
  const bool judged = airtime.limit && (airtime.devices_over > 0 || simulated >= std::chrono::hours{1});
  return {{"worst_hour_share", airtime.worst.share()},
          {"device", airtime.worst.device.value},
          {"from_s", to_seconds(airtime.worst.from)},
          {"limit", or_null(airtime.limit)},
          {"within_limit", judged ? Json(airtime.devices_over == 0) : Json()},
          {"devices_over", airtime.devices_over}};
}

Json cycle_setter_json(const std::optional<CycleSetter>& setter) {
  if (!setter) return {};
  return {{"device", setter->device.value},
          {"needs_s", to_seconds(setter->needs)},
          {"median_needs_s", to_seconds(setter->median_needs)},
          {"stands_out", setter->stands_out()}};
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

Json device_json(const Result& result, NodeId id) {
  const DeviceResult& device = result.devices[id.value];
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
          {"flash_erases", device.meters.flash_erases},
          {"worst_hour_airtime_share", result.airtime.devices[id.value].share()}};
}

Json reporters_json(const Result& result) {
  Json list = Json::array();
  for (const checker::ReporterService& reporter : result.service.reporters) {
    Json& json = list.emplace_back(device_json(result, reporter.id));
    json.update(Json{{"in_reach", reporter.in_reach},
                     {"readings_taken", reporter.readings.taken},
                     {"readings_delivered", reporter.readings.delivered},
                     {"first_heard_s", seconds_or_null(reporter.readings.first_heard)},
                     {"last_heard_s", seconds_or_null(reporter.readings.last_heard)}});
    json.update(yields_json(reporter.whole, result.service.period.has_value()));
    if (result.service.judged) {
      json["judged"] = {{"yield", or_null(reporter.judged.all.yield())},
                        {"yield_lit", or_null(reporter.judged.lit.yield())}};
    }
  }
  return list;
}

Json sink_json(const Result& result, NodeId sink) {
  Json json = device_json(result, sink);
  for (const char* key : {"slot", "parent", "opportunities", "delivered", "last_delivered_s"})
    json.erase(key);
  return json;
}

Json firmware_json(const manifest::Manifest& manifest, const FirmwareTotals& firmware) {
  Json libraries = Json::array();
  for (const auto& [path, file] : manifest.libraries)
    libraries.push_back({{"file", path.string()}, {"hash", file->hash}});
  Json images = Json::array();
  for (const auto& [path, file] : manifest.images)
    images.push_back({{"file", path.string()}, {"hash", file->hash}});
  Json counters = Json::object();
  for (const auto& [label, counter] : firmware.counters) {
    Json by_device = Json::object();
    for (const auto& [device, count] : counter.by_device) by_device[std::to_string(device.value)] = count;
    counters[label] = {{"total", counter.total}, {"by_device", by_device}};
  }
  Json states = Json::object();
  for (const auto& [label, state] : firmware.states) {
    states[label] = {{"seconds", state.seconds}, {"entered", state.entered}, {"devices", state.devices}};
  }
  const auto& failure = firmware.failure;
  return {{"libraries", libraries},
          {"images", images},
          {"counters", counters},
          {"states", states},
          {"log_lines", firmware.log_lines},
          {"failure", failure ? Json{{"device", failure->device.value}, {"time_s", to_seconds(failure->time)}}
                              : Json()}};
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
  const std::optional<double> latency = result.readings.mean_latency_s();
  const checker::EventCounts& events = result.events;
  Json sinks = Json::array();
  for (std::size_t i = 0; i < manifest.sink_count(); ++i)
    sinks.push_back(sink_json(result, manifest.sink_id(i)));
  const Json summary{
      {"format_version", kSummaryFormatVersion},
      {"program", {{"name", "magpie"}, {"version", text::program_version()}}},
      {"name", manifest.name},
      {"seed", manifest.seed},
      {"reporters", manifest.reporters},
      {"protocol", manifest.protocol},
      {"has", {{"slots", result.has_slots()}, {"tree", result.has_tree()}}},
      {"start", manifest.start.label({})},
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
      {"service", service_json(result.service)},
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
        {"cycle_set_by", cycle_setter_json(cycle_setter(manifest, result))},
        {"opportunities", result.slots.opportunities},
        {"delivered", result.slots.delivered},
        {"delivery_ratio", or_null(result.delivery_ratio())},
        {"all_delivering_s", seconds_or_null(result.continuity.all_delivering)},
        {"longest_silence_s", to_seconds(result.continuity.longest_silence)},
        {"lost", by_name(checker::kCauseNames, result.slots.lost.counts)}}},
      {"readings",
       {{"taken", result.readings.taken},
        {"delivered", result.readings.delivered},
        {"dropped", events.dropped_readings},
        {"dropped_by_cause", by_name(checker::kDropCauseNames, result.drops)},
        {"queued", result.queued},
        {"repeated", result.readings.repeated},
        {"latency_mean_s", or_null(latency)},
        {"latency_max_s", latency ? Json(to_seconds(result.readings.longest_latency)) : Json()}}},
      {"clock_error",
       {{"packets", result.clock_errors.packets},
        {"measured", result.clock_errors.measured},
        {"size_s", quantiles_json(result.clock_errors.size)}}},
      {"airtime", airtime_json(result.airtime, result.simulated)},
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
      {"firmware", firmware_json(manifest, result.firmware)},
      {"invariant_violations", result.violations.count},
      {"violations", list_of<checker::Violation>(result.violations.first, violation_json)},
      {"heard_within_s", to_seconds(result.heard_within)},
      {"warning_count", result.warnings.count},
      {"warnings", list_of<checker::Violation>(result.warnings.first, violation_json)},
      {"faults", list_of<faults::Outcome>(result.faults, fault_json)},
      {"sink", sinks.front()},
      {"sinks", sinks},
      {"nodes", reporters_json(result)},
  };
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace magpie::run
