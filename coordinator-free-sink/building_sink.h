// A sink under `building`. It allocates nothing: it takes the reporters' time, listens to their slots,
// confirms what it hears, and listens for searchers with whatever energy is left. docs/building.md draws its
// states.
#pragma once

#include <cstdint>
#include <optional>

#include "building/allowance.h"
#include "building/device.h"
#include "sink/flock.h"

namespace magpie::sink {

class BuildingSink final : public building::Device {
 public:
  enum class State : std::uint8_t {
    resting,
    listening,
    confirming,  ///< The readings are on their way to the host.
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
  void hand_over(core::Turn& turn, const building::Report& report, std::uint8_t repeats);
  void confirm(core::Turn& turn);

  void rest(core::Turn& turn);
  void begin_round(core::Turn& turn);
  void listen_for_searchers(core::Turn& turn);
  void listen_until(core::Turn& turn, core::LocalTime end);

  [[nodiscard]] Slot first_slot(core::LocalTime from) const;
  [[nodiscard]] core::LocalTime opening(const Slot& slot) const;
  [[nodiscard]] core::LocalTime closing(const Slot& slot) const;

  State state_ = State::resting;
  bool backup_due_ = false;

  Flock flock_;
  std::optional<Slot> slot_;  ///< The next. None while it has no timeline.
  core::LocalTime round_end_;
  std::uint32_t round_ = 0;
  std::uint32_t follow_ups_ = 0;  ///< In this round.

  building::Confirmation confirmation_;
  building::Allowance allowance_;
  std::uint8_t stretches_ = 1;  ///< How long its next window for searchers is.
  bool searching_window_ = false;
};

}  // namespace magpie::sink
