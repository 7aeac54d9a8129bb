#include "core/charge_history.h"

#include <algorithm>

namespace magpie::core {

void ChargeTimes::insert(Coarse time) {
  std::size_t place = size_++;
  for (; place > 0 && time < times_[place - 1]; --place) times_[place] = times_[place - 1];
  times_[place] = time;
}

void ChargeHistory::add(Coarse sample) {
  std::copy_backward(samples_.begin(), samples_.end() - 1, samples_.end());
  samples_.front() = sample;
}

std::size_t ChargeHistory::size() const {
  return std::find(samples_.begin(), samples_.end(), Coarse{}) - samples_.begin();
}

void ChargeHistory::keep_newest(std::size_t count) {
  std::fill(samples_.begin() + count, samples_.end(), Coarse{});
}

Coarse ChargeHistory::shortest() const {
  return *std::min_element(samples_.begin(), samples_.begin() + size());
}

Coarse ChargeHistory::longest() const { return *std::max_element(samples_.begin(), samples_.end()); }

ChargeTimes ChargeHistory::whole_charges() const {
  constexpr std::uint32_t kUnitRate = 1U << 24U;
  const std::size_t samples = size();
  const auto parts = static_cast<std::uint32_t>(std::min<std::size_t>(samples, 4));
  ChargeTimes times;
  std::array<std::uint32_t, kChargeWindow> rates{};
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < samples; ++i) {
    rates[i] = kUnitRate / static_cast<std::uint32_t>(samples_[i].count());
    sum += rates[i];
    if (i + 1 < parts) continue;
    times.insert(Coarse::at_least((kUnitRate * parts + sum / 2) / sum));
    sum -= rates[i + 1 - parts];
  }
  return times;
}

}  // namespace magpie::core
