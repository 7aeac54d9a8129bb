#include "cluster/control_client.h"

#include <fmt/core.h>

#include <thread>

#include "cluster/channel.h"

namespace magpie::cluster {
namespace {

using Verb = ControlRequest::Verb;

constexpr std::chrono::milliseconds kStepPoll{20};

v1::Command command_for(const ControlRequest& request) {
  v1::Command command;
  switch (request.verb) {
    case Verb::status: command.mutable_status(); break;
    case Verb::pause: command.mutable_pause(); break;
    case Verb::resume: command.mutable_resume(); break;
    case Verb::step: command.set_step(request.step.count()); break;
    case Verb::speed: command.set_speed(request.speed); break;
    case Verb::inject: command.set_inject(request.fault); break;
    case Verb::stop: command.mutable_stop(); break;
    case Verb::lift: command.set_lift(request.fault); break;
    case Verb::faults: command.mutable_faults(); break;
    case Verb::device: command.set_device(request.device.value); break;
  }
  return command;
}

std::string as_json(const v1::DeviceState& device) {
  const std::string last = fmt::format("{}", to_seconds(Nanos{device.last_delivered()}));
  return fmt::format(
      R"({{"id": {}, "powered": {}, "in_outage": {}, "voltage_v": {}, "harvested_j": {}, "consumed_j": {}, )"
      R"("root": {}, "parent": {}, "slot": {}, "epoch": {}, "time_valid": {}, "opportunities": {}, )"
      R"("delivered": {}, "last_delivered_s": {}}})",
      device.id(), device.powered(), device.in_outage(), device.millivolts() / 1e3, device.harvested_joules(),
      device.consumed_joules(), device.root(), device.parent(), device.slot(), device.epoch(),
      device.time_valid(), device.opportunities(), device.delivered(),
      device.has_last_delivered() ? last : "null");
}

std::string faults_json(const v1::RunStatus& status) {
  std::string items;
  for (const v1::ListedFault& fault : status.faults()) {
    const std::string yaml = printable(fault.yaml(), fault.yaml().size());
    items += fmt::format(R"({}{{"index": {}, "fault": "{}"}})", items.empty() ? "" : ", ", fault.index(),
                         text::replace_all(text::replace_all(yaml, "\\", "\\\\"), "\"", "\\\""));
  }
  return "[" + items + "]";
}

std::string as_json(const v1::RunStatus& status, const std::string& state, Verb verb) {
  const auto seconds = [](std::int64_t nanoseconds) { return to_seconds(Nanos{nanoseconds}); };
  std::string workers;
  for (const std::string& name : status.workers()) {
    workers += fmt::format("{}\"{}\"", workers.empty() ? "" : ", ", printable(name, 100));
  }
  std::string json = fmt::format(R"({{"state": "{}")", state);
  const auto add = [&](const char* key, const auto& value, bool known = true) {
    json += fmt::format(R"(, "{}": {})", key, known ? fmt::format("{}", value) : "null");
  };
  add("time_s", seconds(status.time()));
  add("duration_s", seconds(status.duration()));
  add("wall_s", seconds(status.wall()));
  add("speed", status.speed(), status.speed() != 0);
  add("lag_s", seconds(status.lag()));
  add("formed_at_s", seconds(status.formed_at()), status.has_formed_at());
  add("opportunities", status.opportunities());
  add("delivered", status.delivered());
  add("workers_expected", status.workers_expected());
  add("workers", "[" + workers + "]");
  if (status.has_injected_at()) add("injected_at_s", seconds(status.injected_at()));
  if (status.has_lifted_at()) add("lifted_at_s", seconds(status.lifted_at()));
  if (verb == Verb::faults || !status.faults().empty()) add("faults", faults_json(status));
  if (status.has_device()) add("device", as_json(status.device()));
  return json + "}";
}

}  // namespace

double read_speed(const text::Value& value) {
  return value.is("max") ? 0 : value.quantity(text::Dimension::number, {"0.000001", "1e9"});
}

std::string control(const ClientAccess& access, const ControlRequest& request) {
  const Channel channel(access);
  v1::RunStatus status;
  const auto ask = [&](const ControlRequest& what) {
    grpc::ClientContext context;
    channel.prepare_bounded(context);
    v1::RunStatus answer;
    grpc::Status outcome = channel.medium().Control(&context, command_for(what), &answer);
    channel.throw_if_refused(outcome);
    if (outcome.ok()) status = answer;
    return outcome;
  };
  const auto no_answer = [&](const grpc::Status& outcome) {
    return std::runtime_error(fmt::format("no answer from the medium at {}: {}", channel.address(),
                                          printable(outcome.error_message(), 1000)));
  };

  if (const grpc::Status outcome = ask(request); !outcome.ok()) throw no_answer(outcome);
  const std::int64_t start = status.time();
  const std::int64_t step = request.verb == Verb::step ? request.step.count() : 0;
  while (status.state() == v1::RunStatus::RUNNING && status.time() - start < step) {
    std::this_thread::sleep_for(kStepPoll);
    const grpc::Status outcome = ask({});
    if (outcome.ok()) continue;
    if (step < status.duration() - start) throw no_answer(outcome);
    return as_json(status, "ended", request.verb);
  }
  return as_json(status, text::lower(v1::RunStatus::State_Name(status.state())), request.verb);
}

}  // namespace magpie::cluster
