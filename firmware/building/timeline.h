// Network time as one device knows it: a phase, the rate of its own clock against it, and its standing.
#pragma once

#include <cstdint>
#include <optional>

#include "building/frames.h"
#include "building/plan.h"

namespace magpie::building {

class Timeline {
 public:
  /// The source of time that came by hail or answer. No rate is learned from it.
  static constexpr NodeId kStranger{0x3FFF};

  /// Alone, on its own clock.
  Timeline(const core::Config& config, const Plan& plan) : config_(config), plan_(plan), origin_(config.id) {}

  /// From zero up to Plan::repeat.
  [[nodiscard]] Duration phase(LocalTime time) const;
  [[nodiscard]] TimeOffer offer(LocalTime time) const;
  /// The first start of that reporter's packet at or after `from`.
  [[nodiscard]] LocalTime slot(NodeId reporter, LocalTime from) const;

  /// The same, of whichever planned reporter is next.
  [[nodiscard]] LocalTime next_slot(LocalTime from) const;
  /// Whether a packet then is clear of the slots and their adverts.
  [[nodiscard]] bool is_between_slots(LocalTime time) const;
  /// The middle of a sink's first window for alarms after `from`. Needs Plan::alarm_gap.
  [[nodiscard]] LocalTime alarm_window(LocalTime from) const;

  /// Whether a sink has held it.
  [[nodiscard]] bool is_a_sinks() const { return standing_.rounds < Standing::kShared; }
  [[nodiscard]] bool alone() const { return standing_.rounds == Standing::kAlone; }
  [[nodiscard]] NodeId origin() const { return origin_; }
  [[nodiscard]] LocalTime taken() const { return taken_; }
  /// When a sink last held this time, or earlier. Needs is_a_sinks().
  [[nodiscard]] LocalTime held() const { return taken_ - plan_.cycle * standing_.rounds; }
  /// How far drift may have carried it since the time was taken.
  [[nodiscard]] Duration uncertainty(LocalTime time) const;

  /// Whether a slot on the one would meet a window on the other.
  [[nodiscard]] bool agrees(const TimeOffer& other, LocalTime time) const;
  enum class Rank : std::uint8_t { worse, equal, better };
  /// How `other` compares with this. Two devices that disagree never both find the other equal.
  [[nodiscard]] Rank rank(const TimeOffer& other, LocalTime time) const;

  /// Successive offers from one `source` teach it the rate.
  void take(const TimeOffer& other, LocalTime time, NodeId source);
  /// A rate that was learned from the steps in a relay's time would swing wider
  /// at each hop. So it learns its rate against the relay's clock, and adds the relay's own.
  void take_from_relay(const TimeOffer& other, LocalTime time, const Receipt& relay);
  [[nodiscard]] RelayClock clock(LocalTime time) const;
  /// For a sink: from now on, the timeline is its own and never ages.
  void anchor();

  /// Whether stored fields could be those of this clock. A CRC does not tell whose record it is.
  [[nodiscard]] bool is_plausible(LocalTime now) const;
  void stored_fields(auto& io) {
    io(taken_.since_zero.us, 54);
    io(phase_.us, 44);
    io(origin_.value, 14);
    io(standing_.rounds, 8);
    io(source_.value, 14);
    io(baseline_.us, 40);
    io(gained_.us, 64);
    io(rate_ppb_, 32);
  }

 private:
  [[nodiscard]] Duration drift_in(Duration span) const;
  /// Of `other` over this, the short way round.
  [[nodiscard]] Duration lead(const TimeOffer& other, LocalTime time) const;
  [[nodiscard]] Standing standing(LocalTime time) const;
  /// A `second_hand` error may be a step in some relay's time, which says nothing of the rate.
  void learn(Duration error, LocalTime time, NodeId source, bool second_hand);
  void set(const TimeOffer& other, LocalTime time, NodeId source);

  const core::Config& config_;
  const Plan& plan_;
  LocalTime taken_;
  Duration phase_;  ///< At `taken_`.
  NodeId origin_;
  Standing standing_;  ///< At `taken_`.

  NodeId source_ = kStranger;
  Duration baseline_;  ///< For how long it has followed `source_` at one rate.
  Duration gained_;    ///< By the source's clock in that time.
  std::int32_t rate_ppb_ = 0;

  std::optional<Receipt> relay_;  ///< If the latest time came with one.
};

}  // namespace magpie::building
