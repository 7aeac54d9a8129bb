// The microcontroller: it owns the firmware and the storage, and is the emulated side of core/port.h.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "models/storage.h"
#include "node/cache.h"
#include "node/device_spec.h"
#include "node/random.h"
#include "shard/baton.h"

namespace magpie::node {

class Controller {
 public:
  explicit Controller(DeviceSpec spec);

  /// Runs until it needs another part, which it adds to the baton's route, or until the horizon.
  /// It keeps no note of where it stopped: with the answer in the baton, the same step goes further.
  void run(Baton& baton);
  /// Of a PlainFirmware's object, which a copy of the controller shares. Empty while there is none.
  [[nodiscard]] std::span<std::byte> firmware_memory();
  /// Only for a device that `is_portable`.
  void archive(Archive& archive);

 private:
  struct Interrupt {
    core::EventKind kind{};
    TrueTime time;
    core::Frame frame;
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
    std::optional<Interrupt> radio_interrupt;
    SmallVector<Interrupt, 1> wakes;
    core::LocalTime alarm = core::kNever;
    std::optional<core::Millivolts> watch_above, watch_below;
    std::optional<core::Status> uncommitted_status;
    std::uint16_t sensor = 0;
    bool flash_failed = false;
    bool awaits_charge = false;  ///< As last recorded.
    TrueTime flicker_on_since = kEndOfTime;
  };

  // Each step returns whether it had anything to do at this instant.
  bool step_input(Baton& baton);
  bool step_job(Baton& baton);
  bool step_power(Baton& baton);
  bool step_interrupts(Baton& baton);
  bool step_firmware(Baton& baton);
  bool step_plan(Baton& baton);
  [[nodiscard]] TrueTime next_event(const Baton& baton) const;
  /// Events from this time on must wait for a later window.
  [[nodiscard]] TrueTime limit(const Baton& baton) const;

  void apply(const input::Supply& supply, Baton& baton);
  void apply(const input::ClockLoss& loss, Baton& baton);
  static void apply(const input::SetDrift& change, Baton& baton);
  void apply(const input::ScaleHarvest& change, Baton& baton);
  void apply(const input::CutNextWrite& cut, Baton& baton);
  void apply(const input::CorruptStorage& fault, Baton& baton);
  void apply(const input::Packet& packet, Baton& baton);
  static void apply(const input::Wake& wake, Baton& baton);

  void power_up(Baton& baton);
  void power_down(record::PowerChange::Kind kind, Baton& baton);
  [[nodiscard]] TrueTime stop_time(const Job& job) const;

  [[nodiscard]] std::optional<Interrupt> pending_interrupt(const Baton& baton) const;
  [[nodiscard]] std::optional<core::LocalTime> flicker_edge(const Baton& baton) const;
  void call_firmware(const Interrupt& interrupt, Baton& baton);
  void set_standing_requests(const core::Commands& commands, Baton& baton);
  void start_radio(const core::Commands& commands, Baton& baton);
  void queue_jobs(const core::Commands& commands);
  /// Keeps the processor busy for that much longer.
  const Load& add_work(EnergyUse use, Power power, Nanos length);
  Storage& storage_to_change();
  void report_low_store(const core::Event& event, const core::Commands& commands, Baton& baton);
  void publish(const core::Status& status, Baton& baton);

  DeviceSpec spec_;
  Power clock_power_, refill_power_;
  Random sensor_;

  bool connected_ = true;
  bool powered_ = false;
  bool resetting_ = false;  ///< Boots again at once, whatever the store holds.
  bool plan_stale_ = false;
  std::optional<Cut> cut_;
  core::Status published_;
  Session session_;
  /// Seldom changed, so kept out of the way, and shared with copies of the controller until then.
  std::shared_ptr<Storage> storage_;
};

inline void serve(Controller& controller, Baton& baton) { controller.run(baton); }

}  // namespace magpie::node
