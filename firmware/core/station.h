// What the reporter and the sink have in common: energy gates, network time, the handshake, and
// keeping all that through a brownout.
#pragma once

#include <optional>

#include "core/backup_record.h"
#include "core/bits.h"
#include "core/charge_meter.h"
#include "core/config.h"
#include "core/energy_gate.h"
#include "core/handshake.h"
#include "core/network_clock.h"
#include "core/port.h"
#include "core/sync_listener.h"
#include "core/timing.h"

namespace magpie::core {

class Station : public Firmware, protected Conversation {
 public:
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;

  [[nodiscard]] std::optional<NetworkTime> network_time(LocalTime now) const final;

 protected:
  Station(const Config& config, std::size_t record_copy_bytes)
      : config_(config), record_(0, record_copy_bytes) {}
  ~Station() = default;

  /// At boot: the checks of Section III-C3. Returns a reader at the role's own fields, if a record is usable.
  std::optional<BitReader> restore(Turn& turn);
  /// Last in a turn. `pattern` is what to listen for unless a handshake or a sync window needs the receiver.
  void close(Turn& turn, WakePattern pattern, bool receiving);
  /// Takes the time that this event's frame offers, if it is better.
  NetworkClock::Taken take_time(Turn& turn, const TimeShare& offer, int hops);
  void request_backup() { backup_due_ = true; }

  /// Writes the role's own fields into the backup record.
  virtual void save(const Turn& turn, BitWriter& writer) = 0;
  /// Whether it knows that its schedule runs.
  [[nodiscard]] virtual bool collecting() const = 0;

  const Config config_;
  const Timing timing_{config_};
  EnergyGate gate_;
  ChargeMeter meter_;
  NetworkClock clock_{config_, timing_};
  SyncListener sync_listener_;
  Handshake handshake_;
  LocalTime now_;  ///< Of the latest event; at boot, of the one that wrote the record.
  /// It has had network time before, so gaining it counts as a re-alignment.
  bool was_aligned_ = false;

 private:
  void common_fields(auto& io, LocalTime& saved_at, TimeShare& time);

  BackupRecord record_;
  bool backup_due_ = false;
};

}  // namespace magpie::core
