// Hands each reading over once, and confirms it (extension `reliable`).
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/messages.h"
#include "core/turn.h"

namespace magpie::sink {

/// A packet always starts at its reporter's oldest unconfirmed reading, so four bits of the next number
/// tell how many of its readings are already here. Where those bits were lost, the filter leaves out
/// every reading that may have been sent before: it would rather lose one than repeat one, and says so.
///
/// The bits mean something only at the reporter's home: the one sink that has seen each step of its numbers.
/// A sink becomes that by setting them to a packet's first number, and confirming nothing.
class ReadingFilter {
 public:
  /// The reporters whose bits fit in backup RAM, a byte each, and so outlast the sink's brownouts.
  static constexpr std::size_t kStoredSources = 128;
  static constexpr std::size_t kOffset = core::kBackupBytes - kStoredSources;

  void boot(core::Turn& turn);
  /// Stores what is new in the packet. It is handed over in the next turn, once that is safe.
  void take(core::Turn& turn, const core::Data& data);
  /// First in a turn.
  void hand_over(core::Turn& turn);

 private:
  /// Whether to answer a packet that is not for it.
  static bool offers_itself(core::Turn& turn, const core::Data& data);
  [[nodiscard]] std::optional<std::uint8_t> expected(core::NodeId source) const;
  void expect(core::NodeId source, std::uint8_t next);

  std::array<std::uint8_t, (core::kMaxReporters + 1) / 2> next_{};
  std::array<std::uint8_t, (core::kMaxReporters + 1) / 8> known_{};
  std::array<std::uint8_t, 1> stored_{};
  std::optional<core::Reception> reception_;
  std::optional<core::Confirmation> confirmation_;
  core::Drop left_out_;
};

}  // namespace magpie::sink
