// What a reporter and a sink have in common under `building`: network time, first contact, and keeping both
// through a brownout.
#pragma once

#include <optional>

#include "building/airtime_budget.h"
#include "building/beacons.h"
#include "building/hailer.h"
#include "building/plan.h"
#include "building/timeline.h"
#include "core/backup_record.h"
#include "core/bits.h"
#include "core/port.h"
#include "core/timing.h"
#include "core/turn.h"

namespace magpie::building {

class Device : public core::Firmware {
 public:
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  [[nodiscard]] std::optional<core::NetworkTime> network_time(LocalTime now) const final;

 protected:
  /// Backup RAM from here on is the role's.
  static constexpr std::size_t kRecordEnd = 128;

  explicit Device(const core::Config& config) : config_(config) {}
  ~Device() = default;

  /// At boot. Returns a reader at the role's own fields, if the backup record is whole. It may have
  /// outlived the clock, in which case the role must `commit` another.
  std::optional<core::BitReader> restore(core::Turn& turn);
  /// Fills in the common fields of the next record, for the role to add its own and then `commit`.
  core::BitWriter begin_record();
  /// Gives up to three storage commands.
  void commit(core::Turn& turn);
  [[nodiscard]] core::Status common_status() const;

  const core::Config config_;
  const core::Timing timing_{config_};
  const Plan plan_{config_};
  Timeline timeline_{config_, plan_};
  AirtimeBudget budget_{config_};
  Hailer hailer_{plan_, timeline_, budget_};
  Beacons beacons_{plan_, timeline_};

 private:
  static constexpr std::size_t kCopyBytes = kRecordEnd / 2;
  static constexpr std::uint8_t kLayout = 1;

  core::BackupRecord record_{0, kCopyBytes};
  bool clock_failed_ = false;  ///< Its flag is still set.
};

}  // namespace magpie::building
