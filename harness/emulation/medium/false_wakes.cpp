#include "medium/false_wakes.h"

#include <algorithm>
#include <utility>

namespace magpie::medium {
namespace {

void step(FalseWakeSource& source) {
  // The devices' processes add up to one, whose events are then dealt out evenly.
  const double wait_ns =
      1e9 * source.random.exponential() / (source.rate_hz * static_cast<double>(source.devices.size()));
  const bool in_time = wait_ns < static_cast<double>((source.until - source.from).count());
  source.from = in_time ? source.from + Nanos{1 + static_cast<std::int64_t>(wait_ns)} : source.until;
}

}  // namespace

void FalseWakes::add(FalseWakeSource source) {
  if (source.rate_hz <= 0 || source.devices.empty()) return;
  step(source);
  sources_.push_back(std::move(source));
  find_next();
}

void FalseWakes::lift(std::size_t fault, TrueTime time) {
  for (FalseWakeSource& source : sources_) {
    if (source.fault == fault) source.until = time;
  }
  find_next();
}

NodeId FalseWakes::take() {
  FalseWakeSource& source = *std::find_if(sources_.begin(), sources_.end(),
                                          [this](const FalseWakeSource& each) { return each.from == next_; });
  const NodeId device = source.devices[source.random.below(source.devices.size())];
  step(source);
  find_next();
  return device;
}

void FalseWakes::find_next() {
  std::erase_if(sources_, [](const FalseWakeSource& source) { return source.from >= source.until; });
  next_ = kEndOfTime;
  for (const FalseWakeSource& source : sources_) next_ = std::min(next_, source.from);
}

}  // namespace magpie::medium
