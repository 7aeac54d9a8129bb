// The reporter role: finds the others, takes a slot, and sends a reading in every round.
#pragma once

#include <cstdint>

#include "core/allocation_policy.h"
#include "core/discovery.h"
#include "core/family.h"
#include "core/flash_record.h"
#include "core/slot_sender.h"
#include "core/station.h"
#include "core/sync_sender.h"
#include "core/tree_upkeep.h"

namespace magpie::core {

class Reporter final : public Station {
 public:
  explicit Reporter(const Config& config) : Station(config, kReporterCopyBytes) {}

  void handle(const Event& event, Commands& commands) override;
  [[nodiscard]] Status status() const override;

 private:
  void boot(Turn& turn);
  /// Slots, time, handshakes and discovery, in order of their claim to the radio. Returns whether to listen
  /// for beacons.
  bool act(Turn& turn);
  void store_family(Turn& turn);
  void on_wake(Turn& turn);
  void on_packet(Turn& turn);
  void on_outcome(Turn& turn, const Handshake::Outcome& outcome);
  /// Makes room in flash, does a root's duties, and opens the next call. Returns whether nothing waits.
  bool start_work(Turn& turn);
  /// Returns whether there was an erase to make or to wait for.
  bool make_room(Turn& turn, FlashRecord& flash_record, std::size_t records);
  void lead(Turn& turn);
  void keep_time(Turn& turn);
  /// Brings everything that depends on the family up to date.
  void follow_family(Turn& turn);
  /// Whose time the clock holds from now on.
  void follow_issuer(const Turn& turn, NodeId issuer);
  void accept_time(Turn& turn, NodeId issuer, const TimeShare& offer, int hops);

  [[nodiscard]] bool ready_for_exchange(const Turn& turn) const;
  [[nodiscard]] TreeUpkeep::Quantile network_quantile(Turn& turn);
  [[nodiscard]] std::int32_t stride(const Turn& turn) const;
  [[nodiscard]] Millivolts reserve(const Turn& turn, std::int32_t rounds) const;
  [[nodiscard]] bool hidden_from_root() const;
  [[nodiscard]] bool in_step(const Turn& turn) const { return clock_.valid(turn.now()) && collecting(); }
  [[nodiscard]] bool needs_time(Turn& turn) const;
  [[nodiscard]] const Assignment* running_assignment() const;

  Roster compose_roster(Turn& turn, Peer peer) override;
  void take_range(Turn& turn, const Range& range) override;
  void take_roster(Turn& turn, const Roster& roster) override;
  Range compose_range(Turn& turn, NodeId peer) override;
  void save(const Turn& turn, BitWriter& writer) override;
  [[nodiscard]] bool collecting() const override;

  Family family_{config_.id, config_.reporters};
  FlashRecord flash_record_;
  TreeUpkeep upkeep_;
  AllocationPolicy policy_;
  Discovery discovery_{config_.reporters, meter_};
  SlotSender sender_;
  SyncSender sync_sender_;
  Roster sent_roster_;
  NodeId time_issuer_;  ///< Whose network time the clock holds.
  Coarse sink_quantile_;
  LocalTime relay_until_;  ///< Until then, a child depends on this device for time.
  std::uint8_t calls_without_time_ = 0;
  bool acknowledging_ = false;  ///< The next roster answers a Range.
};

}  // namespace magpie::core
