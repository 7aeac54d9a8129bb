#include "cli/observation.h"

#include <fmt/core.h>

#include "capture/capture.h"
#include "cluster/checkpoint.h"
#include "manifest/ids.h"
#include "metrics/run_metrics.h"
#include "report/recorder.h"
#include "results/firmware_log.h"

namespace magpie::cli {
namespace {

std::vector<NodeId> read_shown_devices(const text::Value& given, manifest::Roster roster) {
  std::vector<NodeId> ids = read_devices(given, roster);
  if (ids.size() > metrics::kMostDevicesShown) {
    given.fail(fmt::format("these are {} devices, and at most {} may have series of their own", ids.size(),
                           metrics::kMostDevicesShown));
  }
  return ids;
}

/// A checkpoint notes the size of log.txt, which must by then have every line so far.
class LogFlusher final : public run::Observer {
 public:
  explicit LogFlusher(run::FirmwareLog& log) : log_(log) {}
  void archive(node::Archive& /*archive*/) override { log_.on_finish({}); }

 private:
  run::FirmwareLog& log_;
};

}  // namespace

text::Value split_at_commas(const text::Value& given) {
  text::Value list = given;
  list.kind = text::Value::Kind::list;
  for (const std::string_view part : text::split(given.string(), ',')) {
    list.children.emplace_back(given).scalar = text::trim(part);
  }
  return list;
}

std::vector<NodeId> read_devices(const text::Value& given, manifest::Roster roster) {
  const text::Value list = split_at_commas(given);
  return manifest::read_ids(list.children.size() == 1 ? given : list, roster, manifest::SinkIs::allowed);
}

void Observation::declare(Command& command) {
  metrics_.declare(command);
  const auto keep = [this](const text::Value& value) { metrics_devices_ = value; };
  command
      .option("--metrics-devices", keep,
              "The devices with metrics of their own, as in 0,7,100-120 (default 0-63)")
      .shown_as("IDS");
  const auto keep_logged = [this](const text::Value& value) { log_devices_ = value; };
  command
      .option("--log-devices", keep_logged,
              "The devices whose lines go into log.txt, as in 0,7,100-120 (default: every one)")
      .shown_as("IDS");
  command.flag("--pcap", pcap_, "Write every frame to frames.pcapng, with a Wireshark dissector beside it");
  gateway_.declare(command);
}

void Observation::open(const manifest::Manifest& manifest) {
  if (log_devices_) logged_ = read_devices(*log_devices_, manifest::Roster(manifest));
  std::vector<NodeId> shown;
  if (metrics_devices_) shown = read_shown_devices(*metrics_devices_, manifest::Roster(manifest));
  const std::optional<collect::UtcTime> clock_zero = gateway_.clock_zeros(1).front();
  if (const std::optional<collect::Outputs> outputs = gateway_.load()) {
    if (outputs->influx == "-")
      throw text::InputError({}, "a run prints its summary there", "give --influx a file");
    feed_.emplace(*outputs, manifest, clock_zero);
  } else if (clock_zero) {
    throw text::InputError({}, "--clock-zero needs --mqtt or --influx");
  }
  if (metrics::Exporter* exporter = metrics_.open()) {
    auto watcher = std::make_unique<metrics::RunMetrics>(*exporter, manifest, std::move(shown));
    controls_.push_back(watcher.get());
    observers_.push_back(std::move(watcher));
  } else if (metrics_devices_) {
    throw text::InputError({}, "--metrics-devices needs --metrics HOST:PORT");
  }
}

run::Hooks Observation::hooks(const std::filesystem::path& out) {
  // The metrics come last, so that a run that they show as ended has all of its files.
  observers_.insert(observers_.begin(), std::make_unique<report::Recorder>(out));
  auto log = std::make_unique<run::FirmwareLog>(out, logged_);
  observers_.insert(observers_.begin(), std::make_unique<LogFlusher>(*log));
  observers_.insert(observers_.begin(), std::move(log));
  // A run that is resumed goes on with its capture.
  if (pcap_ || std::filesystem::exists(out / "frames.pcapng"))
    observers_.insert(observers_.begin(), std::make_unique<capture::Capture>(out));
  run::Hooks hooks{.controls = controls_};
  if (feed_) {
    // Unless the run is resumed, its folder has been cleared by now.
    feed_->keep_state_in(out, std::filesystem::exists(out / "summary.json") ||
                                  std::filesystem::exists(out / cluster::kCheckpointFile));
    hooks.observers.push_back(&*feed_);
  }
  for (const auto& observer : observers_) hooks.observers.push_back(observer.get());
  return hooks;
}

void Observation::finish_feed() {
  if (feed_) feed_->finish();
}

}  // namespace magpie::cli
