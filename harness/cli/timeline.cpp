#include "capture/timeline.h"

#include <fmt/core.h>

#include <optional>

#include "cli/manifest_arguments.h"
#include "cli/observation.h"

namespace magpie::cli {
namespace {

struct TimelineArguments {
  ManifestArguments manifest;
  text::Value device;
  Nanos from{};
  std::optional<Nanos> to;
};

Exit show_timeline(TimelineArguments& arguments) {
  std::filesystem::path& file = arguments.manifest.file;
  if (std::filesystem::is_directory(file)) file /= "manifest.yaml";
  const manifest::Manifest loaded = arguments.manifest.load();
  const std::vector<NodeId> devices = read_devices(arguments.device, manifest::Roster(loaded));
  const NodeId device = devices.front();
  if (arguments.from >= loaded.duration) {
    throw text::InputError({"--from"}, "the run ends at " + text::format_time(loaded.duration));
  }
  const Nanos to = std::min(arguments.to.value_or(loaded.duration), loaded.duration);
  if (to <= arguments.from) throw text::InputError({"--to"}, "it must be later than --from");
  fmt::print("{:>14}  device{}\n", "time (s)", devices.size() == 1 ? fmt::format(" {}", device.value) : "");
  capture::print_timeline(loaded, {device, TrueTime{arguments.from}, TrueTime{to}, devices},
                          [](const std::string& line) { fmt::print("{}\n", line); });
  return Exit::done;
}

void define_timeline(Command& command) {
  auto& arguments = command.state<TimelineArguments>();
  const auto read_device = [&](const text::Value& value) { arguments.device = value; };
  const auto read_from = [&](const text::Value& value) { arguments.from = value.time({"0s", "36500d"}); };
  const auto read_to = [&](const text::Value& value) { arguments.to = value.time({"0s", "36500d"}); };
  command.option("DIR", arguments.manifest.file, "The results of a run, or a manifest");
  command
      .option("--set", arguments.manifest.options.overrides,
              "Override a key of the manifest; may be repeated")
      .shown_as("KEY.PATH=VALUE");
  command.option("--device", read_device, "One or several, as in 0,7,100-120; the sink is 0")
      .shown_as("IDS")
      .required();
  command.option("--from", read_from, "In simulated time (default: the start)").shown_as("TIME");
  command.option("--to", read_to, "In simulated time (default: the end)").shown_as("TIME");
  command.action = [&] { return show_timeline(arguments); };
}

const Registration kTimeline{"timeline", "List what some devices did between two times", define_timeline};

}  // namespace
}  // namespace magpie::cli
