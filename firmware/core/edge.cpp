#include "core/edge.h"

namespace magpie::core {

HeartbeatCoder::HeartbeatCoder(const Timing& timing, LocalTime saved_at)
    : steps_{timing.heartbeat / 2 * 8, timing.heartbeat / 2 * 4, timing.heartbeat / 2 * 2,
             timing.heartbeat / 2},
      start_(saved_at - saved_at.since_zero % unit()),
      start_code_(static_cast<std::uint8_t>(saved_at.since_zero / unit())) {}

std::uint8_t HeartbeatCoder::code_of(LocalTime heartbeat) const {
  // A long division of four bits, which saturates.
  Duration ahead = heartbeat - start_;
  std::uint32_t units = 0;
  for (const Duration& step : steps_) {
    units *= 2;
    if (ahead < step) continue;
    ahead = ahead - step;
    ++units;
  }
  return static_cast<std::uint8_t>(low_bits(start_code_ + units, kBits));
}

LocalTime HeartbeatCoder::time_of(std::uint8_t code) const {
  return start_ + unit() * low_bits(code - start_code_, kBits);
}

void Edge::succeeded(Turn& turn, Duration quiet_for) {
  failures = 0;
  // The dithers part the edges that one wave through the tree has set together.
  heartbeat_at = turn.now() + quiet_for + turn.random_within(quiet_for / 8);
  not_before = turn.now() + turn.random_within(turn.timing.opportunity);
}

void Edge::failed(Turn& turn, Duration patience) {
  if (failures < kMostFailures) ++failures;
  // The ceiling grows with N, since one wave through the tree can set a share of all devices calling.
  // At its floor, the 27 calls of the default R_max and L_max take about a heartbeat and a half.
  const Duration opportunity = turn.timing.opportunity;
  const Duration ceiling = std::max(opportunity * std::max(64, turn.config.reporters / 4), patience);
  const Duration mean = std::min(opportunity * (1 << std::min<int>(failures, 16)), ceiling);
  not_before = turn.now() + mean / 2 + turn.random_within(mean);
}

void Edge::save(const HeartbeatCoder& coder, BitWriter& writer) const {
  const std::uint8_t code = peer == NodeId{} ? 0 : coder.code_of(heartbeat_at);
  writer.fixed([&](auto& run) {
    run(code, HeartbeatCoder::kBits);
    run(failures, 7);
    run(quantile.code, 8);
  });
}

void Edge::load(const HeartbeatCoder& coder, BitReader& reader) {
  std::uint8_t code = 0;
  reader(code, HeartbeatCoder::kBits);
  reader(failures, 7);
  reader(quantile.code, 8);
  if (peer != NodeId{}) heartbeat_at = coder.time_of(code);
}

}  // namespace magpie::core
