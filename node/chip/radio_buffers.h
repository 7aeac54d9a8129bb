// The two buffers in RAM that the main radio reads or fills in turn.
#pragma once

#include "chip/bus.h"
#include "chip/cortex.h"

namespace magpie::chip {

class RadioBuffers {
 public:
  RadioBuffers(Bus& bus, Cortex& cortex, bool sending);

  /// The place of a packet's byte.
  [[nodiscard]] std::uint8_t& operator[](std::size_t index) const;
  [[nodiscard]] std::size_t size() const { return size_; }
  /// The next count of bytes after `done` at which a flag rises.
  [[nodiscard]] std::size_t next_mark(std::size_t done) const;
  /// Shows that so many bytes have passed, and returns the flags that the last of them raises.
  std::uint32_t note_use(std::size_t done);

 private:
  Bus& bus_;
  Cortex& cortex_;
  bool sending_;
  std::size_t size_, threshold_;
};

}  // namespace magpie::chip
