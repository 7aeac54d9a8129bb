// The radio channel: takes the devices' records, decides each frame's fate, and gives back their inputs.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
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

  void add(Impairment impairment);
  void add(FalseWakeSource source);
  /// Ends at `time` whatever the manifest's fault at that index has added.
  void lift(std::size_t fault, TrueTime time);
  void follow_moves(const std::vector<manifest::Fault>& faults) { topology_.follow_moves(faults); }

  /// No device's event can cause an input sooner than this after it.
  [[nodiscard]] Nanos lookahead() const { return lookahead_; }
  /// No frame or false wake causes a Wake input sooner than this after its end.
  [[nodiscard]] Nanos shortest_wake_delay() const { return shortest_wake_delay_; }
  /// The earliest input that a frame in flight, a measurement or a false wake may cause.
  [[nodiscard]] TrueTime next_effect() const;
  /// No wake-up frame or false wake that is still to be settled ends before this, if every record before
  /// `next_event` has been applied.
  [[nodiscard]] TrueTime wake_quiet(TrueTime next_event) const;

  void archive(auto& archive) {
    archive(impairments_, false_wakes_, receivers_, by_pattern_, open_windows_, followers_, flights_,
            sensings_, level_changes_, next_settling_);
  }

 private:
  struct Flight {
    NodeId sender;
    node::record::Transmit transmit;
    TrueTime air_end;
    bool settled = false;
    double boost_db = 0;                    ///< Over the manifest's power.
    std::vector<std::uint8_t> long_packet;  ///< Whole.
    TrueTime written;                       ///< When its bytes were last given.

    void archive(auto& archive) {
      archive(sender, transmit, air_end, settled, boost_db, long_packet, written);
    }
  };
  struct Sensing {
    NodeId device;
    TrueTime start, end;
  };
  struct Receivers {
    Nanos response{};    ///< T_resp.
    Nanos wake_delay{};  ///< T_resp less the jitter bound.
    TrueTime listening_since;
    TrueTime deaf_until;
    node::record::Receive window;
    std::optional<node::HalfDbm> told;  ///< The latest level that the window has been given.
  };

  void open_window(NodeId device, const node::record::Receive& window, TrueTime now);
  void add_bytes(NodeId sender, const core::Frame& more, TrueTime now);
  void close_window(NodeId device);
  void settle_until(TrueTime time);
  void find_next_settling();
  void settle(Flight& flight);
  void settle_false_wake();
  void give_more_bytes(const Flight& flight, NodeId listener, TrueTime time);
  void wake(NodeId listener, const core::Frame& frame, TrueTime frame_end);
  void power_off(NodeId device, TrueTime time);
  void cut_frames(NodeId device, TrueTime time);

  // medium_fates.cpp
  void find_hearings(const Flight& flight);
  [[nodiscard]] static bool is_in_time_and_tune(const node::record::Receive& window,
                                                const node::record::Transmit& frame);
  [[nodiscard]] Fate fate_at(const Flight& flight, NodeId listener, double signal_db);
  /// By thresholds, as on every profile but `board`.
  [[nodiscard]] Fate contend(const Flight& flight, NodeId listener, double signal_db) const;
  /// By the chance that every bit survives the noise and the interference.
  [[nodiscard]] Fate demodulate(const Flight& flight, NodeId listener, double signal_dbm);
  /// `during` is the frame that the listener is after, whose radio and time count.
  [[nodiscard]] std::optional<Level> level_above(double floor_dbm, const Flight& flight, NodeId listener,
                                                 const node::record::Transmit& during) const;
  /// Fills `interference_` with what reaches the listener of `overlapping_`, relative to a level.
  void gather_interference(NodeId listener, const node::record::Transmit& during, double reference_dbm);
  void find_overlapping(const node::record::Transmit& during, const Flight* but);
  /// Uniform between 0 and 1, and the same whenever it is asked for.
  [[nodiscard]] double draw(const Flight& flight, NodeId listener, std::string_view purpose) const;

  // medium_levels.cpp
  [[nodiscard]] TrueTime next_measurement() const;
  /// Returns whether there was one.
  bool settle_measurement(TrueTime time);
  void note_level_change(TrueTime time);
  void tell_follower(NodeId device, TrueTime change);
  void tell_of_onset(const Flight& flight, NodeId device, TrueTime time);
  [[nodiscard]] node::HalfDbm strongest_level(NodeId device, TrueTime from, TrueTime until);
  [[nodiscard]] static node::HalfDbm as_measured(double dbm);

  Client& client_;
  std::uint64_t seed_;
  std::optional<double> capture_db_;
  bool shared_band_;
  bool physical_;
  Nanos shortest_wake_delay_ = Nanos::max();
  Nanos lookahead_ = Nanos::max();
  Nanos wake_lookahead_ = Nanos::max();  ///< From an event to the end of a wake-up frame that it starts.

  Topology topology_;
  Impairments impairments_;
  FalseWakes false_wakes_;
  std::vector<Receivers> receivers_;
  ListenerIndex by_pattern_;
  ListenerIndex open_windows_;  ///< One group. A window that has run out leaves it at the next packet.
  ListenerIndex followers_;     ///< Likewise, the windows that follow the level.

  std::vector<Flight> flights_;  ///< Unsettled frames, and the settled ones that may overlap them.
  std::vector<Sensing> sensings_;
  std::set<TrueTime> level_changes_;  ///< Those that `followers_` have yet to be told of.
  TrueTime next_settling_ = kEndOfTime;
  std::vector<const Flight*> overlapping_;
  std::vector<Interference> interference_;
  std::vector<Hearing> hearings_;
};

}  // namespace magpie::medium
