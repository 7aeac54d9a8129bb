#include "run/guesses.h"

#include <algorithm>

#include "shard/leg.h"

namespace magpie::run {

Guesses::Guesses(std::size_t devices) : standing_(devices), firsts_(devices) {
  for (std::size_t id = 0; id < devices; ++id) firsts_.move(id, kEndOfTime);
}

void Guesses::add(const node::Input& guess) {
  std::vector<node::Input>& standing = standing_[guess.device.value];
  standing.insert(std::ranges::upper_bound(standing, guess.time, {}, &node::Input::time), guess);
  refile(guess.device);
}

bool Guesses::confirm(const node::Input& input) {
  std::vector<node::Input>& standing = standing_[input.device.value];
  const auto guess = node::find_wake(standing, input);
  if (guess == standing.end()) return false;
  standing.erase(guess);
  refile(input.device);
  return true;
}

void Guesses::withdraw(NodeId device, TrueTime time, std::vector<node::Input>& withdrawn) {
  std::vector<node::Input>& standing = standing_[device.value];
  const auto first = std::ranges::lower_bound(standing, time, {}, &node::Input::time);
  if (first == standing.end()) return;
  withdrawn.insert(withdrawn.end(), first, standing.end());
  standing.erase(first, standing.end());
  refile(device);
}

void Guesses::refile(NodeId device) {
  const std::vector<node::Input>& standing = standing_[device.value];
  firsts_.move(device.value, standing.empty() ? kEndOfTime : standing.front().time);
}

}  // namespace magpie::run
