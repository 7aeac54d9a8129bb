// Feeds a device's recorded inputs to the Cortex-M0+ build, and compares what comes out.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "firmware/replay/recording.h"
#include "firmware/replay/unicorn_cortex.h"
#include "image/image.h"

namespace magpie::replay {

/// What the core took of the chip, without the port.
struct Cost {
  std::uint64_t events = 0;
  std::uint64_t boots = 0;
  std::uint64_t instructions = 0;  ///< In all events but boots.
  std::uint64_t worst_event = 0;
  std::uint64_t worst_boot = 0;  ///< Its constructor included.
  std::uint32_t stack_bytes = 0;

  void add(const Cost& other);
};

struct Outcome {
  /// The first one, at which the replay stopped.
  std::optional<std::string> difference;
  Cost cost;
};

class Replayer {
 public:
  /// Takes a replay image: see stm32wl33/replay/replay_main.cpp.
  explicit Replayer(const board::Image& image);

  Outcome replay(const DeviceRecording& recording);
  UnicornCortex& cortex() { return cortex_; }

 private:
  void boot(const core::Config& config, const Step& step);
  /// Returns the instructions that it took.
  std::uint64_t run_to_next_stop();
  std::optional<std::string> replay_step(const Step& step, Cost& cost);
  std::span<std::uint8_t> mailbox(std::size_t offset, std::size_t size);

  UnicornCortex cortex_;
  std::uint32_t mailbox_;
  std::uint32_t stack_bottom_;
};

}  // namespace magpie::replay
