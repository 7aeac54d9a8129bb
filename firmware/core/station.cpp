#include "core/station.h"

#include <algorithm>

#include "core/fields.h"

namespace magpie::core {

std::optional<NetworkTime> Station::network_time(LocalTime now) const {
  if (!clock_.known()) return {};
  return clock_.network(now);
}

void Station::common_fields(auto& io, LocalTime& saved_at, TimeShare& time) {
  io(saved_at.since_zero.us, 54);
  fields(io, time);
  clock_.stored_fields(io);
  meter_.stored_fields(io);
  sync_listener_.stored_fields(io);
}

std::optional<BitReader> Station::restore(Turn& turn) {
  std::optional<BitReader> reader;
  if (turn.event.clock_failed) {
    for (const StorageCommand& command : record_.discard()) turn.store(command);
  } else if (const auto payload = record_.open(turn.event.backup); !payload.empty()) {
    reader.emplace(payload);
    LocalTime saved_at;
    TimeShare time;
    common_fields(*reader, saved_at, time);
    if (saved_at <= turn.now()) clock_.restore(time, saved_at);
    now_ = std::min(saved_at, turn.now());
  }
  meter_.update(config_);
  was_aligned_ = clock_.known();
  return reader;
}

NetworkClock::Taken Station::take_time(Turn& turn, const TimeShare& offer, int hops) {
  if (!config_.time_upkeep && collecting()) return NetworkClock::Taken::no;
  const bool in_doubt = !clock_.valid(turn.now()) || sync_listener_.misses() >= config_.r_max;
  const CyclePlan old_plan = clock_.plan(turn.now());
  const NetworkClock::Taken taken = clock_.take(offer, turn.frame_start(), hops);
  if (taken == NetworkClock::Taken::no) return taken;
  turn.do_long_job();
  turn.commands.notes.time_taken = true;
  turn.commands.notes.realigned =
      was_aligned_ && clock_.valid(turn.now()) && (in_doubt || taken == NetworkClock::Taken::jumped);
  was_aligned_ = true;
  // A brownout commits in any case. Storing a mere refresh only saves a handshake after a sudden outage.
  const bool news = in_doubt || taken == NetworkClock::Taken::jumped || clock_.plan(turn.now()) != old_plan;
  if (news || !timing_.long_rounds) request_backup();
  return taken;
}

void Station::close(Turn& turn, WakePattern pattern, bool receiving) {
  if (gate_.close(turn, pattern)) request_backup();
  if (backup_due_ && turn.may_do_long_job() && turn.stores_left() > 0) {
    backup_due_ = false;
    BitWriter writer(record_.payload());
    LocalTime saved_at = turn.now();
    TimeShare time = clock_.share(saved_at);
    common_fields(writer, saved_at, time);
    save(turn, writer);
    MAGPIE_ASSERT(writer.bytes_used() <= record_.payload().size());
    turn.store(record_.write());
  }
  meter_.plan(turn, receiving || !handshake_.idle());
  now_ = turn.now();
}

}  // namespace magpie::core
