// One device's firmware behind magpie.h, from a boot to the next loss of power.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "c/adapter.h"
#include "library/guard.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::library {

/// What the calls of magpie.h keep for a device. Each kind of host adds where its variables are.
class Device : public c::Adapter {
 public:
  using Adapter::Adapter;

  Random random{0, 0, ""};  ///< Keyed at the boot event.
  unsigned rand_state = 1;  ///< Of the C library's rand(), which starts alike on every chip.
  bool halted = false;
  node::record::Remark state;  ///< The latest that it named.
};

/// The event that a thread is in, as the functions of magpie.h see it.
struct Call {
  static constexpr std::size_t kMostRemarks = 2000;
  static constexpr std::size_t kLongestLine = 500;

  Call() { remarks.reserve(2 * kMostRemarks); }

  /// Text for the log. It becomes a remark at each line's end.
  void write(std::string_view text);
  void end_line();

  Device* device = nullptr;
  /// Never grows, since the call may be abandoned at any instruction.
  std::vector<node::record::Remark> remarks;
  std::array<char, kLongestLine> line{};
  std::size_t line_size = 0;
  bool log_is_full = false;
};
Call& this_call();

}  // namespace magpie::library
