#include "report/recorder.h"

#include <algorithm>
#include <array>
#include <span>

#include "manifest/measured_links.h"
#include "node/archive.h"
#include "report/fault_spans.h"
#include "report/page.h"
#include "report/slot_series.h"
#include "report/state_series.h"
#include "report/voltage_series.h"
#include "report/yield_series.h"
#include "results/output.h"
#include "text/version.h"

namespace magpie::report {
namespace {

/// More lines than this make no picture.
constexpr std::size_t kMostPairs = 10'000;

/// Records already carry the voltage of every device that does anything. Snapshots are for the silent
/// ones, and visit all devices, so they come at most once in sixteen of the shortest rounds.
Nanos snapshot_period(const manifest::Manifest& manifest) {
  return std::max<Nanos>(manifest.duration / 256, manifest.hardware.tick * manifest.reporters * 16);
}

template <typename Pair>
void write_pairs(JsonText& json, const std::string& name, const std::vector<Pair>& pairs, auto ends_of) {
  json.field(name + "_count", pairs.size());
  json.key(name).list([&] {
    for (const Pair& pair : std::span(pairs).first(std::min(pairs.size(), kMostPairs)))
      json.value(ends_of(pair));
  });
}

void write_topology(JsonText& json, const manifest::MediumSettings& medium) {
  constexpr std::array<std::string_view, 3> kKinds{"clique", "links", "positions"};
  json.key("topology").object([&] {
    json.field("kind", kKinds.at(static_cast<std::size_t>(medium.topology)));
    json.key("positions_m").list([&] {
      for (const manifest::Position& position : medium.positions)
        json.value(std::array{position.x_m, position.y_m});
    });
    json.key("floors").list([&] {
      for (const manifest::Position& position : medium.positions) json.value(medium.floor_of(position));
    });
    json.key("walls").list([&] {
      for (const manifest::Wall& wall : medium.walls) {
        json.object([&] {
          json.field("from", std::array{wall.from.x_m, wall.from.y_m})
              .field("to", std::array{wall.to.x_m, wall.to.y_m});
          if (wall.floor) json.field("floor", *wall.floor);
        });
      }
    });
    write_pairs(json, "links", manifest::linked_pairs(medium), [](manifest::Link link) {
      return std::array{link.a, link.b};
    });
    write_pairs(json, "hidden", medium.hidden, [](manifest::NodePair pair) {
      return std::array{pair.first, pair.second};
    });
    json.field("hidden_fraction", medium.hidden_fraction);
  });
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
        faults(running.manifest().duration / kMostColumns) {}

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
      write_topology(json, emulation.manifest().medium);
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
  archive(series_->yield, series_->slots, series_->voltage, series_->state, series_->faults);
}

}  // namespace magpie::report
