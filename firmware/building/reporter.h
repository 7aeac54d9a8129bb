// A reporter under `building`. docs/building.md draws its states.
#pragma once

#include <cstdint>

#include "building/allowance.h"
#include "building/device.h"
#include "building/elder_watch.h"
#include "building/reading_log.h"

namespace magpie::building {

class Reporter final : public Device {
 public:
  /// How it stands with the network.
  enum class State : std::uint8_t {
    meeting,    ///< It has no time: it listens for a hail, and then sends one.
    searching,  ///< It uses its slot, but no sink confirms. It also probes, hails and watches its elder.
    served,     ///< A sink confirms its slots, and it does nothing else.
  };

  explicit Reporter(const core::Config& config) : Device(config) {}

  void handle(const core::Event& event, core::Commands& commands) override;
  [[nodiscard]] core::Status status() const override;
  [[nodiscard]] State state() const { return state_; }

 private:
  enum class Radio : std::uint8_t { idle, sent, awaiting_confirmation, watching_elder };
  enum class Occasion : std::uint8_t { slot, probe, follow_up };
  struct Sent {
    Occasion occasion = Occasion::slot;
    LocalTime start;
    std::uint32_t first = 0;
    std::uint8_t settles = 0;  ///< How many of the oldest readings its confirmation would.
  };

  void boot(core::Turn& turn);
  void enter(State state, core::Turn& turn);
  void on_new_time(core::Turn& turn);

  void go_on_with_radio(core::Turn& turn);
  void on_confirmation(core::Turn& turn, const Confirmation& confirmation);
  void on_silence(core::Turn& turn);

  void sample(core::Turn& turn);
  void keep_reading(core::Turn& turn);
  void store(core::Turn& turn);

  void start_radio(core::Turn& turn);
  void use_slot(core::Turn& turn);
  void probe(core::Turn& turn);
  void send(core::Turn& turn, Occasion occasion);

  State state_ = State::meeting;
  Radio radio_ = Radio::idle;
  Sent sent_;

  ReadingLog log_;
  LocalTime next_sample_;
  std::optional<LocalTime> sensed_;  ///< Its value comes with the next event.
  bool backup_due_ = false;
  std::uint16_t saved_unsaved_ = 0;  ///< ReadingLog::unsaved, as the backup record has it.

  LocalTime slot_ = core::kNever;
  LocalTime slot_floor_;  ///< A correction of the time must not bring a used slot back.
  std::uint8_t missed_slots_ = 0;

  LocalTime next_probe_;
  std::uint16_t unanswered_ = 0;  ///< Reports since the last confirmation.
  Allowance allowance_;
  ElderWatch elder_{plan_, timeline_};

  Millivolts round_voltage_;  ///< Just before the latest slot.
  bool thriving_ = true;      ///< The store was full then, or had risen over the round.
};

}  // namespace magpie::building
