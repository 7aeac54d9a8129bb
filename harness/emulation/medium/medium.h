// The radio channel: takes the devices' records, decides each frame's fate, and gives back their inputs.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "manifest/manifest.h"
#include "medium/false_wakes.h"
#include "medium/fate.h"
#include "medium/impairments.h"
#include "medium/listener_index.h"
#include "medium/topology.h"
#include "node/messages.h"

namespace magpie::medium {

class Medium {
 public:
  class Client {
   public:
    virtual ~Client() = default;
    /// Comes before the inputs that the frame causes.
    virtual void on_frame(const FrameOutcome& frame) = 0;
    virtual void give(const node::Input& input) = 0;
  };

  Medium(const manifest::Manifest& manifest, Client& client);

  /// Settles every frame and false wake up to `time`. Every earlier record must have been applied.
  void advance(TrueTime time) {
    if (time >= next_settling_) settle_until(time);
  }
  /// Records come in the global order, each after `advance` to its time.
  void apply(const node::Record& record);

  void add(Impairment impairment) { impairments_.add(std::move(impairment)); }
  void add(FalseWakeSource source);
  /// Ends at `time` whatever the manifest's fault at that index has added.
  void lift(std::size_t fault, TrueTime time);
  void follow_moves(const std::vector<manifest::Fault>& faults) { topology_.follow_moves(faults); }

  /// No device's event can cause an input sooner than this after it.
  [[nodiscard]] Nanos lookahead() const { return lookahead_; }
  /// No frame or false wake causes a Wake input sooner than this after its end.
  [[nodiscard]] Nanos shortest_wake_delay() const { return shortest_wake_delay_; }
  /// The earliest input that a frame in flight or a false wake may cause.
  [[nodiscard]] TrueTime next_effect() const;
  /// No wake-up frame or false wake that is still to be settled ends before this, if every record before
  /// `next_event` has been applied.
  [[nodiscard]] TrueTime wake_quiet(TrueTime next_event) const;

  void archive(auto& archive) {
    archive(impairments_, false_wakes_, receivers_, by_pattern_, open_windows_, flights_, next_settling_);
  }

 private:
  struct Flight {
    NodeId sender;
    node::record::Transmit transmit;
    TrueTime air_end;
    bool settled = false;
  };
  struct Receivers {
    Nanos response{};    ///< T_resp.
    Nanos wake_delay{};  ///< T_resp less the jitter bound.
    TrueTime listening_since;
    TrueTime deaf_until;
    TrueTime window_start, window_end;
    std::uint16_t format = 0;
  };

  void settle_until(TrueTime time);
  void find_next_settling();
  void settle(Flight& flight);
  void settle_false_wake();
  void find_hearings(const Flight& flight);
  [[nodiscard]] Fate fate_at(const Flight& flight, NodeId listener);
  [[nodiscard]] Fate contend(const Flight& flight, NodeId listener, double signal_db) const;
  [[nodiscard]] std::optional<double> level_db(NodeId sender, NodeId listener,
                                               const node::record::Transmit& frame) const;
  void wake(NodeId listener, const core::Frame& frame, TrueTime frame_end);
  void power_off(NodeId device, TrueTime time);
  void cut_frames(NodeId device, TrueTime time);

  Client& client_;
  std::uint64_t seed_;
  std::optional<double> capture_db_;
  bool shared_band_;
  Nanos shortest_wake_delay_ = Nanos::max();
  Nanos lookahead_ = Nanos::max();
  Nanos wake_lookahead_ = Nanos::max();  ///< From an event to the end of a wake-up frame that it starts.

  Topology topology_;
  Impairments impairments_;
  FalseWakes false_wakes_;
  std::vector<Receivers> receivers_;
  ListenerIndex by_pattern_;
  ListenerIndex open_windows_;  ///< One group. A window that has run out leaves it at the next packet.

  std::vector<Flight> flights_;  ///< Unsettled frames, and the settled ones that may overlap them.
  TrueTime next_settling_ = kEndOfTime;
  std::vector<const Flight*> overlapping_;
  std::vector<Hearing> hearings_;
};

}  // namespace magpie::medium
