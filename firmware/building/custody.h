// Follows readings through relays until a sink has them.
//
// A relay holds its children's readings, its cargo, only in RAM. Their sources keep them in flash until word
// comes back that a sink has them, so a relay may brown out or die at any moment. A parent gives a ticket for
// each bundle, and later tells up to which ticket all has arrived. With a new parent, or one that has
// restarted, whatever has not arrived is sent again.
#pragma once

#include <array>
#include <cstdint>

#include "building/frames.h"
#include "building/reading_log.h"

namespace magpie::building {

class Custody {
 public:
  /// A place in the device's own readings and in its cargo, each counted from the boot.
  struct Mark {
    std::uint32_t own = 0, cargo = 0;
  };

  Custody(const core::Config& config, const Plan& plan, ReadingLog& log)
      : config_(config), plan_(plan), log_(log) {}

  [[nodiscard]] std::uint32_t cargo() const { return end_ - arrived_.cargo; }
  /// Runs of cargo.
  [[nodiscard]] std::uint32_t capacity() const { return capacity_; }
  [[nodiscard]] bool has_room(const Bundle& bundle) const;
  /// Needs room. `sent` is when the bundle began.
  void take(const Bundle& bundle, LocalTime sent);
  /// For what has been taken so far.
  [[nodiscard]] std::uint32_t ticket() const { return end_; }

  /// All before it is at a sink, or has been dropped.
  [[nodiscard]] Mark arrived() const { return arrived_; }
  /// All before it is with the parent.
  [[nodiscard]] Mark passed_on() const { return passed_on_; }
  [[nodiscard]] bool has_more(Mark from) const { return from.cargo < end_ || own_after(from) > 0; }
  /// Fills the bundle's runs with what follows `from`, and returns where they end.
  Mark load(Bundle& bundle, Mark from, bool own_first, LocalTime now) const;
  /// A relay or a sink has answered the packet that held what lies between the two marks.
  void confirm(const Receipt& receipt, Mark from, Mark to);
  /// Gives up the device's own oldest reading.
  void drop_oldest() { release({arrived_.own + 1, arrived_.cargo}); }

 private:
  /// If readings have one value.
  static constexpr std::uint32_t kMostRuns = 256;

  struct Held {
    std::uint32_t first = 0;
    std::uint32_t taken = 0;  ///< In Batch::kAgeUnit of this device's clock; wraps.
    NodeId source;
    std::uint8_t series = 0;
    std::uint8_t count = 0;
    bool timed = false;
    std::uint8_t further_values = 0;
  };
  struct Parcel {
    std::uint32_t ticket = 0;
    Mark end;
  };

  [[nodiscard]] std::size_t own_after(Mark from) const;
  void take(const Run& run, std::uint32_t now);
  void append(std::uint32_t place, const Batch& batch, std::uint32_t index);
  [[nodiscard]] std::size_t values_at(std::uint32_t place, std::size_t reading) const;
  [[nodiscard]] Run run_at(std::uint32_t place, LocalTime now) const;
  void release(Mark to);

  const core::Config& config_;
  const Plan& plan_;
  ReadingLog& log_;

  const std::uint32_t capacity_ = kMostRuns / (1U + config_.further_values);
  std::array<Held, kMostRuns> cargo_{};
  std::array<std::uint16_t, std::size_t{kMostRuns} * Bundle::kValues> values_{};
  std::uint32_t end_ = 0;
  Mark arrived_, passed_on_;

  NodeId parent_;  ///< Whose tickets these are.
  std::uint32_t session_ = 0;
  std::array<Parcel, 32> parcels_{};
  std::uint32_t first_parcel_ = 0, parcels_end_ = 0;
};

}  // namespace magpie::building
