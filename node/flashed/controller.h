// A board in a network: the chip model as the controller among a device's four actors.
#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "chip/board_model.h"
#include "flashed/draw.h"
#include "flashed/program.h"
#include "shard/baton.h"

namespace magpie::flashed {

/// The energy actor has its store. The clock actor has the AM1805's reservoir, and the wake-up actor the
/// receiver's pattern and latency, while the board has the registers of both.
///
/// The board's models point at one another, so a copy is good only for being assigned back.
class Controller final : public node::Machine {
 public:
  Controller(const node::DeviceSpec& spec, Program program);

  void run(node::Baton& baton) override;
  void save(std::shared_ptr<Machine>& copy) const override;
  void restore(const Machine& copy) override;
  void archive(node::Archive& archive) override;

 private:
  using Baton = node::Baton;
  using PowerKind = node::record::PowerChange::Kind;

  struct Constants {
    Program program;
    node::Hardware hardware;
    core::Thresholds levels;
  };
  /// Everything that a reset or a power failure makes an observer forget.
  struct Session {
    std::string line;  ///< On the UART, so far.
    bool slot_data = false;
    bool observed = false;
    bool awaits_charge = false;
    int wake_ups = 0;  ///< The board's count at the latest event.

    void archive(auto& archive) { archive(line, slot_data, observed, awaits_charge, wake_ups); }
  };

  // controller.cpp. Each step returns whether it had anything to do at this instant.
  void run_to_limit(Baton& baton);
  bool step_input(Baton& baton);
  bool step_power(Baton& baton);
  bool step_outside(Baton& baton);
  bool step_plan(Baton& baton);
  /// Until another actor or an observer must hear of something.
  void run_board(TrueTime until, Baton& baton);
  /// The next time at which something acts on the board.
  [[nodiscard]] TrueTime next_outside(const Baton& baton) const;
  [[nodiscard]] TrueTime limit(const Baton& baton) const;
  [[nodiscard]] Draw draw() const;
  [[nodiscard]] bool powered() const { return board_.state() != chip::BoardModel::State::off; }

  void apply(const node::input::Supply& supply, Baton& baton);
  void apply(const node::input::ClockLoss& loss, Baton& baton);
  void apply(const node::input::SetDrift& change, Baton& baton);
  void apply(const node::input::ScaleHarvest& change, Baton& baton);
  void apply(const node::input::CutNextWrite& cut, Baton& baton);
  void apply(const node::input::CorruptStorage& fault, Baton& baton);
  void apply(const node::input::Packet& packet, Baton& baton);
  static void apply(const node::input::Wake& wake, Baton& baton);
  void press_buttons(TrueTime now);
  void power_up(Baton& baton);
  void power_down(PowerKind kind, Baton& baton);

  // controller_notices.cpp
  void take_notices(Baton& baton);
  void take(const chip::notice::Doubt& doubt, Baton& baton);
  void take(const chip::notice::HardFault& fault, Baton& baton) const;
  void take(const chip::notice::Reset& reset, Baton& baton);
  void take(const chip::notice::Sending& sending, Baton& baton);
  void take(const chip::notice::WindowOpened& window, Baton& baton);
  void take(const chip::notice::RadioAborted& abort, Baton& baton) const;
  void take(const chip::notice::Printed& printed, Baton& baton);
  void take(const chip::notice::Sensed& sensed, Baton& baton);
  void take(const chip::notice::WriteBegan& write, Baton& baton);
  void take(const chip::notice::Stored& stored, Baton& baton);
  void take(const chip::notice::Hint& hint, Baton& baton);
  void end_line(Baton& baton);
  void report_low_store(bool watches_above, Baton& baton);
  void fail(std::string_view why, Baton& baton);
  [[nodiscard]] core::Millivolts voltage_known(const Baton& baton) const;
  void set_sensor();

  std::shared_ptr<const Constants> constants_;
  chip::BoardModel board_;
  Random sensor_, damage_;

  bool connected_ = true;
  bool resetting_ = false;  ///< Boots again at once, whatever the store holds.
  bool plan_stale_ = false;
  bool failed_ = false;  ///< It has left what is modelled, and stands still while the run ends.
  Draw planned_;
  std::optional<double> cut_fraction_;
  TrueTime cut_at_ = kEndOfTime;
  TrueTime next_button_change_;

  core::Status published_;
  Session session_;
  std::set<std::string> doubts_;
  std::bitset<core::kFlashBytes> records_written_;
};

}  // namespace magpie::flashed
