// The microcontroller of linked or library firmware: it owns the firmware and the storage, and is the
// emulated side of core/port.h.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "actors/machine.h"
#include "models/storage.h"
#include "node/cache.h"
#include "node/device_spec.h"
#include "node/random.h"
#include "node/supply_levels.h"

namespace magpie::node {

class LinkedController final : public Machine {
 public:
  explicit LinkedController(DeviceSpec spec);

  void run(Context& context) override;
  [[nodiscard]] bool shows_network_time() const override { return session_.firmware != nullptr; }
  void read_meters(core::LocalTime reading, DeviceSnapshot& meters) const override;
  /// Only for a device that `can_be_saved`.
  void archive(Archive& archive) override;

 private:
  struct Interrupt {
    core::EventKind kind{};
    TrueTime time;
    core::Frame frame;
    core::Dbm level = core::kNoLevel;
  };
  /// A storage command, or with `Kind::none` a reading of the sensor.
  struct Job {
    core::StorageCommand command;
    TrueTime start, end;
  };
  struct Cut {
    double fraction = 0;
    TrueTime since;
  };
  /// Everything that a power failure destroys.
  struct Session {
    std::shared_ptr<core::Firmware> firmware;  ///< Null while booting.
    TrueTime free_at;
    SmallVector<Load, 4> work;  ///< Of the latest event.
    SmallVector<Job, 2> jobs;
    std::optional<Load> receiving;
    TrueTime sensing_from = kEndOfTime;  ///< Until the medium has answered.
    std::optional<Interrupt> radio_interrupt;
    SmallVector<Interrupt, 1> wakes;
    core::LocalTime alarm = core::kNever;
    std::optional<core::Millivolts> watch_above, watch_below;
    std::optional<core::Status> uncommitted_status;
    record::SensorRead sensor;
    bool flash_failed = false;
    bool awaits_charge = false;  ///< As last recorded.
    TrueTime flicker_on_since = kEndOfTime;
  };

  // Each step returns whether it had anything to do at this instant.
  bool step_input(Context& context);
  bool step_job(Context& context);
  bool step_power(Context& context);
  bool step_interrupts(Context& context);
  bool step_firmware(Context& context);
  bool step_plan(Context& context);
  /// The next event, but for the end of a job and for a crossing.
  [[nodiscard]] TrueTime next_interrupt(const Context& context) const;
  [[nodiscard]] TrueTime receiving_from() const {
    return session_.receiving ? session_.receiving->start : session_.sensing_from;
  }

  void apply(const input::Supply& supply, Context& context);
  void apply(const input::ClockLoss& loss, Context& context);
  static void apply(const input::SetDrift& change, Context& context);
  void apply(const input::ScaleHarvest& change, Context& context);
  void apply(const input::CutNextWrite& cut, Context& context);
  void apply(const input::CorruptStorage& fault, Context& context);
  void apply(const input::MoreBytes& more, Context& context);
  void apply(const input::Packet& packet, Context& context);
  void apply(const input::Level& sensed, Context& context);
  /// Its windows ask for none.
  static void apply(const input::Onset& /*onset*/, Context& /*context*/) {}
  static void apply(const input::Wake& wake, Context& context);

  void power_up(Context& context);
  void power_down(record::PowerChange::Kind kind, Context& context);
  [[nodiscard]] TrueTime stop_time(const Job& job) const;

  [[nodiscard]] std::optional<Interrupt> pending_interrupt(const Context& context) const;
  [[nodiscard]] std::optional<core::LocalTime> flicker_edge(const Context& context) const;
  void call_firmware(const Interrupt& interrupt, Context& context);
  void compute(core::Duration span);
  void set_standing_requests(const core::Commands& commands, bool alarm_spent, Context& context);
  void start_radio(const core::Commands& commands, Context& context);
  void open_window(const core::Commands& commands, Context& context);
  void send(const core::Commands& commands, Context& context);
  [[nodiscard]] std::uint32_t carrier_khz(const core::RadioCommand& radio) const;
  void queue_jobs(const core::Commands& commands);
  /// Keeps the processor busy for that much longer.
  const Load& add_work(EnergyUse use, Power power, Nanos length);
  /// Of a PlainFirmware's object. Empty while there is none.
  [[nodiscard]] std::span<std::byte> firmware_memory();
  void report_low_store(const core::Event& event, const core::Commands& commands, Context& context);
  void publish(const core::Status& status, Context& context);

  DeviceSpec spec_;
  SupplyLevels levels_;
  Power clock_power_, refill_power_;
  Random sensor_, entropy_;
  AlarmTimes alarms_;

  bool connected_ = true;
  bool powered_ = false;
  bool resetting_ = false;  ///< Boots again at once, whatever the store holds.
  bool plan_stale_ = false;
  std::optional<Cut> cut_;
  core::Status published_;
  Session session_;
  std::vector<std::uint8_t> more_bytes_;   ///< Of a packet that ends at this instant.
  std::vector<std::uint8_t> long_packet_;  ///< Of the latest packet, if it was long.
  Storage storage_;
};

}  // namespace magpie::node
