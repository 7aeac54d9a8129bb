#include <fmt/core.h>

#include <cstring>
#include <optional>

#include "cli/debug_image.h"
#include "cli/manifest_arguments.h"
#include "cli/restart.h"
#include "library/firmware.h"
#include "manifest/ids.h"
#include "manifest/program.h"
#include "run/emulate.h"

namespace magpie::cli {
namespace {

void refuse_program(const manifest::Device& device) {
  if (device.image || manifest::program_of(device.firmware) == nullptr) return;
  throw text::InputError({device.firmware.library->path},
                         "gdb cannot stop in a program, which has its own process",
                         "call breakpoint() in it, and run with MAGPIE_EVENT_TIMEOUT=1h");
}

struct DebugArguments {
  ManifestArguments manifest;
  std::optional<text::Value> device;
  Nanos at{};
  std::vector<std::string> gdb_commands;
  bool trap = false;
  std::uint16_t port = 3333;
};

using Moment = run::FirmwareTotals::Failure;

Moment find_failure(const manifest::Manifest& manifest) {
  fmt::print(stderr, "Repeating the run, to find where it fails.\n");
  const run::Result result = run::emulate(manifest);
  if (!result.firmware.failure) {
    throw text::InputError({}, "no device's firmware fails in this run",
                           "choose an event with --device and --at");
  }
  fmt::print(stderr, "{}\n", result.error);
  return *result.firmware.failure;
}

[[noreturn]] void start_gdb(const DebugArguments& arguments, Moment moment) {
  std::vector<std::string> command{"gdb", "-q",      "-ex", "run", "-ex", "tbreak magpie_handle",
                                   "-ex", "continue"};
  for (const std::string& extra : arguments.gdb_commands) command.insert(command.end(), {"-ex", extra});
  command.insert(command.end(), {"--args", std::filesystem::canonical("/proc/self/exe"), "debug", "--trap",
                                 "--device", std::to_string(moment.device.value), "--at",
                                 fmt::format("{}ns", moment.time.time_since_epoch().count()),
                                 std::filesystem::absolute(arguments.manifest.file)});
  for (const std::string& assignment : arguments.manifest.options.overrides) {
    command.insert(command.end(), {"--set", assignment});
  }
  // A sanitizer's runtime is not for gdb. The program under it loads that again.
  unsetenv("LD_PRELOAD");
  become(std::move(command));
  throw text::InputError({}, fmt::format("gdb cannot be started: {}", std::strerror(errno)), "install it");
}

Exit debug_firmware(DebugArguments& arguments) {
  std::filesystem::path& file = arguments.manifest.file;
  if (std::filesystem::is_directory(file)) file /= "manifest.yaml";
  const manifest::Manifest loaded = arguments.manifest.load();
  if (run::all_linked(loaded)) throw text::InputError({file}, "no device runs a library or an image");
  if (!arguments.device) {
    if (arguments.trap || arguments.at != Nanos{})
      throw text::InputError({}, "--at and --trap need --device");
    const Moment failure = find_failure(loaded);
    if (loaded.devices[failure.device.value].image)
      return debug_image(loaded, failure.device, failure.time.time_since_epoch(), arguments.port);
    refuse_program(loaded.devices[failure.device.value]);
    start_gdb(arguments, failure);
  }
  const NodeId device =
      manifest::read_id(*arguments.device, manifest::Roster(loaded), manifest::SinkIs::allowed);
  const manifest::Device& chosen = loaded.devices[device.value];
  if (!chosen.firmware.library && !chosen.image)
    arguments.device->fail("that device runs no library or image");
  refuse_program(chosen);
  if (arguments.at >= loaded.duration) {
    throw text::InputError({"--at"}, "the run ends at " + text::format_time(loaded.duration));
  }
  if (chosen.image) {
    if (arguments.trap || !arguments.gdb_commands.empty())
      throw text::InputError({}, "--ex and --trap are for libraries", "for an image, you start gdb yourself");
    return debug_image(loaded, device, arguments.at, arguments.port);
  }
  if (!arguments.trap) start_gdb(arguments, {device, TrueTime{arguments.at}});

  library::trap_before(device, TrueTime{arguments.at});
  const run::Result result = run::emulate(loaded);
  if (result.ending == run::Ending::broken) throw std::runtime_error(result.error);
  return Exit::done;
}

void define_debug(Command& command) {
  auto& arguments = command.state<DebugArguments>();
  const auto read_device = [&](const text::Value& value) { arguments.device = value; };
  const auto read_at = [&](const text::Value& value) { arguments.at = value.time({"0s", "36500d"}); };
  arguments.manifest.declare(command);
  command.options.front().help = "The results of a run, or a manifest";
  command.option("--device", read_device, "Stop before an event of this device (default: the one that fails)")
      .shown_as("ID");
  command.option("--at", read_at, "Its first event at or after this simulated time").shown_as("TIME");
  command.option("--ex", arguments.gdb_commands, "A command for gdb once it has stopped; may be repeated")
      .shown_as("COMMAND");
  command.flag("--trap", arguments.trap, "Start no gdb, but raise SIGTRAP there, for a debugger of your own");
  command.option("--port", arguments.port, 0, 65535,
                 "For an image: where gdb connects on 127.0.0.1 (default: 3333)");
  command.action = [&] { return debug_firmware(arguments); };
}

const Registration kDebug{"debug", "Repeat a run under gdb, up to where a library or an image fails",
                          define_debug};

}  // namespace
}  // namespace magpie::cli
