#include "medium/reception.h"

#include <algorithm>
#include <cstdlib>
#include <numbers>
#include <utility>

#include "node/portable_exp.h"
#include "node/random.h"

namespace magpie::medium {
namespace {

constexpr double kWakeFrameBits = 136;
constexpr double kSyncBits = 32;
constexpr double kUsualRateOverFilter = static_cast<double>(node::kBitRate) / node::kFilterHz;
/// Above this Eb/N0 a double cannot tell a bit's chance from certainty.
constexpr double kFlawless = 75;

/// The Eb/N0 at which 1% of frames of that many bits are lost, which is what a sensitivity means.
double needed_for(double bits) {
  return -2 * portable_log(2 * (1 - portable_exp(portable_log(0.99) / bits)));
}

double needed_on(node::Radio radio) {
  static const double kOnWake = needed_for(kWakeFrameBits);
  static const double kOnMain = needed_for(node::packet_bits(core::kPacketBytes));
  return radio == node::Radio::wake ? kOnWake : kOnMain;
}

}  // namespace

double power_ratio(double db) { return portable_exp(db * std::numbers::ln10 / 10); }
double decibels(double ratio) { return 10 * portable_log(ratio) / std::numbers::ln10; }

double rejection_db(std::int64_t offset_hz, std::uint32_t filter_hz) {
  const double widths = static_cast<double>(std::abs(offset_hz)) / filter_hz;
  return widths <= 1 ? std::max(0.0, 70 * (widths - 0.5)) : std::min(55.0, 25 + 10 * widths);
}

double noise_dbm(double sensitivity_dbm, std::uint32_t filter_hz) {
  return sensitivity_dbm - decibels(needed_on(node::Radio::main) * node::kBitRate / filter_hz);
}

std::vector<Stretch> summed(std::span<const Interference> others, TrueTime from, TrueTime until) {
  std::vector<std::pair<TrueTime, double>> steps{{until, 0}};
  for (const Interference& other : others) {
    steps.emplace_back(std::clamp(other.from, from, until), other.power);
    steps.emplace_back(std::clamp(other.until, from, until), -other.power);
  }
  std::sort(steps.begin(), steps.end());
  std::vector<Stretch> stretches;
  double sum = 0;
  for (const auto& [time, step] : steps) {
    // Rounding may leave a little less than nothing.
    if (time > from) stretches.push_back({time - std::exchange(from, time), std::max(sum, 0.0)});
    sum += step;
  }
  return stretches;
}

Reception::Reception(const node::record::Transmit& frame, double margin_db, std::uint32_t filter_hz)
    : start_(frame.start),
      end_(frame.end),
      bits_(kWakeFrameBits),
      noise_(power_ratio(-margin_db) / needed_on(frame.radio)),
      weight_(1) {
  if (frame.radio == node::Radio::wake) return;
  bits_ = frame.bits;
  noise_ *= static_cast<double>(frame.bit_rate) / node::kBitRate;
  // A filter wider than the port's does not spread a frame that is on the same carrier.
  weight_ = std::max(kUsualRateOverFilter, static_cast<double>(frame.bit_rate) / filter_hz);
}

double Reception::log_of_right(double interference) const {
  const double eb_n0 = 1 / (noise_ + weight_ * interference);
  return eb_n0 > kFlawless ? 0 : portable_log(1 - portable_exp(-eb_n0 / 2) / 2);
}

double Reception::survival(double interference) const {
  const double log = log_of_right(interference);
  return log == 0 ? 1 : portable_exp(bits_ * log);
}

double Reception::survival(std::span<const Interference> others) const {
  double log = 0;
  for (const Stretch& stretch : summed(others, start_, end_))
    log += to_seconds(stretch.length) / to_seconds(end_ - start_) * log_of_right(stretch.power);
  return portable_exp(bits_ * log);
}

bool Reception::can_lock(double interference) const {
  return kSyncBits * log_of_right(interference) > -std::numbers::ln2;
}

}  // namespace magpie::medium
