// The rules that every emulation is held to, and a log of their breaches.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "node/units.h"

namespace magpie::checker {

enum class Rule : std::uint8_t {
  energy_balance,
  unpowered,
  energy_gate,
  unique_slots,
  forest,
  epoch_order,
  fresh_time,
  accounting,
  liveness,
  silent_loss,
  region,
  unique_sequence
};
inline constexpr std::array<std::string_view, 12> kRuleNames{
    "energy_balance", "unpowered",  "energy_gate", "unique_slots", "forest", "epoch_order",
    "fresh_time",     "accounting", "liveness",    "silent_loss",  "region", "unique_sequence"};
constexpr std::string_view name(Rule rule) { return kRuleNames[static_cast<std::size_t>(rule)]; }

/// Which rules a protocol promises to keep. The first five are its ProtocolChecker's to enforce, and the
/// rules that are not here hold for any protocol.
struct Promises {
  bool energy_gate = true;
  bool unique_slots = true;
  bool forest = true;
  bool epoch_order = true;
  bool fresh_time = true;
  bool liveness = false;  ///< Without the promise, a reporter that stays apart is only a warning.
  bool no_silent_loss = false;
  bool unique_sequence = false;
};
inline constexpr Promises kNoPromises{false, false, false, false, false};

struct Violation {
  Rule rule{};
  TrueTime time;
  NodeId device;
  std::string what;

  void archive(auto& archive) { archive(rule, time, device, what); }
};

/// Counts every violation, and keeps the first few.
struct Violations {
  static constexpr std::size_t kKept = 100;

  void add(Violation violation) {
    ++count;
    if (first.size() < kKept) first.push_back(std::move(violation));
  }

  std::uint64_t count = 0;
  std::vector<Violation> first;

  void archive(auto& archive) { archive(count, first); }
};

}  // namespace magpie::checker
