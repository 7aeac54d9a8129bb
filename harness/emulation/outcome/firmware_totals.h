// What firmware said of itself in a run, in words of its own.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "node/units.h"

namespace magpie::run {

struct FirmwareTotals {
  /// Of each kind. Any further ones are counted together, under kOtherNames.
  static constexpr std::size_t kMostNames = 64;
  static constexpr const char* kOtherNames = "(others)";

  struct Counter {
    std::uint64_t total = 0;
    std::map<NodeId, std::uint64_t> by_device;

    void archive(auto& archive) { archive(total, by_device); }
  };
  struct State {
    double seconds = 0;  ///< Summed over the devices.
    std::uint64_t entered = 0;
    std::size_t devices = 0;  ///< That are in it at the end.
  };
  struct Failure {
    NodeId device;
    TrueTime time;
  };

  std::map<std::string, Counter> counters;
  std::map<std::string, State> states;
  std::uint64_t log_lines = 0;
  std::optional<Failure> failure;  ///< Result::error tells of it.

  void archive(auto& archive) { archive(counters, states, log_lines, failure); }
};

}  // namespace magpie::run
