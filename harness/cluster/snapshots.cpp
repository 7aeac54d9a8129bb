#include "cluster/snapshots.h"

namespace magpie::cluster {
namespace {

constexpr std::size_t kMostSnapshotBytes = std::size_t{1} << 30U;
constexpr unsigned kWindowsPerLookAtTime = 256;

std::size_t bytes_of(const run::SavedRun& state) {
  std::size_t bytes = state.engine.size();
  for (const auto& [name, saved] : state.observers) bytes += saved.size();
  for (const node::DeviceState& device : state.devices) bytes += device.bytes.size();
  return bytes;
}

}  // namespace

TrueTime Snapshots::start_for(TrueTime time) const {
  const auto later = states_.upper_bound(time);
  return later == states_.begin() ? TrueTime{} : std::prev(later)->first;
}

const run::SavedRun* Snapshots::state_for(TrueTime time) const {
  const auto found = states_.find(start_for(time));
  return found == states_.end() ? nullptr : &found->second;
}

TrueTime Snapshots::before_window(run::Emulation& emulation, TrueTime horizon) {
  if (++windows_ % kWindowsPerLookAtTime == 0) is_due_ = std::clock() - last_ >= spacing_;
  if (!is_due_ || !emulation.caught_up()) return horizon;
  if (emulation.now() > newest_) keep(emulation);
  is_due_ = false;
  last_ = std::clock();
  return horizon;
}

void Snapshots::keep(run::Emulation& emulation) {
  std::optional<run::SavedRun> state = emulation.save();
  if (!state) return;
  newest_ = emulation.now();
  bytes_ += bytes_of(*state);
  states_.emplace(newest_, std::move(*state));
  if (bytes_ <= kMostSnapshotBytes) return;
  spacing_ *= 2;
  for (auto dropped = states_.begin(); dropped != states_.end();) {
    bytes_ -= bytes_of(dropped->second);
    dropped = states_.erase(dropped);
    if (dropped != states_.end()) ++dropped;
  }
}

}  // namespace magpie::cluster
