// The wires that peripherals share: to the processor, to the DMA controller, and to the supply.
#pragma once

#include <algorithm>
#include <cstdint>

namespace magpie::chip {

/// Interrupt lines, by their numbers.
enum class Line : std::uint8_t {
  flash = 0,
  detector = 2,
  i2c1,
  i2c2,
  spi1,
  spi3 = 7,
  usart,
  lpuart,
  tim2,
  rtc,
  adc,
  aes,
  port_a = 15,
  port_b,
  dma,
  wake_receiver,
  comparator,
  radio = 21,
  radio_timer = 23,
  dac = 25,
  tim16,
};

/// Requests for DMA, by their numbers in DMAMUX. From `tim2_channel` on, each lasts until it is served.
enum class Request : std::uint8_t {
  spi3_in = 2,
  spi3_out,
  spi1_in,
  spi1_out,
  aes_result,
  aes_block,
  i2c1_in,
  i2c1_out,
  i2c2_in,
  i2c2_out,
  usart_in,
  usart_out,
  lpuart_in,
  lpuart_out,
  adc,
  tim2_channel = 18,  ///< The first of four.
  tim2_update = 22,
  tim16_channel,
  tim16_update,
  dac = 26,
};

/// Parts that draw a current of their own while they are active.
enum class Consumer : std::uint8_t {
  rtc,
  tim2,
  tim16,
  dma,
  aes,
  lpuart,
  spi1,
  spi3,
  detector,
  fast_comparator,
  medium_comparator,
  slow_comparator,
  dac,
};

/// A voltage that may follow the supply.
struct Voltage {
  static constexpr std::int32_t kWholeSupply = 64;
  std::int32_t millivolts = 0;
  std::int32_t share = 0;  ///< Of the supply, in parts of kWholeSupply.

  [[nodiscard]] std::int32_t at(std::uint32_t supply_millivolts) const {
    return millivolts + share * static_cast<std::int32_t>(supply_millivolts) / kWholeSupply;
  }
  friend bool operator==(const Voltage&, const Voltage&) = default;
};

/// The supply's millivolts between which a part has nothing new to say, both included.
struct SupplyBand {
  static constexpr std::uint16_t kUnbounded = UINT16_MAX;
  std::uint16_t lowest = 0, highest = kUnbounded;

  friend SupplyBand operator&(SupplyBand one, SupplyBand other) {
    return {std::max(one.lowest, other.lowest), std::min(one.highest, other.highest)};
  }
  friend bool operator==(const SupplyBand&, const SupplyBand&) = default;
};

}  // namespace magpie::chip
