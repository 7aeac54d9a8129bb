#include "metrics/run_metrics.h"

#include <algorithm>
#include <utility>

#include "core/cycle.h"
#include "manifest/program.h"
#include "node/archive.h"

namespace magpie::metrics {
namespace {

/// Both in wall time.
constexpr Nanos kPublishPeriod = std::chrono::milliseconds{200};
constexpr double kSnapshotPeriodS = 0.5;
/// So that forecasts take a small share of a core.
constexpr int kRestPerForecastTime = 20;

constexpr Nanos kShortestBetweenSnapshots = std::chrono::milliseconds{100};

/// Only an offset that the device would use counts, and only against the clock that it stands for.
std::optional<Nanos> clock_error(NodeId id, const checker::Truth& truth,
                                 std::span<const node::DeviceSnapshot> devices) {
  const core::Status& status = truth[id].status;
  const NodeId root = truth.is_sink(id) ? status.issuer : status.root;
  if (!status.time_valid || root == kSinkId || root.value >= devices.size()) return {};
  const core::Status& reference = truth[root].status;
  // Around a change of epoch the two may be on different timelines.
  const bool same_schedule = core::tag_of(status.epoch) == core::tag_of(reference.epoch);
  const auto& own = devices[id.value].network_time;
  const auto& roots = devices[root.value].network_time;
  if (!reference.keeps_time || !same_schedule || !own || !roots) return {};
  return checker::to_nanos(*own - *roots);
}

}  // namespace

RunMetrics::RunMetrics(Exporter& exporter, const manifest::Manifest& manifest, std::vector<NodeId> shown)
    : exporter_(exporter),
      tallies_{.name = manifest.name,
               .protocol = manifest::shown_protocol(manifest),
               .profile = manifest.profile,
               .seed = manifest.seed,
               .duration = manifest.duration,
               .thresholds = manifest.devices.at(1).config.levels,
               .shown = std::move(shown),
               .brownouts = std::vector<std::uint64_t>(manifest.devices.size()),
               .clock_errors = std::vector<std::optional<Nanos>>(manifest.devices.size())},
      latest_(manifest.devices.size()),
      longest_between_snapshots_(manifest.hardware.tick * std::max<std::int64_t>(manifest.reporters, 20) *
                                 100) {
  if (tallies_.shown.empty()) {
    for (std::uint16_t id = 0; id < std::min(manifest.devices.size(), kDefaultDevicesShown); ++id)
      tallies_.shown.push_back({id});
  }
  tallies_.site.manifest = std::make_shared<const manifest::Manifest>(manifest);
  tallies_.site.plan = std::make_shared<const SitePlan>(plan_of(manifest, tallies_.shown));
}

void RunMetrics::on_start(const run::Emulation& emulation) {
  emulation_ = &emulation;
  published_at_ = std::chrono::steady_clock::now();
  published_ = emulation.now();
  publish(emulation.result());
}

void RunMetrics::on_record(const node::Record& record) {
  using node::record::PowerChange;
  Latest& latest = latest_[record.device.value];
  if (std::holds_alternative<node::record::Delivered>(record.what)) {
    for (const Nanos latency : emulation_->checker().latest_latencies())
      tallies_.reading_latency.observe(latency);
    for (const checker::ReadingOutcome& reading : emulation_->checker().reading_ledger().settled())
      tallies_.site.add(reading);
  } else if (const auto* power = std::get_if<PowerChange>(&record.what)) {
    if (power->kind == PowerChange::Kind::brownout) ++tallies_.brownouts[record.device.value];
    if (power->kind != PowerChange::Kind::boot) {
      latest.power_off = latest.power_off.value_or(record.time);
    } else if (const auto since = std::exchange(latest.power_off, {})) {
      tallies_.downtime.observe(record.time - *since);
    }
  }
}

void RunMetrics::on_frame(const medium::FrameOutcome& frame) {
  const node::Radio radio = frame.transmit.radio;
  tallies_.airtime[static_cast<std::size_t>(radio)] += frame.air_end - frame.transmit.start;
  for (const medium::Hearing& hearing : frame.hearings) ++tallies_.receptions(radio, hearing.fate);
}

void RunMetrics::on_slot(const checker::SlotOutcome& slot) {
  if (slot.lost) return;
  Latest& latest = latest_[slot.reporter.value];
  if (latest.delivery) tallies_.delivery_interval.observe(slot.handed_over - *latest.delivery);
  latest.delivery = slot.handed_over;
}

void RunMetrics::on_fault(const faults::Event& event) {
  std::uint64_t& active = tallies_.active_faults[static_cast<std::size_t>(event.kind)];
  active = event.phase == faults::Event::Phase::begins ? active + 1 : active - 1;
}

TrueTime RunMetrics::next_snapshot(TrueTime now) const {
  // Only a snapshot that was planned shows all devices at one instant, so the wall period becomes a
  // simulated one. The bound keeps the wait short when a fast run is slowed down, or has no speed yet.
  const double longest_s = to_seconds(longest_between_snapshots_);
  const double period_s = tallies_.speed > 0 ? std::min(tallies_.speed * kSnapshotPeriodS, longest_s)
                                             : std::min(to_seconds(now), longest_s);
  return now + std::max(kShortestBetweenSnapshots, Nanos{static_cast<std::int64_t>(period_s * 1e9)});
}

void RunMetrics::on_snapshot(TrueTime /*time*/, std::span<const node::DeviceSnapshot> devices) {
  const checker::Truth& truth = emulation_->checker().truth();
  for (const node::DeviceSnapshot& meters : devices) {
    tallies_.clock_errors[meters.device.value] = clock_error(meters.device, truth, devices);
  }
}

TrueTime RunMetrics::before_window(run::Emulation& emulation, TrueTime horizon) {
  const auto wall = std::chrono::steady_clock::now();
  if (wall - published_at_ < kPublishPeriod) return horizon;
  tallies_.speed = to_seconds(emulation.now() - published_) / to_seconds(wall - published_at_);
  published_at_ = wall;
  published_ = emulation.now();
  run::Result result = emulation.result();
  follow_outlook(result);
  publish(std::move(result));
  return horizon;
}

void RunMetrics::follow_outlook(const run::Result& result) {
  const auto wall = std::chrono::steady_clock::now();
  SiteTallies& site = tallies_.site;
  if (forecast_.valid()) {
    if (forecast_.wait_for(Nanos{}) != std::future_status::ready) return;
    site.outlook = std::make_shared<const run::Sustainability>(forecast_.get());
    next_forecast_ = wall + kRestPerForecastTime * (wall - forecast_began_);
  }
  if (wall < next_forecast_ || result.metered == TrueTime{}) return;
  if (emulation_->manifest().faults != site.manifest->faults)
    site.manifest = std::make_shared<const manifest::Manifest>(emulation_->manifest());
  forecast_began_ = wall;
  forecast_ = std::async(std::launch::async, [manifest = site.manifest, result] {
    return run::sustainability_of(*manifest, result);
  });
}

void RunMetrics::on_finish(const run::Result& result) {
  tallies_.running = false;
  if (emulation_ != nullptr)
    tallies_.site.outlook =
        std::make_shared<const run::Sustainability>(run::sustainability_of(emulation_->manifest(), result));
  tallies_.speed = to_seconds(result.simulated) / result.wall_s;
  publish(result);
}

void RunMetrics::publish(run::Result result) {
  exporter_.publish(
      [result = std::move(result), tallies = tallies_](Sheet& sheet) { write_run(sheet, result, tallies); });
}

void RunMetrics::archive(node::Archive& archive) {
  archive(tallies_.receptions, tallies_.airtime, tallies_.active_faults, tallies_.brownouts,
          tallies_.clock_errors, tallies_.reading_latency, tallies_.delivery_interval, tallies_.downtime,
          tallies_.site.routes, tallies_.site.readings_by_hops, latest_);
}

}  // namespace magpie::metrics
