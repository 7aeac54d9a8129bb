// A reporter under `building`. docs/building.md draws its states.
//
// reporter.cpp has its states, sensing and storage; reporter_uplink.cpp what it sends; and reporter_route.cpp
// how it chooses a parent.
#pragma once

#include <cstdint>

#include "building/allowance.h"
#include "building/custody.h"
#include "building/device.h"
#include "building/elder_watch.h"
#include "building/reading_log.h"
#include "building/relay.h"
#include "building/scout.h"

namespace magpie::building {

class Reporter final : public Device {
 public:
  /// How it stands with the network.
  enum class State : std::uint8_t {
    meeting,    ///< It has no time: it listens for a hail, and then sends one.
    searching,  ///< It uses its slot, but has no route. It also probes, scouts and watches its elder.
    served,     ///< A sink confirms its slots, or a relay that has a route.
  };

  explicit Reporter(const core::Config& config) : Device(config) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override;
  [[nodiscard]] State state() const { return state_; }

 private:
  enum class Radio : std::uint8_t { idle, sent, awaiting_confirmation, watching_elder, scouting };
  enum class Occasion : std::uint8_t { slot, probe, alarm, join, follow_up };
  struct Sent {
    Occasion occasion = Occasion::slot;
    bool bundle = false;
    LocalTime start;
    std::uint32_t first = 0;
    Custody::Mark from, to;  ///< What its confirmation would cover.
  };
  /// One miss is usually a lost frame, which the next slot makes good.
  static constexpr int kMissesBeforeSearch = 2;

  void boot(core::Turn& turn);
  void enter(State state, core::Turn& turn);
  void on_new_time(core::Turn& turn);
  [[nodiscard]] bool radio_idle() const { return radio_ == Radio::idle && !relay_.busy(); }
  [[nodiscard]] bool wants_time(LocalTime now) const;
  [[nodiscard]] bool may_have_neighbours() const;
  void sample(core::Turn& turn);
  void keep_reading(core::Turn& turn);
  void store(core::Turn& turn);
  void start_radio(core::Turn& turn);
  void go_on_with_radio(core::Turn& turn);

  void use_slot(core::Turn& turn);
  [[nodiscard]] bool needs_confirmation(const core::Turn& turn) const;
  void send_alarm(core::Turn& turn);
  void probe(core::Turn& turn);
  void send_next(core::Turn& turn, Occasion occasion);
  void send_report(core::Turn& turn, Occasion occasion);
  void send_bundle(core::Turn& turn, Occasion occasion, NodeId to);
  void on_confirmation(core::Turn& turn, const Confirmation& confirmation);
  void on_silence(core::Turn& turn);

  [[nodiscard]] bool relayed() const { return parent_ != NodeId{}; }
  [[nodiscard]] Relay::Footing footing() const;
  void take_route(core::Turn& turn, const Receipt& receipt);
  void scout(core::Turn& turn, LocalTime until);
  void on_scouted(core::Turn& turn);
  /// Returns whether it has found what it listened for.
  bool on_advert(core::Turn& turn, const Advert& advert);
  void overhear(core::Turn& turn, const TimeOffer& time);
  [[nodiscard]] bool suits(const core::Turn& turn, const Advert& advert) const;
  void route_fields(auto& io) {
    io(parent_);
    io(hops_, kHopBits);
    relay_.stored_fields(io);
  }

  State state_ = State::meeting;
  Radio radio_ = Radio::idle;
  Sent sent_;
  Outbox outbox_;

  LocalTime next_sample_;
  std::optional<LocalTime> sensed_;  ///< Its value comes with the next event.
  bool backup_due_ = false;
  std::uint16_t saved_unsaved_ = 0;  ///< ReadingLog::unsaved, as the backup record has it.

  bool alarm_raised_ = false;  ///< And not yet sensed.
  LocalTime alarm_until_;      ///< Until then it tries the sink's alarm windows.
  std::optional<LocalTime> alarm_due_;

  LocalTime slot_ = core::kNever;
  LocalTime slot_floor_;  ///< A correction of the time must not bring a used slot back.
  std::uint8_t missed_slots_ = 0;
  std::uint8_t slots_ = 0;  ///< Counts them, and wraps.

  LocalTime next_probe_;
  std::uint16_t unanswered_ = 0;  ///< Packets since the last confirmation.
  Allowance allowance_;
  ElderWatch elder_{plan_, timeline_};

  Millivolts round_voltage_;  ///< Just before the latest slot.
  bool thriving_ = true;      ///< The store was full then, or over half full and rising.

  NodeId parent_;                        ///< A relay, or zero for a sink. It is kept until another answers.
  std::uint8_t hops_ = kNoRoute;         ///< Of its latest route.
  std::uint8_t least_hops_ = 0;          ///< Through this parent.
  bool routed_ = false;                  ///< That route stands, as far as it knows.
  LocalTime routed_at_;                  ///< When it last did, or the boot.
  std::optional<LocalTime> vouched_at_;  ///< When a sink last showed it to stand.
  LocalTime joined_at_;                  ///< Its parent.
  LocalTime sink_near_until_;            ///< It has heard the sink well, and wants no relay.
  bool route_due_ = false;
  core::BackupRecord route_record_{kRecordEnd, 32};

  Scout scout_{plan_, timeline_};
  Relay relay_{plan_, timeline_, budget_, custody_, beacons_};
  ReadingLog log_{config_.further_values};
  Custody custody_{config_, plan_, log_};
};

}  // namespace magpie::building
