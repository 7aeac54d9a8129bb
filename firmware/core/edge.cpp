#include "core/edge.h"

namespace magpie::core {
namespace {

// Backup RAM keeps a heartbeat's time as four bits, counting half heartbeats.
constexpr std::int64_t kHeartbeatCodes = 16;
constexpr std::int64_t kFurthestHeartbeat = kHeartbeatCodes - 1;

}  // namespace

void Edge::succeeded(Turn& turn, Duration quiet_for) {
  failures = 0;
  heartbeat_at = turn.now() + quiet_for + turn.random_within(quiet_for / 8);
  not_before = turn.now() + turn.random_within(turn.timing.opportunity);
}

void Edge::failed(Turn& turn, Duration patience) {
  if (failures < kMostFailures) ++failures;
  // The ceiling grows with N, since one wave through the tree can set a share of all devices calling.
  const Duration opportunity = turn.timing.opportunity;
  const Duration ceiling = std::max(opportunity * std::max(64, turn.config.reporters / 4), patience);
  const Duration mean = std::min(opportunity * (1 << std::min<int>(failures, 16)), ceiling);
  not_before = turn.now() + mean / 2 + turn.random_within(mean);
}

void Edge::save(const Turn& turn, BitWriter& writer) const {
  std::int64_t code = 0;
  if (peer != NodeId{}) {
    const Duration unit = turn.timing.heartbeat / 2;
    code = std::clamp(heartbeat_at, turn.now(), turn.now() + unit * kFurthestHeartbeat).since_zero / unit;
  }
  writer(static_cast<std::uint8_t>(code), 4);
  writer(failures, 7);
  writer(quantile.code, 8);
}

void Edge::load(const Turn& turn, LocalTime saved_at, BitReader& reader) {
  std::uint8_t code = 0;
  reader(code, 4);
  reader(failures, 7);
  reader(quantile.code, 8);
  if (peer == NodeId{}) return;
  const Duration unit = turn.timing.heartbeat / 2;
  const std::int64_t saved = saved_at.since_zero / unit;
  heartbeat_at = {unit * (saved + (code - saved % kHeartbeatCodes + kHeartbeatCodes) % kHeartbeatCodes)};
}

}  // namespace magpie::core
