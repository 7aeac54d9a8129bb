// The DMA controller, and the multiplexer that gives each of its channels a request.
#pragma once

#include <array>
#include <optional>

#include "chip/bus.h"
#include "chip/cortex.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class DmaModel {
 public:
  /// Assumed. The processor is not slowed meanwhile.
  static constexpr std::int64_t kCyclesPerTransfer = 5;

  DmaModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators);

  void archive(auto& archive) { archive(channels_, enabled_); }

 private:
  static constexpr unsigned kChannels = 8;
  struct Channel {
    std::uint32_t total = 0, peripheral = 0, memory = 0;
  };

  void rewind(unsigned channel);
  [[nodiscard]] Request request_of(unsigned channel) const;
  [[nodiscard]] std::optional<unsigned> most_urgent() const;
  void transfer(unsigned channel);
  /// Nothing, or false, if nothing answers at the address.
  std::optional<std::uint32_t> load(std::uint32_t address, std::uint32_t size);
  bool store(std::uint32_t address, std::uint32_t size, std::uint32_t value);
  void flag(unsigned channel, Field of_first_channel);
  void publish();

  Bus* bus_;
  Cortex* cortex_;
  const OscillatorModel* oscillators_;
  Timer transfer_;
  std::array<Channel, kChannels> channels_{};
  std::uint32_t enabled_ = 0;
};

}  // namespace magpie::chip
