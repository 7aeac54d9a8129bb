// A board in a network: the chip model as the controller among a device's four actors.
#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "actors/machine.h"
#include "chip/board_model.h"
#include "flashed/draw.h"
#include "flashed/program.h"
#include "node/alarm_times.h"
#include "node/supply_levels.h"

namespace magpie::flashed {

/// The energy actor has its store. The clock actor has the AM1805's reservoir, and the wake-up actor the
/// receiver's pattern and latency, while the board has the registers of both.
class Controller final : public node::Machine {
 public:
  Controller(const node::DeviceSpec& spec, Program program);
  /// The board's models point at one another.
  Controller(const Controller&) = delete;
  Controller& operator=(const Controller&) = delete;

  void run(node::Context& context) override;
  void read_meters(core::LocalTime reading, node::DeviceSnapshot& meters) const override;
  void archive(node::Archive& archive) override;

 private:
  using Context = node::Context;
  using PowerKind = node::record::PowerChange::Kind;

  /// Everything that a reset or a power failure makes an observer forget.
  struct Session {
    std::string line;                ///< On the UART, so far.
    TrueTime line_due = kEndOfTime;  ///< When it is logged, should nothing end it.
    bool slot_data = false;
    bool observed = false;
    bool awaits_charge = false;
    std::optional<int> wake_ups;  ///< The board's count as the latest event began, if the port has said so.

    void archive(auto& archive) { archive(line, line_due, slot_data, observed, awaits_charge, wake_ups); }
  };

  // controller.cpp. Each step returns whether it had anything to do at this instant.
  void run_to_limit(Context& context);
  bool step_input(Context& context);
  bool step_power(Context& context);
  bool step_outside(Context& context);
  bool step_plan(Context& context);
  /// Until another actor or an observer must hear of something.
  void run_board(TrueTime until, Context& context);
  /// The next time at which something acts on the board.
  [[nodiscard]] TrueTime next_outside(const Context& context) const;
  [[nodiscard]] TrueTime receiving_from() const;
  [[nodiscard]] Draw draw() const;
  [[nodiscard]] node::message::LoadsChange loads(const Context& context) const;
  [[nodiscard]] bool powered() const { return board_.state() != chip::BoardModel::State::off; }

  void apply(const node::input::Supply& supply, Context& context);
  void apply(const node::input::ClockLoss& loss, Context& context);
  void apply(const node::input::SetDrift& change, Context& context);
  void apply(const node::input::ScaleHarvest& change, Context& context);
  void apply(const node::input::CutNextWrite& cut, Context& context);
  void apply(const node::input::CorruptStorage& fault, Context& context);
  void apply(const node::input::MoreBytes& more, Context& context);
  void apply(const node::input::Packet& packet, Context& context);
  void apply(const node::input::Level& level, Context& context);
  void apply(const node::input::Onset& onset, Context& context);
  /// With the bytes that came before it.
  std::vector<std::uint8_t> whole_packet(const core::Frame& first);
  static void apply(const node::input::Wake& wake, Context& context);
  void press_buttons(TrueTime now);
  void power_up(Context& context);
  void power_down(PowerKind kind, Context& context);

  // controller_notices.cpp
  void take_notices(Context& context);
  void take(const chip::notice::Doubt& doubt, Context& context);
  void take(const chip::notice::HardFault& fault, Context& context) const;
  void take(const chip::notice::Reset& reset, Context& context);
  void take(const chip::notice::Sending& sending, Context& context);
  static void take(const chip::notice::Refilled& refilled, Context& context);
  void take(const chip::notice::WindowOpened& window, Context& context);
  void take(const chip::notice::RadioAborted& abort, Context& context) const;
  void take(const chip::notice::Printed& printed, Context& context);
  void take(const chip::notice::Sensed& sensed, Context& context);
  void take(const chip::notice::WriteBegan& write, Context& context);
  void take(const chip::notice::Stored& stored, Context& context);
  void take(const chip::notice::Hint& hint, Context& context);
  static void take(const chip::notice::PinChanged& change, Context& context);
  void take(const chip::notice::Waiting& waiting, Context& context) const;
  void end_line(Context& context);
  /// Returns the line.
  std::string log_line(Context& context);
  void report_low_store(bool watches_above, Context& context);
  void fail(std::string_view why, Context& context);
  [[nodiscard]] core::Millivolts voltage_known(const Context& context) const;
  void set_sensor();

  Program program_;
  node::Hardware hardware_;
  node::SupplyLevels levels_;
  chip::BoardModel board_;
  Random sensor_, damage_;
  node::AlarmTimes alarms_;
  bool sensor_alarm_ = false;  ///< The sensor holds its pin low until it is read.

  bool connected_ = true;
  bool resetting_ = false;  ///< Boots again at once, whatever the store holds.
  bool plan_stale_ = false;
  bool failed_ = false;  ///< It has left what is modelled, and stands still while the run ends.
  Draw planned_;
  std::optional<double> cut_fraction_;
  TrueTime cut_at_ = kEndOfTime;
  TrueTime next_button_change_;

  std::vector<std::uint8_t> more_bytes_;

  core::Status published_;
  Session session_;
  std::set<std::string> doubts_;
  std::bitset<core::kFlashBytes> records_written_;
};

}  // namespace magpie::flashed
