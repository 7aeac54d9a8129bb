// A sink under `building`. It allocates nothing: it takes the reporters' time, listens to their slots,
// confirms what it hears, and listens for searchers with whatever energy is left. docs/building.md draws its
// states.
#pragma once

#include <cstdint>
#include <optional>

#include "building/allowance.h"
#include "building/device.h"
#include "sink/flock.h"
#include "sink/handed_over.h"
#include "sink/missing_reporters.h"

namespace magpie::sink {

class BuildingSink final : public building::Device {
 public:
  enum class State : std::uint8_t {
    resting,
    listening,
    confirming,  ///< The readings are on their way to the host, those of one source in each event.
    confirmed,   ///< The confirmation is on the air, and invites another report.
  };

  explicit BuildingSink(const core::Config& config) : Device(config) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override;

 private:
  struct Slot {
    core::NodeId reporter;
    core::LocalTime start;
    bool wanted = false;  ///< If not, it is merely as far as the search for one went.
  };

  void boot(core::Turn& turn);
  void enter(State state) { state_ = state; }
  void hold_timeline(core::Turn& turn);

  void on_window_end(core::Turn& turn);
  void on_report(core::Turn& turn, const building::Report& report);
  void on_bundle(core::Turn& turn, const building::Bundle& bundle);
  void note_sender(core::NodeId sender, core::LocalTime sent);
  /// Returns whether any was a repeat.
  bool hand_over(core::Turn& turn, const building::Run& run, bool in_slot);
  void confirm(core::Turn& turn);

  void rest(core::Turn& turn);
  void begin_round(core::Turn& turn);
  bool advertise_if_due(core::Turn& turn);
  bool send_beacon_if_due(core::Turn& turn);
  building::Beacons::Means means_for_beacons(const core::Turn& turn);
  bool listen_for_alarms(core::Turn& turn);
  bool affords_slot(const core::Turn& turn);
  void listen_for_searchers(core::Turn& turn);
  void listen_until(core::Turn& turn, core::LocalTime end);

  [[nodiscard]] Slot first_slot(core::LocalTime from) const;
  [[nodiscard]] core::LocalTime opening(const Slot& slot) const;
  [[nodiscard]] core::LocalTime closing(const Slot& slot) const;

  State state_ = State::resting;
  bool backup_due_ = false;
  core::LocalTime own_time_from_;  ///< If it has heard of no time by then, it begins a timeline.
  bool unfollowed_ = false;        ///< It has done so, and would still give it up for a reporter's.

  Flock flock_;
  MissingReporters missing_{plan_, config_.reporters};
  std::optional<Slot> slot_;  ///< The next. None while it has no timeline.
  core::LocalTime round_end_;
  std::uint32_t round_ = 0;
  /// The first whose slot it had no energy for. It saves until that slot comes again, and so serves all in
  /// turn.
  std::optional<core::NodeId> owed_;
  core::LocalTime owed_until_;
  std::optional<core::LocalTime> advert_, alarm_window_;  ///< The next.

  HandedOver handed_over_;
  core::LocalTime heard_;             ///< When the latest packet began.
  std::optional<building::Run> run_;  ///< Of that packet, and not yet handed over.
  building::Confirmation confirmation_;
  core::Duration airtime_kept_;  ///< What a follow-up to this confirmation must leave of the budget.
  building::Allowance allowance_;
  core::LocalTime harvesting_until_;  ///< Its searching takes the store below its boot level now and then.
  std::uint8_t stretches_ = 1;        ///< How long its next window for searchers is.
  bool searching_window_ = false;
};

}  // namespace magpie::sink
