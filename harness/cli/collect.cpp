#include "cli/command.h"
#include "cli/gateway_arguments.h"
#include "cli/manifest_arguments.h"
#include "collect/collection.h"
#include "run/interrupt.h"

namespace magpie::cli {
namespace {

struct CollectArguments {
  std::vector<std::string> sources;
  bool live = false;
  ManifestArguments manifest;
  GatewayArguments gateway;
  collect::Request request;
};

Exit collect_from_sinks(const CollectArguments& arguments) {
  collect::Request request = arguments.request;
  request.outputs = arguments.gateway.load();
  if (request.out.empty() && (!request.outputs || request.force))
    throw text::InputError(
        {}, request.force ? "--force needs --out DIR" : "--out is required, or --mqtt or --influx");
  const auto clock_zeros = arguments.gateway.clock_zeros(arguments.sources.size());
  for (std::size_t index = 0; index < arguments.sources.size(); ++index)
    request.sources.push_back({arguments.sources[index], arguments.live, clock_zeros[index]});

  const bool has_manifest = !arguments.manifest.file.empty();
  if (has_manifest) request.formats = collect::Formats(arguments.manifest.load());
  if (!request.outputs && (has_manifest || arguments.live || request.sources.size() > 1))
    request.outputs.emplace();
  collect::collect_readings(request);
  return run::interrupted() ? Exit::interrupted : Exit::done;
}

void define_collect(Command& command) {
  auto& arguments = command.state<CollectArguments>();
  const auto read_length = [&arguments](const text::Value& value) {
    arguments.request.length = value.time({"1ms", "3650d"});
  };
  command.option("SOURCE", arguments.sources,
                 "Each sink's serial port, a capture of it, or - for standard input");
  command
      .option("--out", arguments.request.out,
              "The folder for received.csv, readings.csv and a gateway's state")
      .shown_as("DIR");
  command.option("--for", read_length, "Stop after this long, not at the end or on Ctrl-C").shown_as("TIME");
  command.flag("--force", arguments.request.force, "Replace the tables in that folder");
  command
      .option("--manifest", arguments.manifest.file, "Give each reading its label, group and unit from this")
      .shown_as("FILE");
  command.flag("--live", arguments.live, "Pipes carry lines as the sinks print them, as serial ports do");
  arguments.gateway.declare(command);
  command.action = [&] { return collect_from_sinks(arguments); };
}

const Registration kCollect{
    "collect", "Turn real sinks' UART output into tables, MQTT messages or InfluxDB lines", define_collect};

}  // namespace
}  // namespace magpie::cli
