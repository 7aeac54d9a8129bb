#include "core/discovery.h"

#include <algorithm>

#include "core/hash.h"

namespace magpie::core {
namespace {

/// Replies to a beacon go out on one of this many ticks, and the first to arrive whole wins. Two listeners
/// then pick different ones three times in four.
constexpr std::uint32_t kReplySlots = 4;
/// Bounds the hashing done in one event to what Config::action_delay has time for.
constexpr int kRoleLookAhead = 32;
/// The four bits that backup RAM has for a count.
constexpr std::uint8_t kMostCounted = 15;

// Choices, checked by the formation and hidden-terminals campaigns.
/// A root seeks members after this many unanswered beacons where few roots are left to answer, and after
/// four times as many among a crowd, where collisions explain the silence.
constexpr std::uint8_t kBeaconsBeforeSeeking = 3;
constexpr std::uint32_t kFewContenders = 4;
/// In opportunities. A representative's grows by two for each empty one before it.
constexpr int kMemberWindow = 8;
constexpr int kRepresentativeWindow = 4;
/// A search lasts a quarter of a heartbeat, or up to eight at the longest charging time.
constexpr int kHeartbeatsOfSearch = 8;

/// A member whose time has just gone stale may be about to learn that its root is dead, and would only
/// delay the successor. If its tree outlasts every timer, the root is alive but keeps no time: a heartbeat
/// and the calls that expire an edge take under three.
bool doubts_its_root(const Turn& turn, const Family& family, const NetworkClock& clock) {
  return !family.is_root() && clock.known() && family.assignment().version.issuer == family.root() &&
         !clock.valid(turn.now()) &&
         clock.age(turn.now()) < turn.timing.age_limit + turn.timing.heartbeat * 3;
}

}  // namespace

bool Discovery::run(Turn& turn, const Family& family, const NetworkClock& clock, EnergyGate& gate,
                    bool free) {
  if (mode_ == Mode::unset) changed_at_ = turn.now();
  root_ = family.root();
  if (const Mode mode = mode_for(turn, family, clock); mode != mode_) {
    mode_ = mode;
    plan_beacon(turn);
    plan_window(turn);
  }
  if (mode_ == Mode::representative) {
    // Every other component has at least one member.
    const int others = std::max(1, turn.config.reporters - family.subtree().size);
    contenders_ = std::min(contenders_, static_cast<std::uint32_t>(others + 1) * kScale);
  }
  if (!free || !turn.reached(replies_until_)) {
    send_at_ = kNever;
    listened_ = false;
    return false;
  }

  run_beacon(turn, family, clock, gate);
  if (turn.now() < replies_until_) return false;

  if (turn.now() >= window_closes_) {
    if (listened_ && mode_ == Mode::representative) {
      scale_contenders(1, 2);
      if (idle_windows_ < kMostCounted) ++idle_windows_;
    }
    plan_window(turn);
  }
  if (!turn.reached(window_opens_)) return false;
  turn.wake_at(window_closes_);
  listened_ = true;
  return true;
}

Discovery::Mode Discovery::mode_for(Turn& turn, const Family& family, const NetworkClock& clock) const {
  const bool settled = family.assignment().version.issuer == family.root();
  if (family.is_root()) {
    if (family.complete() || (settled && !turn.config.extensions.membership)) return Mode::member;
    // With `membership`, those who are missing may be running a schedule of their own.
    return settled && family.subtree().size * 2 > turn.config.reporters ? Mode::impatient
                                                                        : Mode::representative;
  }
  if (settled) {
    // Those whom the map leaves out may be in a tree whose root is too far away to be heard.
    const bool whole =
        !turn.config.extensions.membership || family.assignment().slots_in_use == turn.config.reporters;
    if (whole || doubts_its_root(turn, family, clock)) return Mode::member;
    return clock.running_tag() == 0 &&
                   !turn.reached(changed_at_ + turn.timing.heartbeat * kHeartbeatsOfSearch)
               ? Mode::searching
               : Mode::impatient;
  }
  return turn.reached(changed_at_ + turn.timing.heartbeat) ? Mode::impatient : Mode::member;
}

std::uint32_t Discovery::k(const Config& config) const {
  if (config.fixed_k != 0) return config.fixed_k;
  // Unanswered beacons slow the next, so that waiting for an absent device costs little.
  return std::max(2U, static_cast<unsigned>(contenders_ / kScale)) +
         (unanswered_ > 1 ? 2U * (unanswered_ - 1U) : 0);
}

Duration Discovery::beacon_spread(const Turn& turn) const {
  const Config& config = turn.config;
  // A beacon takes an eighth of the store, and so at most as much of the harvest.
  if (mode_ == Mode::searching)
    return std::max(turn.timing.heartbeat / 32, config.tick * meter_.quantile().count() * 2);
  // All N together then send in an eighth of the opportunities, as their heartbeats do. With `membership`
  // the missing may be dead for good, so unanswered beacons slow the next by up to four times.
  const int slowing = config.extensions.membership ? 1 + unanswered_ / 5 : 1;
  return turn.timing.opportunity * (std::max(128, 16 * config.reporters) * slowing);
}

void Discovery::plan_beacon(Turn& turn) {
  const Duration opportunity = turn.timing.opportunity;
  send_at_ = kNever;
  role_found_ = true;
  if (mode_ == Mode::member) {
    beacon_at_ = kNever;
  } else if (mode_ != Mode::representative) {
    beacon_at_ = turn.now() + turn.random_within(beacon_spread(turn));
  } else {
    turn.do_long_job();
    // The ID shifts the grid, so that devices which booted together do not share their edges.
    const Duration shift{opportunity.us * (scramble(turn.config.id.value) >> 24U) / 256};
    std::int64_t index =
        (std::max(turn.now(), replies_until_).since_zero + opportunity - shift) / opportunity;
    const BeaconRole role(turn.config.id, k(turn.config));
    role_found_ = false;
    for (int tried = 0; tried < kRoleLookAhead && !role_found_; ++tried) {
      role_found_ = role.sends_in(static_cast<std::uint32_t>(index++));
    }
    beacon_at_ = LocalTime{opportunity * (index - 1) + shift};
  }
}

void Discovery::run_beacon(Turn& turn, const Family& family, const NetworkClock& clock, EnergyGate& gate) {
  if (send_at_ == kNever) {
    if (!role_found_ && turn.now() >= beacon_at_) plan_beacon(turn);
    if (!turn.reached(beacon_at_) || !gate.may_open(turn)) return;
    // A device that had to charge for its beacon draws its role again. Were it always to spend its charge
    // at once, it would never hold enough to reply to anyone else's.
    if (turn.event.kind == EventKind::threshold && turn.random_below(2) == 0) {
      plan_beacon(turn);
      return turn.wake_at(beacon_at_);
    }
    send_at_ = clock.control_instant(turn);
  }
  const Turn::Due due = turn.radio_due(send_at_, turn.timing.exchange_guard);
  if (due == Turn::Due::later) return;
  if (due == Turn::Due::now && turn.has(turn.config.levels.wur_1x)) {
    const bool seeking =
        mode_ != Mode::representative ||
        unanswered_ >= kBeaconsBeforeSeeking * (contenders_ <= kFewContenders * kScale ? 1 : 4);
    turn.send_wake(kBeaconPattern, Beacon{turn.config.id, family.root(), family.has_room(), seeking});
    if (unanswered_ < kMostCounted) ++unanswered_;
    replies_until_ = turn.radio_start() + turn.timing.wake_turn + turn.config.tick * kReplySlots +
                     turn.config.wake_airtime;
    turn.wake_at(replies_until_);
    listened_ = false;
  }
  plan_beacon(turn);
  turn.wake_at(beacon_at_);
}

void Discovery::plan_window(Turn& turn) {
  // Each window ends with the first beacon, and the gaps leave about two listeners for each. More would
  // only spend energy on wake-ups and on replies that lose.
  const Duration opportunity = turn.timing.opportunity;
  Duration length = opportunity * kMemberWindow;
  // Three of N members listen at a time, and none for more than an eighth of it.
  Duration mean_gap = opportunity * std::max(7 * kMemberWindow, kMemberWindow * turn.config.reporters / 3);
  if (mode_ == Mode::searching) mean_gap = length * 3;
  if (mode_ == Mode::representative) {
    // Longer windows and gaps in an empty band mean fewer wake-ups for the same duty.
    length = opportunity * (kRepresentativeWindow + 2 * idle_windows_);
    mean_gap = length / 2;
    if (const auto& cheapest = meter_.listening(turn)) {
      length = cheapest->window;
      mean_gap = cheapest->gap;
    }
    mean_gap = std::max(mean_gap, opportunity * (k(turn.config) / 2));
  }
  window_opens_ = turn.now() + turn.random_within(mean_gap * 2);
  window_closes_ = window_opens_ + std::min(length, turn.config.listen_window) + turn.timing.wake_latency;
  listened_ = false;
}

void Discovery::scale_contenders(std::uint32_t numerator, std::uint32_t denominator) {
  contenders_ = std::max(contenders_ * numerator / denominator, 2 * kScale);
}

std::optional<Discovery::Reply> Discovery::on_beacon(Turn& turn, const Family& family,
                                                     const NetworkClock& clock, const Beacon& beacon) {
  if (mode_ == Mode::representative) {
    // At K = m, half of all waits for a beacon are shorter than ln 2 opportunities.
    const bool soon = turn.frame_start() - window_opens_ < turn.timing.opportunity * 7 / 10;
    scale_contenders(soon ? 8 : 7, soon ? 7 : 8);
    idle_windows_ = 0;
  }
  if (mode_ == Mode::representative || mode_ == Mode::searching) plan_window(turn);
  const bool in_doubt = turn.config.extensions.membership && doubts_its_root(turn, family, clock);
  const bool may_invite = family.has_room() && !in_doubt && (mode_ == Mode::representative || beacon.seeking);
  const bool may_join = beacon.has_room && !shuns(turn, beacon.from, beacon.root) &&
                        (family.is_root() || (mode_ != Mode::member && beacon.seeking));
  // The component with the larger root always joins the other.
  std::optional<Call::Purpose> purpose;
  if (beacon.root > family.root() && may_invite) purpose = Call::Purpose::instruct;
  if (beacon.root < family.root() && may_join) purpose = Call::Purpose::report;
  if (!purpose) return {};
  return Reply{*purpose, turn.frame_start() + turn.timing.wake_turn +
                             turn.config.tick * turn.random_below(kReplySlots)};
}

void Discovery::on_tree_change(const Turn& turn, NodeId root) {
  if (root > root_) {
    lost_root_ = root_;
    // Farewells need about an opportunity for each device of a tree, of which a heartbeat has at least 8 N.
    shun_until_ = turn.now() + turn.timing.heartbeat / 4;
  }
  changed_at_ = turn.now();
  unanswered_ = 0;
}

void Discovery::save(BitWriter& writer) const {
  writer(Coarse::at_least(contenders_ / kScale).code, 8);
  writer(unanswered_, 4);
}

void Discovery::load(BitReader& reader) {
  Coarse contenders;
  reader(contenders.code, 8);
  reader(unanswered_, 4);
  contenders_ = static_cast<std::uint32_t>(std::max<std::int32_t>(2, contenders.count())) * kScale;
}

}  // namespace magpie::core
