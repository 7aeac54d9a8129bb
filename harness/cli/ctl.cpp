#include <fmt/core.h>

#include "cli/access_arguments.h"
#include "cli/observation.h"
#include "cluster/control_client.h"
#include "manifest/placement.h"
#include "text/yaml.h"

namespace magpie::cli {
namespace {

/// Makes "nodes=3,7" a list.
std::string with_brackets(const std::string& word) {
  constexpr std::string_view kKey = "nodes=";
  if (!word.starts_with(kKey) || word.find(',') == std::string::npos || word.find('[') != std::string::npos) {
    return word;
  }
  return fmt::format("{}[{}]", kKey, text::replace_all(word.substr(kKey.size()), ",", ", "));
}

/// From a YAML map or a kind, followed by any number of "key=value".
std::string fault_from_words(const std::vector<std::string>& words) {
  text::Value fault = text::Value::map();
  for (const std::string& word : words) {
    const bool first = &word == &words.front();
    if (first && word.find(": ") != std::string::npos) {
      fault = text::parse_yaml(word, "FAULT");
    } else if (first && word.find('=') == std::string::npos) {
      fault.put("kind", word);
    } else {
      text::apply_override(fault, with_brackets(word));
    }
  }
  return text::to_flow_yaml(fault);
}

void declare_only(Command& command, cluster::ControlRequest& request) {
  // Only the run knows which IDs there are.
  const auto read = [&](const text::Value& value) {
    request.only = read_devices(value, core::kMaxReporters);
  };
  command.option("--devices", read, "Only at these devices, as in 0,7,100-120").shown_as("IDS");
}

void define_until(Command& command, cluster::ControlRequest& request) {
  const auto read_event = [&](const text::Value& value) {
    request.events.push_back(value.choice(cluster::kEventNames));
  };
  command.option("EVENT", read_event, "The first of: brownout, violation, fault, boot, frame, formed")
      .is_repeatable = true;
  const auto read_limit = [&](const text::Value& value) { request.within = value.time({"1ns", "3650d"}); };
  command.option("--within", read_limit, "Pause after this much virtual time at the latest").shown_as("TIME");
  declare_only(command, request);
}

void define_move(Command& command, cluster::ControlRequest& request) {
  const auto read_place = [&](const text::Value& value) {
    const text::Value list = split_at_commas(value);
    const manifest::Position place = manifest::read_position(list);
    request.x_m = place.x_m;
    request.y_m = place.y_m;
    if (list.children.size() == 3) request.z_m = place.z_m;
  };
  command.option("ID", request.device.value, 0, UINT16_MAX, "The sink is 0");
  command.option("PLACE", read_place, "As in 10m,4m; a third length changes its height");
}

void define_ctl(Command& command) {
  using Verb = cluster::ControlRequest::Verb;
  auto& client = command.state<ClientArguments>();
  auto& request = command.state<cluster::ControlRequest>();
  auto& fault_words = command.state<std::vector<std::string>>();
  client.declare(command);
  const auto add_verb = [&](const char* name, Verb verb, const char* about) -> Command& {
    Command& added = command.subcommand(name, about);
    added.action = [&client, &request, &fault_words, verb] {
      request.verb = verb;
      if (verb == Verb::inject) request.fault = fault_from_words(fault_words);
      if (verb == Verb::follow && !request.frames && !request.log) request.frames = request.log = true;
      fmt::print("{}\n", cluster::control(client.load(), request));
      return Exit::done;
    };
    return added;
  };
  const auto read_step = [&](const text::Value& value) { request.step = value.time({"1ns", "3650d"}); };
  const auto read_speed = [&](const text::Value& value) { request.speed = cluster::read_speed(value); };

  add_verb("status", Verb::status, "Print the run's state as JSON, as every verb does");
  add_verb("pause", Verb::pause, "Stop virtual time");
  add_verb("resume", Verb::resume, "Let it run again");
  add_verb("step", Verb::step, "Run for a while, then pause")
      .option("TIME", read_step, "Of virtual time (default 1s)")
      .required(false);
  define_until(add_verb("until", Verb::until, "Run until something happens, then pause"), request);
  add_verb("wait", Verb::wait, "Return once the run has paused or ended");
  const auto read_time = [&](const text::Value& value) { request.step = value.time({"0s", "3650d"}); };
  add_verb("seek", Verb::seek, "Under magpie view: go to a time, backwards too")
      .option("TIME", read_time, "From the start of the run");
  add_verb("speed", Verb::speed, "Change the pace").option("X", read_speed, "Times real time, or max");
  add_verb("inject", Verb::inject, "Add a fault to the run and to its manifest")
      .option(
          "FAULT", fault_words,
          "As in a manifest, '{kind: rtc_loss, nodes: [3]}', or as words: node_outage nodes=3,7 for=2min. "
          "Without 'at', now");
  add_verb("faults", Verb::faults, "List the run's faults, each with its index");
  add_verb("lift", Verb::lift, "End a fault now, in the run and in its manifest")
      .option("FAULT", request.fault, "Its index, or a kind for all of that kind");
  add_verb("device", Verb::device, "Show one device: its power, state, deliveries, links, counters and log")
      .option("ID", request.device.value, 0, UINT16_MAX, "The sink is 0");
  define_move(add_verb("move", Verb::move, "Put a device elsewhere, in the run and in its manifest"),
              request);
  add_verb("devices", Verb::devices, "Show every device, without links, counters or log");
  add_verb("links", Verb::links, "Show each link's frames, losses and level");
  add_verb("counters", Verb::counters, "Show the counters of the whole run");
  Command& follow =
      add_verb("follow", Verb::follow, "Print frames and log lines as JSON, until the run ends");
  follow.flag("--frames", request.frames, "Only the frames");
  follow.flag("--log", request.log, "Only the firmware's lines");
  declare_only(follow, request);
  add_verb("stop", Verb::stop, "End the run early, with its results so far");
}

const Registration kCtl{"ctl", "Steer a run that was started with --listen", define_ctl};

}  // namespace
}  // namespace magpie::cli
