#include "chip/wake_receiver_model.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>
#include <utility>

#include "stm32wl33/crc16.h"

namespace magpie::chip {
namespace {

using Chips = std::vector<bool>;

Chips manchester_chips(const std::vector<std::uint8_t>& bytes) {
  Chips chips;
  for (const std::uint8_t byte : bytes) {
    for (unsigned bit = 0x80; bit != 0; bit >>= 1U)
      chips.insert(chips.end(), {(byte & bit) != 0, (byte & bit) == 0});
  }
  return chips;
}

/// The index of the chip after the sync pattern.
std::optional<std::size_t> find_sync(const Bus& bus, const Chips& chips) {
  const std::uint32_t mask = bus.is_set(LPAWUR::FRAME_CONFIG0::SYNC_LENGTH) ? UINT32_MAX : UINT16_MAX;
  const std::size_t preamble = bus.get(LPAWUR::FRAME_CONFIG0::PREAMBLE_THRESHOLD_COUNT);
  const std::size_t last = preamble + bus.get(LPAWUR::FRAME_CONFIG1::FRAME_SYNC_COUNTER_TIMEOUT);
  std::uint32_t latest = 0;
  for (std::size_t index = 0; index < std::min(last, chips.size()); ++index) {
    if (index > 0 && index < preamble && chips[index] == chips[index - 1]) return {};
    latest = latest << 1U | (chips[index] ? 1U : 0U);
    if (index >= preamble && ((latest ^ bus.get(LPAWUR::FRAME_SYNC_CONFIG::kRegister)) & mask) == 0)
      return index + 1;
  }
  return {};
}

std::optional<std::array<std::uint32_t, 2>> decode_payload(const Bus& bus, const Chips& chips) {
  const std::size_t length = bus.get(LPAWUR::FRAME_CONFIG0::PAYLOAD_LENGTH);
  const std::optional<std::size_t> start = find_sync(bus, chips);
  if (!start || *start + (length + 2) * 16 > chips.size()) return {};
  std::vector<std::uint8_t> bytes(length + 2);
  for (std::size_t bit = 0; bit < bytes.size() * 8; ++bit) {
    if (chips[*start + 2 * bit]) bytes[bit / 8] |= static_cast<std::uint8_t>(0x80U >> bit % 8);
  }
  if (crc16(std::span{bytes}.first(length)) != bytes[length] * 256 + bytes[length + 1]) return {};
  std::array<std::uint32_t, 2> words{};
  for (std::size_t index = 0; index < length; ++index)
    words.at(index / 4) |= std::uint32_t{bytes[index]} << index % 4 * 8;
  return words;
}

}  // namespace

WakeReceiverModel::WakeReceiverModel(Bus& bus, std::function<void()> on_frame)
    : bus_(bus), wake_up_(bus), on_frame_(std::move(on_frame)) {
  bus.gate("LPAWUR", RCC::APB2ENR::LPAWUREN);
  bus.gate("SWITCHABLE", RCC::APB2ENR::LPAWUREN);
  bus.ones_clear(SWITCHABLE::STATUS::kRegister);
  const auto follow_enable_bit = [this] {
    const bool enabled = bus_.is_set(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE);
    listening_since_ = enabled ? std::min(listening_since_, bus_.now()) : kForever;
    if (!enabled) wake_up_.cancel();
  };
  bus.on_reset("LPAWUR", follow_enable_bit);
  bus.on_write(LPAWUR::RFIP_CONFIG::kRegister, follow_enable_bit);
  bus.on_write(LPAWUR::FRAME_SYNC_CONFIG::kRegister, [this] {
    require(!listening(), "the wake-up receiver must be off while its pattern changes");
  });
}

bool WakeReceiverModel::interrupt_asserted() const {
  return bus_.is_set(SWITCHABLE::STATUS::FRAME_VALID_F) && bus_.is_set(SWITCHABLE::IRQ_ENABLE::FRAME_VALID_E);
}

void WakeReceiverModel::hear(const AirFrame& frame) {
  const AirFormat& format = frame.format;
  const bool clocked = bus_.is_set(RCC::CR::LSERDY) && bus_.get(RCC::CFGR::CLKSLOWSEL) == 1;
  const bool bare = format.preamble_bits + format.sync_bits + format.crc_bits == 0 && !format.whitened;
  if (listening_since_ > frame.start || frame.damaged || !clocked || !bare || !format.on_off_keyed ||
      !format.manchester) {
    return;
  }
  // Timing recovery takes up the 2.4 % between 2,000 chips a second and sixteenths of 32,768 Hz.
  const std::int64_t expected_rate = 32'768 / bus_.get(LPAWUR::FRAME_CONFIG0::SLOW_CLK_CYCLE_PER_BIT_CNT);
  if (std::abs(format.symbols_per_second - expected_rate) * 100 > expected_rate * 3) return;
  require(bus_.get(LPAWUR::RFIP_CONFIG::WAKEUP_LEVEL) == 3, "only waking on a valid CRC is modelled");

  const auto payload = decode_payload(bus_, manchester_chips(frame.bytes));
  if (!payload) return;
  wake_up_.start(latency, [this, words = *payload] {
    bus_.put(LPAWUR::PAYLOAD_0::PAYLOAD_0, words[0]);
    bus_.put(LPAWUR::PAYLOAD_1::PAYLOAD_1, words[1]);
    bus_.put(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE, 0);
    listening_since_ = kForever;
    on_frame_();
  });
}

}  // namespace magpie::chip
