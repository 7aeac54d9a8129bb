#include "cluster/activity.h"

#include "node/archive.h"

namespace magpie::cluster {

void Activity::on_start(const run::Emulation& emulation) {
  checker_ = &emulation.checker();
  devices_.assign(emulation.manifest().devices.size(), {});
  routes_ = run::Routes(devices_.size());
  links_ = {};
  joiner_ = {};
}

void Activity::on_record(const node::Record& record) {
  using Remark = node::record::Remark;
  using Power = node::record::PowerChange;
  routes_.follow(*checker_);
  Device& device = devices_[record.device.value];
  if (const auto* change = std::get_if<Power>(&record.what)) {
    if (change->kind == Power::Kind::boot) ++device.boots;
    if (change->kind == Power::Kind::brownout) ++device.brownouts;
    device.state.clear();
  }
  const auto* remark = std::get_if<Remark>(&record.what);
  if (remark == nullptr || (remark->kind != Remark::Kind::log && remark->kind != Remark::Kind::state)) return;
  std::optional<std::string> text = joiner_.join(*remark);
  if (!text) return;
  if (remark->kind == Remark::Kind::state) {
    device.state = std::move(*text);
    return;
  }
  if (device.log.size() == kLinesKept) device.log.pop_front();
  device.log.push_back({record.time, std::move(*text)});
}

void Activity::on_frame(const medium::FrameOutcome& frame) {
  ++devices_[frame.sender.value].frames_sent;
  for (const medium::Hearing& hearing : frame.hearings) {
    if (arrived(hearing.fate)) ++devices_[hearing.listener.value].frames_received;
  }
  if (frame.transmit.radio == node::Radio::main) links_.observe(frame);
}

void Activity::archive(node::Archive& archive) { archive(devices_, routes_, links_, joiner_); }

}  // namespace magpie::cluster
