#include "core/charge_history.h"

#include <algorithm>

#include "core/assert.h"

namespace magpie::core {
namespace {

constexpr std::uint32_t kUnitRate = 1U << 24U;

/// By mantissa, which spares a division for each sample.
constexpr std::array<std::uint32_t, 32> kRates = [] {
  std::array<std::uint32_t, 32> rates{};
  for (std::uint32_t count = 1; count < rates.size(); ++count) rates[count] = kUnitRate / count;
  return rates;
}();

}  // namespace

void ChargeTimes::insert(Coarse time) {
  MAGPIE_ASSERT(size_ < times_.size());
  Coarse* place = times_.data() + size_++;
  for (; place != times_.data() && time < place[-1]; --place) *place = place[-1];
  *place = time;
}

void ChargeTimes::remove(Coarse time) {
  Coarse* const end = times_.data() + size_--;
  Coarse* const place = std::lower_bound(times_.data(), end, time);
  MAGPIE_ASSERT(place != end && *place == time);
  std::copy(place + 1, end, place);
}

void ChargeHistory::add(Coarse sample) {
  MAGPIE_ASSERT(sample.known());
  if (size_ == kChargeWindow) {
    whole_charges_.remove(whole_charge(size_ - kPartsOfACharge, kPartsOfACharge));
  } else {
    ++size_;
  }
  std::copy_backward(samples_.begin(), samples_.end() - 1, samples_.end());
  samples_.front() = sample;
  // The first few make one charge together.
  if (size_ <= kPartsOfACharge) whole_charges_ = {};
  whole_charges_.insert(whole_charge(0, std::min(size_, kPartsOfACharge)));
}

void ChargeHistory::keep_newest(std::size_t count) {
  std::fill(samples_.begin() + count, samples_.end(), Coarse{});
  recount();
}

void ChargeHistory::recount() {
  size_ = std::find(samples_.begin(), samples_.end(), Coarse{}) - samples_.begin();
  whole_charges_ = {};
  if (size_ == 0) return;
  const std::size_t parts = std::min(size_, kPartsOfACharge);
  for (std::size_t newest = 0; newest + parts <= size_; ++newest)
    whole_charges_.insert(whole_charge(newest, parts));
}

ChargeHistory::Extremes ChargeHistory::extremes() const {
  MAGPIE_ASSERT(size_ > 0);
  const auto [shortest, longest] = std::minmax_element(samples_.begin(), samples_.begin() + size_);
  return {*shortest, *longest};
}

Coarse ChargeHistory::whole_charge(std::size_t newest, std::size_t parts) const {
  std::uint32_t sum = 0;
  for (const Coarse sample : std::span(samples_).subspan(newest, parts))
    sum += kRates[sample.mantissa()] >> sample.exponent();
  return Coarse::at_least((kUnitRate * static_cast<std::uint32_t>(parts) + sum / 2) / sum);
}

}  // namespace magpie::core
