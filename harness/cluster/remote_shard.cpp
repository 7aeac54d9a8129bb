#include "cluster/remote_shard.h"

#include <algorithm>
#include <utility>

#include "node/plain_firmware.h"

namespace magpie::cluster {

RemoteShard::RemoteShard(std::unique_ptr<Connection> connection, const manifest::Manifest& manifest,
                         Share share)
    : connection_(std::move(connection)),
      share_(share),
      rules_(share, manifest.devices.size()),
      can_save_(std::ranges::all_of(share.specs(manifest), node::can_be_saved)) {}

auto RemoteShard::receive(const auto& read) {
  const Answer answer = connection_->receive();
  try {
    return read(answer);
  } catch (const Malformed& error) {
    connection_->reject(error);
    throw;
  }
}

void RemoteShard::grant(const node::Grant& grant) {
  rules_.note(grant.limits);
  Request request(1);
  encode(grant, *request.front().mutable_grant());
  connection_->send(std::move(request));
}

void RemoteShard::collect(node::Report& report) {
  receive([&](const Answer& answer) {
    const std::size_t earlier = report.records.size();
    read_report(answer, report);
    rules_.check(std::span(report.records).subspan(earlier), report.next_event);
  });
}

std::vector<node::DeviceSnapshot> RemoteShard::snapshot(TrueTime time) {
  Request request(1);
  request.front().set_read_meters_at(encode_time(time));
  connection_->send(std::move(request));
  return receive([this](const Answer& answer) {
    if (!answer.front().has_meters()) throw Malformed("something other than meters");
    std::vector<node::DeviceSnapshot> snapshots = decode(answer.front().meters());
    rules_.check(snapshots);
    return snapshots;
  });
}

std::vector<node::DeviceState> RemoteShard::save(TrueTime time) {
  Request request(1);
  request.front().set_save_at(encode_time(time));
  connection_->send(std::move(request));
  return receive([this](const Answer& answer) {
    std::vector<node::DeviceState> states = read_states(answer);
    rules_.check(states);
    return states;
  });
}

void RemoteShard::restore(const std::vector<node::DeviceState>& states) {
  connection_->send(restore_request(states));
  receive([](const Answer& answer) {
    if (!answer.front().has_ready()) throw Malformed("something other than that it is ready");
  });
}

}  // namespace magpie::cluster
