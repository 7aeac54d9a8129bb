// One device's firmware from a library, from a boot to the next loss of power.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "c/adapter.h"
#include "library/loaded.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::library {

/// It holds addresses, so only its archive is good in another process.
class Device final : public c::Adapter {
 public:
  Device(Loaded& library, const core::Config& config, std::span<const std::int64_t> settings)
      : Adapter(library.program(), config, settings), variables(library) {}

  void archive(auto& archive) {
    Adapter::archive(archive);
    archive(variables, random, rand_state, halted, state);
  }

  Loaded::Variables variables;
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
