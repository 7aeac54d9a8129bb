// How long the network took to recover from each fault, and the slots that it lost meanwhile.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "checker/slot_outcome.h"
#include "faults/event.h"
#include "node/messages.h"

namespace magpie::faults {

struct Outcome {
  manifest::Fault::Kind kind{};
  TrueTime at;  ///< Of its first strike; until then, as the manifest states it.
  std::uint64_t strikes = 0;
  std::optional<TrueTime> ended;  ///< The end of the latest strike that is over.
  /// From a strike's end (its start, if it is permanent) until a reading taken since has arrived from every
  /// live reporter: the longest of them. Nothing if none is recovered from, or one has waited for longer than
  /// that.
  std::optional<Nanos> recovery;
  /// For any cause, from each strike's start until the recovery; to the run's end if it is permanent.
  checker::Losses lost;
  bool in_force = false;  ///< A strike that is to end has not yet.
};

struct Continuity {
  std::optional<TrueTime> all_delivering;  ///< When every live reporter had first delivered.
  /// The longest that a live reporter went without a delivery, after its first or after an outage.
  Nanos longest_silence{};
};

/// A live reporter is one that no outage holds off.
class RecoveryTracker {
 public:
  explicit RecoveryTracker(std::size_t devices, std::size_t sinks = 1)
      : reporters_(devices - sinks + 1), live_(devices - sinks), unheard_(live_) {}

  void add(const manifest::Fault& fault);
  /// A fault that struck as permanent is to end after all.
  void lift(std::size_t index);
  void on_fault(const Event& event);
  void on_supply(NodeId device, bool connected, TrueTime time);
  /// Also for a packet that was handed over outside any slot.
  void on_slot(const checker::SlotOutcome& slot);
  /// A reading has arrived for the first time.
  void on_reading(NodeId source, TrueTime taken, TrueTime arrived);
  /// Every device's meters, by ID.
  void on_audit(std::span<const node::DeviceSnapshot> meters);

  /// A permanent fault is recovered from only if delivery lasts: if nobody has stopped since.
  [[nodiscard]] std::vector<Outcome> outcomes(bool someone_has_stopped = false,
                                              TrueTime now = kEndOfTime) const;
  [[nodiscard]] Continuity continuity(TrueTime now) const;
  [[nodiscard]] std::optional<TrueTime> all_delivering() const { return continuity_.all_delivering; }

  void archive(auto& archive) { archive(faults_, reporters_, live_, unheard_, waits_, continuity_); }

 private:
  /// Bounds the memory of a repeating fault that is never recovered from. Past it, a strike's wait
  /// replaces the one before.
  static constexpr std::uint32_t kMostWaits = 64;

  /// A device whose harvest a fault has cut for good.
  struct Dimmed {
    NodeId device;
    std::optional<node::DeviceSnapshot> since;  ///< The first audit after the strike.
    bool coasting = true;                       ///< It lives off its store, or may.
  };
  struct Tracked {
    Outcome outcome;
    std::uint32_t active = 0;  ///< Strikes that hold now and will end.
    std::uint32_t waits = 0;
    bool permanent = false;
    TrueTime open_since;
    std::vector<Dimmed> dimmed;
    [[nodiscard]] bool open() const { return active > 0 || waits > 0 || permanent; }

    void archive(auto& archive) { archive(outcome, active, waits, permanent, open_since, dimmed); }
  };
  struct Wait {
    std::size_t fault = 0;
    TrueTime since;
    std::size_t missing = 0;  ///< Live reporters of which no reading taken since has arrived.
  };
  struct Reporter {
    bool live = true;
    bool heard = false;
    TrueTime freshest = TrueTime::min();  ///< When the newest of its readings to arrive was taken.
    TrueTime silent_since = kEndOfTime;
  };

  void start_wait(std::size_t fault, TrueTime since);
  void end_waits(TrueTime time);
  void note_if_all_deliver(TrueTime time);
  void end_silence(Reporter& reporter, TrueTime time);

  std::vector<Tracked> faults_;
  std::vector<Reporter> reporters_;
  std::size_t live_;
  std::size_t unheard_;      ///< Live reporters that have never delivered.
  std::vector<Wait> waits_;  ///< Oldest first.
  Continuity continuity_;
};

}  // namespace magpie::faults
