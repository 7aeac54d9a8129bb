#include <algorithm>

#include "library/file.h"
#include "manifest/assumptions.h"
#include "manifest/image_keys.h"
#include "manifest/program.h"
#include "outcome/json_values.h"
#include "protocols/registry.h"
#include "results/groups.h"
#include "results/summary.h"
#include "run/sustainability.h"
#include "text/version.h"

namespace magpie::run {
namespace {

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
                   {"stated_within_10s", or_null(span.right_time_share())},
                   {"alarms", {{"raised", span.alarms.raised}, {"in_time", span.alarms.in_time}}}});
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

Json groups_json(const manifest::Manifest& manifest, const Result& result) {
  Json groups = Json::object();
  for (const auto& [name, group] : groups_of(manifest, result)) {
    Json& json = groups[name] = {{"reporters", group.ids.size()}, {"reporters_heard", group.heard}};
    json.update(yields_json(group.whole, result.service.period.has_value()));
    json["judged"] = result.service.judged ? yields_json(group.judged, true) : Json();
  }
  return groups;
}

Json assumptions_json(const manifest::Manifest& manifest) {
  Json list = Json::array();
  for (const auto& [part, figure, value, reason] : manifest::assumptions_of(manifest))
    list.push_back({{"part", part}, {"figure", figure}, {"value", value}, {"reason", reason}});
  return list;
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

Json device_json(const manifest::Manifest& manifest, const Result& result, const Sustainability& verdict,
                 NodeId id) {
  const Prospect& prospect = verdict.devices[id.value];
  const std::string& label = manifest.devices[id.value].label;
  const DeviceResult& device = result.devices[id.value];
  EnergyTotals energy;
  energy.add(device.meters);
  return {{"id", device.meters.device.value},
          {"label", label.empty() ? Json() : Json(label)},
          {"powered", device.truth.powered},
          {"harvested_j", energy.harvested.joules()},
          {"consumed_j", energy.consumed().joules()},
          {"first_boot_s", seconds_or_null(device.power.first_boot)},
          {"sustainable", !prospect.leans_on_first_charge},
          {"energy_margin", or_null(prospect.margin)},
          {"reserve_j", prospect.reserve ? Json(prospect.reserve->joules()) : Json()},
          {"dies_s", seconds_or_null(prospect.dies)},
          {"flash_erases", device.meters.flash_erases},
          {"worst_hour_airtime_share", result.airtime.devices[id.value].share()}};
}

Json reporters_json(const manifest::Manifest& manifest, const Result& result, const Sustainability& verdict) {
  Json list = Json::array();
  for (const checker::ReporterService& reporter : result.service.reporters) {
    Json& json = list.emplace_back(device_json(manifest, result, verdict, reporter.id));
    const std::string& group = manifest.devices[reporter.id.value].group;
    json.update(Json{{"group", group.empty() ? Json() : Json(group)},
                     {"in_reach", reporter.in_reach},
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
          {"in_force", fault.in_force},
          {"ended_s", seconds_or_null(fault.ended)}};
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
  const std::optional<double> latency = result.readings.mean_latency_s();
  const checker::EventCounts& events = result.events;
  const Sustainability verdict = sustainability_of(manifest, result);
  Json service = service_json(result.service);
  service["sustainable"] = verdict.holds();
  service["groups"] = groups_json(manifest, result);
  Json sinks = Json::array();
  for (std::size_t i = 0; i < manifest.sink_count(); ++i) {
    const NodeId id = manifest.sink_id(i);
    sinks.emplace_back(device_json(manifest, result, verdict, id))["received"] =
        result.devices[id.value].received;
  }
  Json summary{
      {"format_version", kSummaryFormatVersion},
      {"program", {{"name", "magpie"}, {"version", text::program_version()}}},
      {"name", manifest.name},
      {"seed", manifest.seed},
      {"reporters", manifest.reporters},
      {"protocol", manifest::shown_protocol(manifest)},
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
      {"service", service},
      {"site_warnings", manifest.warnings},
      {"assumed", assumptions_json(manifest)},
      {"readings",
       {{"taken", result.readings.taken},
        {"delivered", result.readings.delivered},
        {"dropped", events.dropped_readings},
        {"dropped_by_cause", by_name(checker::kDropCauseNames, result.drops)},
        {"queued", result.queued},
        {"repeated", result.readings.repeated},
        {"latency_mean_s", or_null(latency)},
        {"latency_max_s", latency ? Json(to_seconds(result.readings.longest_latency)) : Json()}}},
      {"airtime", airtime_json(result.airtime, result.simulated)},
      {"frames", frames_json(result.frames)},
      {"energy", energy_json(result.energy)},
      {"metered_s", to_seconds(result.metered)},
      {"flash", flash_json(result)},
      {"brownouts", events.brownouts},
      {"clock_losses", events.clock_losses},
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
      {"nodes", reporters_json(manifest, result, verdict)},
  };
  protocols::find(manifest).results->add_to_summary(summary, manifest, result);
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace magpie::run
