// Keeps a device within its duty cycle.
#pragma once

#include <algorithm>

#include "building/plan.h"
#include "core/turn.h"

namespace magpie::building {

/// Airtime is earned at nine tenths of the limit, and at most a tenth of an hour's is saved. So no hour holds
/// more than 99% of the limit. Each boot starts with nothing, which makes that true across reboots and lost
/// clocks without anything being stored.
class AirtimeBudget {
 public:
  static constexpr Duration kMostSaved = core::seconds(360);

  explicit AirtimeBudget(const core::Config& config)
      : packet_(time_to_earn(config.is_sink() ? config.packet_airtime : longest_airtime(config), config)),
        hail_(time_to_earn(config.wake_airtime, config)) {}

  /// Whether its longest packet would leave savings of `kept`, in the time that they take to earn.
  [[nodiscard]] bool allows_packet(LocalTime now, Duration kept = {}) const {
    return packet_ == Duration{} || saved(now) >= packet_ + kept;
  }
  /// The time that one packet takes to earn.
  [[nodiscard]] Duration packet() const { return packet_; }
  [[nodiscard]] bool allows_hail(LocalTime now) const { return saved(now) >= hail_; }

  void start(LocalTime now) { empty_at_ = now; }
  /// Last in a turn: pays for what it sends.
  void pay(const core::Turn& turn) {
    using Kind = core::RadioCommand::Kind;
    const Kind kind = turn.commands.radio.kind;
    if (kind != Kind::send_packet && kind != Kind::send_wake) return;
    const std::int64_t size = std::ssize(turn.commands.radio.bytes());
    // Working it out takes long divisions, which only packets of varying length need.
    const Duration packet = size == core::kPacketBytes && turn.config.further_values == 0
                                ? packet_
                                : time_to_earn(turn.config.airtime_of(size), turn.config);
    empty_at_ = turn.now() - saved(turn.now()) + (kind == Kind::send_wake ? hail_ : packet);
  }

 private:
  static Duration time_to_earn(Duration airtime, const core::Config& config) {
    const std::int64_t limit_ppm = config.site.duty_cycle_ppm;
    return limit_ppm == 0 ? Duration{} : airtime * 10'000'000 / (9 * limit_ppm) + Duration{1};
  }
  [[nodiscard]] Duration saved(LocalTime now) const { return std::min(now - empty_at_, kMostSaved); }

  Duration packet_, hail_;  ///< Zero without a limit.
  LocalTime empty_at_;
};

}  // namespace magpie::building
