#include "capture/describe.h"

#include <fmt/format.h>

#include <array>
#include <span>
#include <vector>

#include "building/frames.h"
#include "checker/truth.h"
#include "core/wire.h"
#include "results/summary.h"

namespace magpie::capture {
namespace {

std::string route(const auto& message) {
  return fmt::format("to {}, root {}", message.to.value, message.root.value);
}

std::string words(std::monostate /*nothing*/) { return {}; }
std::string words(const core::Beacon& beacon) { return fmt::format("beacon of root {}", beacon.root.value); }
std::string words(const core::Answer& answer) { return "answer " + route(answer); }
std::string words(const core::Sync& sync) {
  return fmt::format("sync {} of root {}", sync.index, sync.issuer.value);
}
std::string words(const core::Notify& notify) { return fmt::format("notify, epoch {}", notify.epoch.value); }

std::string words(const core::Call& call) {
  return (call.purpose == core::Call::Purpose::farewell ? "farewell " : "call ") + route(call);
}

std::string words(const core::Roster& roster) {
  return fmt::format("roster of {} {}", roster.subtree.size, route(roster));
}

std::string words(const core::Range& range) {
  if (range.slots.size == 0) return "range without slots " + route(range);
  return fmt::format("range of slots {}-{} {}", range.slots.first, range.slots.first + range.slots.size - 1,
                     route(range));
}

std::string words(const core::Data& data) {
  const core::Reception& reception = data.reception;
  return fmt::format("data in slot {}, epoch {}, {} reading{}", reception.slot, reception.epoch.value,
                     reception.count, reception.count == 1 ? "" : "s");
}

std::string words(const core::Confirmation& confirmation) {
  return fmt::format("confirmation to {} of all before {}", confirmation.to.value, confirmation.next);
}

std::string building_words(std::span<const std::uint8_t> frame, bool wake) {
  if (wake) {
    const auto hail = building::decode<building::Hail>(frame);
    return hail ? fmt::format("hail with the time of {}", hail->time.origin.value) : "";
  }
  if (const auto report = building::decode<building::Report>(frame)) {
    return fmt::format("report {} its slot, {} from reading {}", report->in_slot ? "in" : "outside",
                       report->batch.count, report->batch.first);
  }
  if (const auto receipt = building::decode<building::Confirmation>(frame)) {
    return fmt::format("confirmation to {} from reading {}", receipt->to.value, receipt->first);
  }
  if (const auto bundle = building::decode<building::Bundle>(frame)) {
    const auto& [first, second] = bundle->runs;
    return fmt::format("bundle to {}, {} of reporter {} and {} of reporter {}", bundle->to.value,
                       first.batch.count, first.source.value, second.batch.count, second.source.value);
  }
  if (const auto advert = building::decode<building::Advert>(frame))
    return fmt::format("{} of a route of {} hops, with the time of {}", advert->beacon ? "beacon" : "advert",
                       advert->hops, advert->time.origin.value);
  const auto answer = building::decode<building::Answer>(frame);
  return answer ? fmt::format("answer with the time of {}", answer->time.origin.value) : "";
}

}  // namespace

std::string describe(const medium::FrameOutcome& frame, bool magpie_format) {
  const node::record::Transmit& sent = frame.transmit;
  const auto in_words = [](const auto& message) { return words(message); };
  const bool wake = sent.radio == node::Radio::wake;
  if (magpie_format) {
    std::string text = building_words(frame.bytes(), wake);
    if (text.empty() && frame.long_packet.empty()) {
      text = wake ? std::visit(in_words, core::decode_wake(sent.frame))
                  : std::visit(in_words, core::decode_packet(sent.frame));
    }
    if (!text.empty()) return text;
  }
  return fmt::format("{} {:02x}", wake ? "wake-up frame" : "packet", fmt::join(frame.bytes(), ""));
}

std::string describe(const core::Status& status) {
  std::vector<std::string> parts;
  if (status.root != NodeId{}) parts.push_back(fmt::format("root {}", status.root.value));
  if (status.parent != NodeId{}) {
    const bool suspect = status.parent_edge == core::EdgeState::suspect;
    parts.push_back(fmt::format("parent {}{}", status.parent.value, suspect ? " (suspect)" : ""));
  }
  std::vector<std::uint16_t> children;
  for (const NodeId child : status.children) {
    if (child != NodeId{}) children.push_back(child.value);
  }
  if (!children.empty()) parts.push_back(fmt::format("children {}", fmt::join(children, " ")));
  if (status.slot != 0) parts.push_back(fmt::format("slot {}", status.slot));
  if (status.epoch.exists())
    parts.push_back(fmt::format("epoch {} of {}", status.epoch.value, status.issuer.value));
  if (status.cycle > core::Duration{}) {
    parts.push_back("cycle " + run::readable_time(to_seconds(checker::to_nanos(status.cycle))));
  }
  const char* follows = status.time_valid ? "has the time" : "has no time";
  parts.emplace_back(status.keeps_time ? "keeps the time" : follows);
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string describe(core::Millivolts voltage) { return fmt::format("{:.3f} V", voltage.value / 1e3); }

std::string describe(core::WakePattern pattern, bool magpie_format) {
  if (magpie_format) {
    if (pattern == core::kBeaconPattern) return "beacons";
    if (pattern == core::kNotifyPattern) return "notifications";
    if (pattern == building::kHailPattern) return "hails";
    if (pattern == core::kSyncPattern) return "syncs";
    if (pattern.value <= core::kMaxReporters) return fmt::format("address {}", pattern.value);
  }
  return fmt::format("pattern {:#06x}", pattern.value);
}

}  // namespace magpie::capture
