// Plays a made-up history of three reporters and a sink to the checker.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "checker/checker.h"
#include "manifest/load.h"
#include "protocols/registry.h"

namespace magpie::checker {

using namespace std::chrono_literals;
namespace record = node::record;
using Switch = record::PowerChange::Kind;

inline constexpr core::Millivolts kFull{3500};

/// Everyone has booted at time zero.
class Script final : SlotListener {
 public:
  explicit Script(Promises promises = {}, const std::string& more = "")
      : manifest(manifest::load_text("duration: 1h\nreporters: 3\n" + more)),
        checker(manifest, promises, protocols::common_checker(), *this) {
    for (std::uint16_t id = 0; id < static_cast<std::uint16_t>(manifest.devices.size()); ++id)
      power(0s, id, Switch::boot);
  }

  void play(Nanos time, std::uint16_t device, auto what) {
    checker.observe(node::Record{TrueTime{time}, {device}, what});
  }
  void give(Nanos time, std::uint16_t device, auto what) {
    checker.advance(TrueTime{time});
    checker.observe(node::Input{TrueTime{time}, {device}, what});
  }
  void power(Nanos time, std::uint16_t device, Switch kind) { play(time, device, record::PowerChange{kind}); }
  void show(Nanos time, std::uint16_t device, const core::Status& status) {
    play(time, device, record::StatusChange{status});
  }
  record::Transmit send(Nanos time, std::uint16_t device, bool slot_data, core::Millivolts voltage = kFull,
                        node::Radio radio = node::Radio::main) {
    const record::Transmit frame{radio, {}, {}, TrueTime{time}, TrueTime{time + 1ms}, voltage, slot_data};
    play(time, device, frame);
    return frame;
  }
  void open(Nanos time, std::uint16_t device, bool slot_data, core::Millivolts voltage = kFull) {
    play(time, device, record::Receive{TrueTime{time}, TrueTime{time + 11ms}, voltage, slot_data});
  }
  void sense(Nanos time, std::uint16_t device, std::uint16_t value) {
    play(time, device, record::SensorRead{value});
  }
  /// A packet outside any slot arrives at `listeners`.
  void reach(Nanos time, std::uint16_t device, const std::vector<NodeId>& listeners) {
    const record::Transmit frame = send(time, device, false);
    std::vector<medium::Hearing> hearings;
    hearings.reserve(listeners.size());
    for (const NodeId listener : listeners) hearings.push_back({listener});
    const medium::Fate fate = hearings.empty() ? medium::Fate::unheard : medium::Fate::received;
    checker.observe(medium::FrameOutcome{{device}, frame, frame.end, fate, hearings});
  }
  /// Such a packet brings a reading to `sinks`, which hand it over.
  void carry(Nanos time, std::uint16_t device, core::Reading reading,
             const std::vector<NodeId>& sinks = {kSinkId}) {
    reach(time, device, sinks);
    for (const NodeId sink : sinks)
      play(time + 1ms, sink.value, record::Delivered{{.source{device}, .count = 1, .readings{reading}}});
  }

  /// The rules broken since the last call, by name.
  std::string broken() {
    std::string names;
    for (const auto& all = checker.violations().first; seen_ < all.size(); ++seen_) {
      names += (names.empty() ? "" : " ") + std::string(name(all[seen_].rule));
    }
    return names;
  }

  manifest::Manifest manifest;
  std::map<int, std::string> slots;  ///< By reporter: each outcome, as "+" or its cause.
  int unslotted = 0;
  Checker checker;

 private:
  void on_slot(const SlotOutcome& slot) override {
    std::string& history = slots[slot.reporter.value];
    history += (history.empty() ? "" : " ") + std::string(slot.lost ? name(*slot.lost) : "+");
  }
  void on_unslotted(const SlotOutcome& /*packet*/) override { ++unslotted; }
  std::size_t seen_ = 0;
};

}  // namespace magpie::checker
