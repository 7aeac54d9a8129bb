#include "cluster/control_client.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <cstdio>

#include "cluster/channel.h"
#include "cluster/status_json.h"

namespace magpie::cluster {
namespace {

using Verb = ControlRequest::Verb;

/// Well within the time after which a silent medium counts as lost.
constexpr Nanos kWaitPerCall = Nanos{kSilenceLimit} / 4;
constexpr Nanos kFollowPeriod = std::chrono::milliseconds{200};

void add_ids(const std::vector<NodeId>& ids, google::protobuf::RepeatedField<std::uint32_t>& field) {
  for (const NodeId id : ids) field.Add(id.value);
}

v1::Command command_for(const ControlRequest& request) {
  v1::Command command;
  switch (request.verb) {
    case Verb::wait:
    case Verb::status: command.mutable_status(); break;
    case Verb::pause: command.mutable_pause(); break;
    case Verb::resume: command.mutable_resume(); break;
    case Verb::step: command.set_step(request.step.count()); break;
    case Verb::seek: command.set_seek(request.step.count()); break;
    case Verb::speed: command.set_speed(request.speed); break;
    case Verb::inject: command.set_inject(request.fault); break;
    case Verb::stop: command.mutable_stop(); break;
    case Verb::lift: command.set_lift(request.fault); break;
    case Verb::faults: command.mutable_faults(); break;
    case Verb::device: command.set_device(request.device.value); break;
    case Verb::devices: command.mutable_devices(); break;
    case Verb::links: command.mutable_links(); break;
    case Verb::counters: command.mutable_counters(); break;
    case Verb::until:
      command.mutable_until()->set_within(request.within.count());
      for (const std::size_t event : request.events)
        command.mutable_until()->add_events(static_cast<v1::Until::Event>(event));
      add_ids(request.only, *command.mutable_until()->mutable_devices());
      break;
    case Verb::move:
      command.mutable_move()->set_device(request.device.value);
      command.mutable_move()->mutable_to()->set_x(request.x_m);
      command.mutable_move()->mutable_to()->set_y(request.y_m);
      if (request.z_m) command.mutable_move()->mutable_to()->set_z(*request.z_m);
      break;
    case Verb::follow:
      command.mutable_subscribe()->set_frames(request.frames);
      command.mutable_subscribe()->set_log(request.log);
      add_ids(request.only, *command.mutable_subscribe()->mutable_devices());
      break;
  }
  return command;
}

grpc::Status call(const Channel& channel, const v1::Command& command, v1::RunStatus& answer) {
  grpc::ClientContext context;
  channel.prepare_bounded(context);
  return channel.medium().Control(&context, command, &answer);
}

v1::RunStatus ask(const Channel& channel, const v1::Command& command) {
  v1::RunStatus answer;
  const grpc::Status outcome = call(channel, command, answer);
  channel.throw_if_refused(outcome);
  if (outcome.ok()) return answer;
  throw std::runtime_error(fmt::format("no answer from the medium at {}: {}", channel.address(),
                                       printable(outcome.error_message(), 1000)));
}

v1::Command status_within(Nanos wait) {
  v1::Command command;
  command.mutable_status();
  command.set_wait(wait.count());
  return command;
}

v1::RunStatus follow(const Channel& channel, v1::RunStatus status) {
  v1::Command command = status_within(kFollowPeriod);
  command.add_take(status.subscription());
  command.set_wait_while_paused(true);
  while (status.state() != v1::RunStatus::ENDED) {
    status = ask(channel, command);
    for (const v1::News& news : status.news()) fmt::print("{}", news_json(news));
    std::fflush(stdout);
  }
  return status;
}

}  // namespace

double read_speed(const text::Value& value) {
  return value.is("max") ? 0 : value.quantity(text::Dimension::number, {"0.000001", "1e9"});
}

std::string control(const ClientAccess& access, const ControlRequest& request) {
  const Channel channel(access);
  const Verb verb = request.verb;
  const bool waits = verb == Verb::step || verb == Verb::until || verb == Verb::seek || verb == Verb::wait;
  v1::Command command = command_for(request);
  // The least wait tells a run that is about to end that this client will ask again.
  if (waits || verb == Verb::follow) command.set_wait(1);
  v1::RunStatus status = ask(channel, command);
  if (verb == Verb::follow) status = follow(channel, status);
  const auto goes_on = [&] {
    return status.state() == v1::RunStatus::RUNNING || status.state() == v1::RunStatus::STOPPING ||
           (status.state() == v1::RunStatus::JOINING && verb == Verb::wait);
  };
  while (waits && goes_on()) status = ask(channel, status_within(kWaitPerCall));
  return status_json(status, command.verb_case());
}

JsonControl::JsonControl(const ClientAccess& access) : channel_(std::make_unique<Channel>(access)) {}
JsonControl::~JsonControl() = default;

std::string JsonControl::send(const std::string& command) const {
  v1::Command parsed;
  if (!google::protobuf::util::JsonStringToMessage(command, &parsed).ok())
    throw text::InputError({}, "this is no command");
  parsed.set_wait(std::min(parsed.wait(), kWaitPerCall.count()));
  v1::RunStatus answer;
  const grpc::Status outcome = call(*channel_, parsed, answer);
  if (outcome.error_code() == grpc::StatusCode::INVALID_ARGUMENT)
    throw text::InputError({}, outcome.error_message());
  if (!outcome.ok()) throw std::runtime_error(outcome.error_message());
  return status_json(answer, parsed.verb_case());
}

}  // namespace magpie::cluster
