// `waveform` and `energy`, which each repeat a run to look at one device over a span of time.
#include "capture/waveform.h"

#include <fmt/core.h>

#include <optional>

#include "capture/function_energy.h"
#include "cli/manifest_arguments.h"
#include "cli/observation.h"

namespace magpie::cli {
namespace {

struct DeviceSpan {
  manifest::Manifest manifest;
  NodeId device;
  TrueTime from, to;
};

class DeviceSpanArguments {
 public:
  void declare(Command& command) {
    const auto read_device = [this](const text::Value& value) { device_ = value; };
    const auto read_from = [this](const text::Value& value) { from_ = value.time({"0s", "36500d"}); };
    const auto read_to = [this](const text::Value& value) { to_ = value.time({"0s", "36500d"}); };
    command.option("DIR", manifest_.file, "The results of a run, or a manifest");
    command.option("--set", manifest_.options.overrides, "Override a key of the manifest; may be repeated")
        .shown_as("KEY.PATH=VALUE");
    command.option("--device", read_device, "The sink is 0").shown_as("ID").required();
    command.option("--from", read_from, "In simulated time (default: the start)").shown_as("TIME");
    command.option("--to", read_to, "In simulated time (default: the end)").shown_as("TIME");
  }

  DeviceSpan load() {
    if (std::filesystem::is_directory(manifest_.file)) manifest_.file /= "manifest.yaml";
    manifest::Manifest loaded = manifest_.load();
    const std::vector<NodeId> devices = read_devices(device_, manifest::Roster(loaded));
    if (devices.size() != 1) throw text::InputError({"--device"}, "give one device");
    const Nanos to = std::min(to_.value_or(loaded.duration), loaded.duration);
    if (to <= from_) throw text::InputError({"--from"}, "it must be earlier than " + text::format_time(to));
    return {std::move(loaded), devices.front(), TrueTime{from_}, TrueTime{to}};
  }

 private:
  ManifestArguments manifest_;
  text::Value device_;
  Nanos from_{};
  std::optional<Nanos> to_;
};

struct WaveformArguments {
  DeviceSpanArguments span;
  std::optional<Nanos> step;
  bool csv = false;
};

Exit show_waveform(WaveformArguments& arguments) {
  constexpr std::int64_t kUsualSamples = 10'000, kMostSamples = 1'000'000;
  const DeviceSpan span = arguments.span.load();
  const Nanos length = span.to - span.from;
  const Nanos step = arguments.step.value_or(std::max(length / kUsualSamples, Nanos{1000}));
  if (length / step > kMostSamples)
    throw text::InputError({"--step"}, "this makes more than a million samples",
                           "choose a shorter span with --from and --to");
  const capture::Waveform waveform =
      capture::record_waveform(span.manifest, {span.device, span.from, span.to, step});
  fmt::print("{}", arguments.csv ? capture::as_csv(waveform) : capture::as_vcd(waveform));
  return Exit::done;
}

void define_waveform(Command& command) {
  auto& arguments = command.state<WaveformArguments>();
  const auto read_step = [&](const text::Value& value) { arguments.step = value.time({"1us", "36500d"}); };
  const auto read_format = [&](const text::Value& value) {
    arguments.csv = value.choice({"vcd", "csv"}) == 1;
  };
  arguments.span.declare(command);
  command.option("--step", read_step, "Between samples (default: a ten-thousandth of the span)")
      .shown_as("TIME");
  command.option("--format", read_format, "vcd (the default), or csv, which has no pins").shown_as("NAME");
  command.action = [&] { return show_waveform(arguments); };
}

const Registration kWaveform{"waveform", "Print a device's current, voltage and pins against time",
                             define_waveform};

struct EnergyArguments {
  DeviceSpanArguments span;
  bool csv = false;
};

Exit show_energy(EnergyArguments& arguments) {
  const DeviceSpan span = arguments.span.load();
  const auto rows = capture::energy_by_function(span.manifest, span.device, span.from, span.to);
  fmt::print("{}", arguments.csv ? capture::as_csv(rows) : capture::as_table(rows));
  return Exit::done;
}

void define_energy(Command& command) {
  auto& arguments = command.state<EnergyArguments>();
  const auto read_format = [&](const text::Value& value) {
    arguments.csv = value.choice({"table", "csv"}) == 1;
  };
  arguments.span.declare(command);
  command.option("--format", read_format, "table (the default) or csv").shown_as("NAME");
  command.action = [&] { return show_energy(arguments); };
}

const Registration kEnergy{"energy", "Print the energy of a device's flash image by function", define_energy};

}  // namespace
}  // namespace magpie::cli
