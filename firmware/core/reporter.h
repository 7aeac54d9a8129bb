// The reporter role: finds the others, takes a slot, and sends its readings in it.
//
// reporter.cpp has its states and the order of a turn; reporter_{exchange,records,root,time}.cpp one job
// each.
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
  /// docs/protocol.md draws them. None is stored: a boot finds its state from the family and the clock.
  enum class State : std::uint8_t {
    joining,     ///< It holds no slot.
    waiting,     ///< It holds a slot, in a map that it does not know to run.
    bridging,    ///< It uses its old slot until the map of its new one starts.
    collecting,  ///< Its map runs, and its time is valid.
    stale,       ///< Its map ran when it last had valid time.
  };

  explicit Reporter(const Config& config) : Station(config, kReporterCopyBytes) {}

  void handle(const Event& event, Commands& commands) override;
  [[nodiscard]] Status status() const override;
  [[nodiscard]] State state() const { return state_; }

 private:
  /// The one place where the state changes. It starts each turn, and follows each change of slot or time.
  void update_state(const Turn& turn);
  [[nodiscard]] bool collecting() const override {
    return state_ == State::collecting || state_ == State::stale;
  }
  [[nodiscard]] const Assignment* running_assignment() const;

  /// Slots, time, handshakes and discovery, in order of their claim to the radio. Returns whether to listen
  /// for beacons.
  bool act(Turn& turn);
  void on_wake(Turn& turn);
  void on_packet(Turn& turn);
  /// Makes room in flash, does a root's duties, and opens the next call. Returns whether nothing waits.
  bool start_work(Turn& turn);
  [[nodiscard]] std::int32_t stride(const Turn& turn) const;
  [[nodiscard]] Millivolts reserve(const Turn& turn, std::int32_t rounds) const;

  // Records.
  void boot(Turn& turn);
  /// Learns whether flash took the last command. A family that it does not hold counts as unsaved.
  void check_flash(Turn& turn);
  void store_family(Turn& turn);
  /// Returns whether there was an erase to make or to wait for.
  bool make_room(Turn& turn, FlashRecord& flash_record, std::size_t records);
  void save(const Turn& turn, BitWriter& writer) override;

  // Exchanges with neighbours.
  [[nodiscard]] bool ready_for_exchange(const Turn& turn) const;
  Roster compose_roster(Turn& turn, Peer peer) override;
  void take_range(Turn& turn, const Range& range) override;
  void take_roster(Turn& turn, const Roster& roster) override;
  Range compose_range(Turn& turn, NodeId peer) override;
  void on_outcome(Turn& turn, const Handshake::Outcome& outcome);
  /// Brings everything that depends on the family up to date.
  void follow_family(Turn& turn);

  // A root's duties.
  void lead(Turn& turn);
  void keep_time(Turn& turn);
  [[nodiscard]] TreeUpkeep::Quantile network_quantile(Turn& turn);

  // Time from others.
  /// Whose time the clock holds from now on.
  void follow_issuer(const Turn& turn, NodeId issuer);
  void accept_time(Turn& turn, NodeId issuer, const TimeShare& offer, int hops);
  [[nodiscard]] bool hidden_from_root() const;
  [[nodiscard]] bool needs_time(Turn& turn) const;

  /// An exchange commits at most twice, and its outcome once more.
  static constexpr std::size_t kRecordsPerExchange = 3;

  State state_ = State::joining;
  Family family_{config_.id, config_.reporters};
  /// The queue's pages are its reserve, unless there is a queue.
  FlashRecord flash_record_{kFamilyFirstPage, config_.extensions.reliable ? kOverflowFirstPage : kFlashPages};
  TreeUpkeep upkeep_;
  AllocationPolicy policy_;
  Discovery discovery_{config_.reporters, meter_};
  SlotSender sender_;
  SyncSender sync_sender_;
  Roster sent_roster_;
  NodeId time_issuer_;    ///< Whose network time the clock holds.
  Coarse sink_quantile_;  ///< The slowest sink's.
  NodeId slowest_sink_;
  LocalTime relay_until_;  ///< Until then, a child depends on this device for time.
  std::uint8_t calls_without_time_ = 0;
  bool acknowledging_ = false;  ///< The next roster answers a Range.
};

}  // namespace magpie::core
