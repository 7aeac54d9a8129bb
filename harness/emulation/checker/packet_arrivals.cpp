#include "checker/packet_arrivals.h"

#include <fmt/core.h>

#include <algorithm>

namespace magpie::checker {

void PacketArrivals::observe(const medium::FrameOutcome& frame) {
  const node::record::Transmit& sent = frame.transmit;
  Device& sender = devices_[frame.sender.value];
  sender.overheard |= medium::arrived(frame.fate);
  if (sent.radio != node::Radio::main) return;
  std::erase_if(held_, [&](const Packet& packet) { return packet.deadline <= sent.end; });
  for (const medium::Hearing& hearing : frame.hearings) {
    if (!truth_.is_sink(hearing.listener) || !medium::arrived(hearing.fate)) continue;
    devices_[hearing.listener.value].last_packet = sent.start;
    if (truth_.is_sink(frame.sender)) continue;
    ++devices_[hearing.listener.value].received;
    held_.push_back({frame.sender, hearing.listener, sent.start, sent.end + kHandOverLimit});
  }
}

bool PacketArrivals::may_have_come_loose(NodeId sink, const core::Reception& reception) const {
  if (truth_.is_sink(reception.source) || reception.count == 0) return false;
  if (protocol_.sends_directly(reception.source) && protocol_.has_sent_data(reception.source)) return false;
  return devices_[reception.source.value].overheard && devices_[sink.value].last_packet.has_value();
}

std::optional<TrueTime> PacketArrivals::hand_over(TrueTime time, NodeId sink,
                                                  const core::Reception& reception, Violations& violations) {
  const NodeId source = reception.source;
  const auto found = std::find_if(held_.rbegin(), held_.rend(), [&](const Packet& each) {
    return each.sender == source && each.sink == sink && time < each.deadline;
  });
  if (found == held_.rend()) {
    if (may_have_come_loose(sink, reception)) return devices_[sink.value].last_packet;
    violations.add({Rule::accounting, time, sink,
                    fmt::format("handed over a packet of reporter {} that did not reach it", source.value)});
    return {};
  }
  const Packet packet = *found;
  held_.erase(std::next(found).base());
  for (Packet& copy : held_) {
    if (copy.sender == source && copy.start == packet.start) copy.first = false;
  }
  return packet.first ? std::optional{packet.start} : std::nullopt;
}

}  // namespace magpie::checker
