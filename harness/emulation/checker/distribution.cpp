#include "checker/distribution.h"

#include <algorithm>
#include <bit>

namespace magpie::checker {
namespace {

/// A bucket holds the values that share their length and their leading eight bits.
constexpr unsigned kLeadingBits = 8;

}  // namespace

void Distribution::add(Nanos value) {
  const auto nanos = static_cast<std::uint64_t>(value.count());
  const std::uint64_t shift = std::bit_width(nanos >> kLeadingBits);
  const std::size_t bucket = shift << kLeadingBits | nanos >> shift;
  if (bucket >= buckets_.size()) buckets_.resize(bucket + 1);
  ++buckets_[bucket];
  ++count_;
  max_ = std::max(max_, value);
}

Nanos Distribution::quantile(std::uint64_t percent) const {
  std::size_t bucket = 0;
  for (std::uint64_t seen = buckets_[0]; seen * 100 < count_ * percent;) seen += buckets_[++bucket];
  const std::uint64_t leading = bucket % (1U << kLeadingBits);
  return std::min(max_, Nanos{static_cast<std::int64_t>(((leading + 1) << (bucket >> kLeadingBits)) - 1)});
}

std::optional<Quantiles> Distribution::quantiles() const {
  if (count_ == 0) return {};
  return Quantiles{quantile(50), quantile(90), quantile(95), quantile(99), max_};
}

}  // namespace magpie::checker
