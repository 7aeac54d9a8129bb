#include <fmt/core.h>

#include "cli/command.h"
#include "manifest/sizing.h"
#include "trace/recording.h"

namespace magpie::cli {
namespace {

Exit print_trace_info(const text::Value& keys) {
  const trace::Recording recording =
      trace::read_recording(trace::read_source(keys, "", manifest::usable_energy(node::Hardware{})));
  warn(recording.warnings);
  const double seconds = to_seconds(recording.duration);
  fmt::print(R"({{
  "format_version": 1,
  "format": "{}",
  "samples": {},
  "duration_s": {},
  "mean_power_w": {},
  "energy_j": {},
  "replayed_samples": {},
  "hash": "{}"
}}
)",
             recording.format, recording.samples, seconds, recording.energy_j / seconds, recording.energy_j,
             recording.power.samples.size(), recording.hash);
  return Exit::done;
}

void define_trace(Command& command) {
  Command& info = command.subcommand("info", "Print a trace's length, mean power and energy as JSON");
  auto& keys = info.state<text::Value>();
  const auto into = [&keys](std::string_view key) {
    return [&keys, key](const text::Value& value) { keys.put(key, value); };
  };
  info.option("FILE", into("file"), "Text, or Bonito or Shepherd HDF5").shown_as("PATH");
  for (const trace::Key& key : trace::keys()) {
    // Messages name the key, so its own spelling works as a flag too.
    std::string names = "--" + text::replace_all(std::string(key.name), "_", "-");
    if (key.name.find('_') != std::string_view::npos) names.append(",--").append(key.name);
    info.option(names, into(key.name), std::string(key.help));
  }
  info.action = [&keys] { return print_trace_info(keys); };
}

const Registration kTrace{"trace", "Look into recorded harvesting traces", define_trace};

}  // namespace
}  // namespace magpie::cli
