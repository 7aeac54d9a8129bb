#include "run/forecast.h"

namespace magpie::run {

/// A device that expects a frame tunes in less than this before it.
constexpr Nanos kLongestVigil = std::chrono::seconds{1};

void Forecast::note(const node::Progress& progress) {
  if (!progress.vigil) {
    if (!vigils_.empty()) vigils_.erase(progress.device);
    return;
  }
  vigils_[progress.device] = *progress.vigil;
  frames_.try_emplace(progress.vigil->pattern);
}

void Forecast::note(const node::record::Transmit& transmit) {
  if (transmit.radio != node::Radio::wake) return;
  const auto frames = frames_.find(transmit.pattern);
  if (frames != frames_.end()) frames->second[transmit.start] = {transmit.frame, transmit.end};
}

std::vector<node::Input> Forecast::guess(TrueTime horizon) {
  const TrueTime nearest = horizon + node::kNearestGuess;
  for (auto& [pattern, frames] : frames_) frames.erase(frames.begin(), frames.lower_bound(nearest));
  std::vector<node::Input> made;
  for (auto next = vigils_.begin(); next != vigils_.end();) {
    const auto [device, vigil] = *next;
    const auto& frames = frames_[vigil.pattern];
    const auto frame = frames.lower_bound(vigil.since);
    const bool found = frame != frames.end() && frame->first < vigil.since + kLongestVigil;
    if (found) {
      const TrueTime time = frame->second.frame_end + wake_delays_[device.value];
      if (guesses_.try_emplace({time, device}, frame->second).second) {
        made.push_back({time, device, frame->second});
      }
    }
    next = found || vigil.since < nearest ? vigils_.erase(next) : std::next(next);
  }
  return made;
}

bool Forecast::confirm(const node::Input& input) {
  const auto* wake = std::get_if<node::input::Wake>(&input.what);
  if (wake == nullptr) return false;
  const auto guessed = guesses_.find({input.time, input.device});
  if (guessed == guesses_.end() || guessed->second != *wake) return false;
  guesses_.erase(guessed);
  return true;
}

node::Input Forecast::withdraw_next() {
  const auto guessed = guesses_.extract(guesses_.begin());
  return {guessed.key().first, guessed.key().second, guessed.mapped()};
}

}  // namespace magpie::run
