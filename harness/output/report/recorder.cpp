#include "report/recorder.h"

#include <algorithm>
#include <span>

#include "node/archive.h"
#include "report/fault_spans.h"
#include "report/page.h"
#include "report/site.h"
#include "report/slot_series.h"
#include "report/state_series.h"
#include "report/voltage_series.h"
#include "report/yield_series.h"
#include "results/output.h"
#include "text/version.h"

namespace magpie::report {
namespace {

/// Records already carry the voltage of every device that does anything. Snapshots are for the silent
/// ones, and visit all devices, so they come at most once in sixteen of the shortest rounds.
Nanos snapshot_period(const manifest::Manifest& manifest) {
  return std::max<Nanos>(manifest.duration / 256, manifest.hardware.tick * manifest.reporters * 16);
}

void write_site(JsonText& json, const manifest::Manifest& manifest, const run::Routes& routes, TrueTime end) {
  write_topology(json, manifest.medium);
  if (manifest.medium.positions.empty()) return;
  std::vector<manifest::Position> sinks;
  for (std::size_t sink = 0; sink < manifest.sink_count(); ++sink)
    sinks.push_back(manifest.medium.positions[manifest.sink_id(sink).value]);
  write_coverage(json, manifest, sinks);
  write_routes(json, manifest, routes, end);
}

}  // namespace

struct Recorder::Series {
  explicit Series(const run::Emulation& running)
      : emulation(running),
        checker(running.checker()),
        yield(running.manifest()),
        slots(running.manifest().reporters),
        voltage(running.manifest()),
        state(running.manifest()),
        faults(running.manifest().duration / kMostColumns),
        routes(running.manifest().devices.size()) {}

  std::string to_json(const run::Result& result) {
    const TrueTime end{result.simulated};
    JsonText json;
    json.object([&] {
      json.field("format_version", kSeriesFormatVersion).field("digest", result.digest);
      json.key("program").object([&] { json.field("version", text::program_version()); });
      json.field("start_in_week_s", emulation.manifest().start.into_week);
      yield.write(json, end, emulation.manifest());
      slots.write(json, end, result.cycle);
      voltage.write(json, end, emulation.manifest());
      state.write(json, end, checker);
      faults.write(json, end);
      write_site(json, emulation.manifest(), routes, end);
    });
    return json.take() + "\n";
  }

  const run::Emulation& emulation;
  const checker::Checker& checker;
  YieldSeries yield;
  SlotSeries slots;
  VoltageSeries voltage;
  StateSeries state;
  FaultSpans faults;
  run::Routes routes;
};

Recorder::Recorder(std::filesystem::path directory) : directory_(std::move(directory)) {}
Recorder::~Recorder() = default;

void Recorder::on_start(const run::Emulation& emulation) {
  series_ = std::make_unique<Series>(emulation);
  for (const manifest::Device& device : emulation.manifest().devices) {
    if (std::holds_alternative<node::AlwaysReady>(device.harvest)) continue;
    const auto millivolts = static_cast<std::uint16_t>(device.hardware.v_initial.value * 1000);
    series_->voltage.add(emulation.now(), device.config.id, {millivolts});
  }
}

void Recorder::on_record(const node::Record& record) {
  series_->yield.add(series_->checker);
  series_->routes.follow(series_->checker);
  series_->voltage.add(record);
  series_->state.add(record, series_->checker);
}

void Recorder::on_slot(const checker::SlotOutcome& slot) {
  series_->slots.add(slot, series_->checker.slots());
}

void Recorder::on_fault(const faults::Event& event) { series_->faults.add(event); }

TrueTime Recorder::next_snapshot(TrueTime now) const {
  return now + snapshot_period(series_->emulation.manifest());
}

void Recorder::on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) {
  // A snapshot shows what came before its time; one at the run's end belongs in the last column.
  for (const node::DeviceSnapshot& meters : devices)
    series_->voltage.add(time - Nanos{1}, meters.device, meters.voltage);
}

void Recorder::on_finish(const run::Result& result) {
  if (!series_) return;
  for (const run::DeviceResult& device : result.devices) {
    if (result.metered > TrueTime{}) on_snapshot(result.metered, {&device.meters, 1});
  }
  const std::string series = series_->to_json(result);
  series_.reset();
  run::replace_file(directory_ / kSeriesFile, series);
  run::replace_file(directory_ / kReportFile, run_page(read_result(directory_ / kSummaryFile), series));
}

void Recorder::archive(node::Archive& archive) {
  archive(series_->yield, series_->slots, series_->voltage, series_->state, series_->faults, series_->routes);
}

}  // namespace magpie::report
