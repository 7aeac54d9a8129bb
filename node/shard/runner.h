// One device that runs ahead of the medium, on the guess that nothing unannounced reaches it, and goes
// back when something does: to a saved state, from which it replays its inputs.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "shard/actors.h"
#include "shard/almanac.h"
#include "shard/ear.h"
#include "shard/leg.h"
#include "shard/saved_parts.h"

namespace magpie::node {

class Runner {
 public:
  /// How far the medium has come, and what it wants.
  struct Course {
    TrueTime horizon, quiet_until;          ///< As in Baton.
    std::span<const TrueTime> meter_times;  ///< Sorted, and none before the horizon.
    std::size_t most_events = 0;            ///< Past the horizon, in one leg.
    Nanos lead{};
    Almanac almanac;
  };

  /// `index` is the device's among the actors that every call is given.
  Runner(const DeviceSpec& spec, std::size_t index);

  void accept(const Input& input, Actors& actors);
  void withdraw(const Input& guess, Actors& actors);
  /// Others guess by its frames, up to one at `time`, so it has to stay ahead of them.
  void herald_until(TrueTime time);
  /// A new meter time, which may lie behind the device.
  void meter_from(TrueTime time, Actors& actors);

  /// Goes back to `time`, which a device that cannot must not have passed, and from there on acts as after
  /// `restore`.
  DeviceState save_at(TrueTime time, Actors& actors);
  void restore(TrueTime time, const DeviceState& state, Actors& actors);

  /// Runs as far as is worth the risk. Whatever fails is kept for `report`.
  void run(const Course& course, Actors& actors);
  /// Hands over what `run` found. Throws if the device failed before the horizon.
  void report(const Course& course, LegReport& report);
  /// There is more to run once a course's `quiet_until` is past this.
  [[nodiscard]] TrueTime due() const { return due_; }

 private:
  struct Save {
    TrueTime done_before;
    Baton baton;
    Ear ear;
    std::size_t events_unshipped = 0;
    SavedParts parts;
  };

  void begin_at(TrueTime time);
  void run_safely(const Course& course, Actors& actors);
  void run_ahead(const Course& course, Actors& actors);
  /// Runs from `time` until before `end`, unless a receive window holds the device back.
  bool step(TrueTime time, TrueTime end, TrueTime horizon, Actors& actors);
  /// Of the frame that it keeps vigil for. Returns whether one could be made.
  bool make_guess(const Course& course);
  void take_records(TrueTime from);
  void read_meters(TrueTime time, TrueTime horizon, Actors& actors);
  void save(TrueTime horizon, Actors& actors);
  /// Leaves its state for the understudy.
  void ship(Actors& actors);
  /// Undoes every event from `time` on.
  void go_back(TrueTime time, Actors& actors);
  void change_course(TrueTime time, Actors& actors);

  [[nodiscard]] TrueTime next_event() const;
  [[nodiscard]] bool keeps_vigil() const;
  /// To a call of its own. Running past that would only be undone.
  [[nodiscard]] bool awaits_answer(TrueTime horizon) const;
  [[nodiscard]] bool holds_wake_before(TrueTime frame_end) const;
  /// The horizon past which running to `time` is worth the risk.
  [[nodiscard]] TrueTime worthwhile_from(TrueTime time) const;

  std::size_t index_;
  bool can_go_back_, portable_, can_be_saved_;
  Nanos step_;
  Nanos wake_delay_;  ///< From the end of a frame to its input.
  Baton baton_;
  Ear ear_;

  TrueTime done_before_;     ///< Just after the latest event that it has run.
  TrueTime reported_until_;  ///< Records before this are not to be reported again.
  TrueTime metered_until_{Nanos{-1}};
  TrueTime surprised_at_;
  Nanos last_calm_{};  ///< How long it went unsurprised before that.
  Nanos lead_{};
  TrueTime herald_until_;
  bool is_herald_ = false;
  TrueTime due_ = TrueTime::min();

  std::vector<Input> inputs_;                 ///< All since the oldest save, in order of arrival.
  std::vector<std::unique_ptr<Save>> saves_;  ///< Oldest first.
  std::size_t events_unsaved_ = 0;
  std::size_t events_per_save_ = 0;
  std::size_t events_unshipped_ = 0;
  std::vector<DeviceState> states_;
  std::vector<Record> records_;
  std::vector<Metering> meterings_;
  std::vector<Input> guesses_;
};

}  // namespace magpie::node
