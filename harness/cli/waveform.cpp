#include "capture/waveform.h"

#include <fmt/core.h>

#include <optional>

#include "cli/manifest_arguments.h"
#include "cli/observation.h"

namespace magpie::cli {
namespace {

struct WaveformArguments {
  ManifestArguments manifest;
  text::Value device;
  Nanos from{};
  std::optional<Nanos> to, step;
  bool csv = false;
};

Exit show_waveform(WaveformArguments& arguments) {
  constexpr std::int64_t kUsualSamples = 10'000, kMostSamples = 1'000'000;
  std::filesystem::path& file = arguments.manifest.file;
  if (std::filesystem::is_directory(file)) file /= "manifest.yaml";
  const manifest::Manifest loaded = arguments.manifest.load();
  const std::vector<NodeId> devices = read_devices(arguments.device, manifest::Roster(loaded));
  if (devices.size() != 1) throw text::InputError({"--device"}, "a waveform is of one device");
  const Nanos to = std::min(arguments.to.value_or(loaded.duration), loaded.duration);
  if (to <= arguments.from)
    throw text::InputError({"--from"}, "it must be earlier than " + text::format_time(to));
  const Nanos span = to - arguments.from;
  const Nanos step = arguments.step.value_or(std::max(span / kUsualSamples, Nanos{1000}));
  if (span / step > kMostSamples)
    throw text::InputError({"--step"}, "this makes more than a million samples",
                           "choose a shorter span with --from and --to");
  const capture::Waveform waveform =
      capture::record_waveform(loaded, {devices.front(), TrueTime{arguments.from}, TrueTime{to}, step});
  fmt::print("{}", arguments.csv ? capture::as_csv(waveform) : capture::as_vcd(waveform));
  return Exit::done;
}

void define_waveform(Command& command) {
  auto& arguments = command.state<WaveformArguments>();
  const auto read_device = [&](const text::Value& value) { arguments.device = value; };
  const auto read_from = [&](const text::Value& value) { arguments.from = value.time({"0s", "36500d"}); };
  const auto read_to = [&](const text::Value& value) { arguments.to = value.time({"0s", "36500d"}); };
  const auto read_step = [&](const text::Value& value) { arguments.step = value.time({"1us", "36500d"}); };
  const auto read_format = [&](const text::Value& value) {
    arguments.csv = value.choice({"vcd", "csv"}) == 1;
  };
  command.option("DIR", arguments.manifest.file, "The results of a run, or a manifest");
  command.option("--device", read_device, "The sink is 0").shown_as("ID").required();
  command.option("--from", read_from, "In simulated time (default: the start)").shown_as("TIME");
  command.option("--to", read_to, "In simulated time (default: the end)").shown_as("TIME");
  command.option("--step", read_step, "Between samples (default: a ten-thousandth of the span)")
      .shown_as("TIME");
  command.option("--format", read_format, "vcd (the default), or csv, which has no pins").shown_as("NAME");
  command.action = [&] { return show_waveform(arguments); };
}

const Registration kWaveform{"waveform", "Print a device's current, voltage and pins against time",
                             define_waveform};

}  // namespace
}  // namespace magpie::cli
