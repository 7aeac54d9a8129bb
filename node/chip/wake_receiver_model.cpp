#include "chip/wake_receiver_model.h"

#include <algorithm>
#include <array>
#include <bit>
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

}  // namespace

WakeReceiverModel::WakeReceiverModel(Bus& bus, const OscillatorModel& oscillators,
                                     std::function<void()> on_frame)
    : bus_(&bus),
      oscillators_(&oscillators),
      wake_up_(bus, [this] { latch(heard_); }),
      enabling_(bus, [this] { set_enabled(enable_wanted_); }),
      on_frame_(std::move(on_frame)) {
  bus.gate("LPAWUR", RCC::APB2ENR::LPAWUREN);
  bus.gate("SWITCHABLE", RCC::APB2ENR::LPAWUREN);
  bus.ones_clear(SWITCHABLE::STATUS::kRegister);
  for (const Register reg : {SWITCHABLE::IRQ_ENABLE::kRegister, LPAWUR::FRAME_CONFIG0::kRegister})
    bus.on_write(reg, [] {});
  bus.on_reset("LPAWUR", [this] {
    enabling_.cancel();
    set_enabled(false);
  });
  bus.on_write(LPAWUR::RFIP_CONFIG::kRegister, [this] { follow_enable_bit(); });
  bus.on_write(LPAWUR::FRAME_SYNC_CONFIG::kRegister, [this] {
    bus_->doubt_unless(!listening(), "the wake-up receiver must be off while its pattern changes");
  });
}

void WakeReceiverModel::follow_enable_bit() {
  const bool enabled = listening_since_ != kForever;
  const bool wanted = bus_->is_set(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE);
  bus_->put(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE, enabled ? 1 : 0);
  bus_->doubt_unless(oscillators_->slow_clock_runs(), "the wake-up receiver needs the slow clock running");
  if (wanted == enabled || enabling_.running() || !oscillators_->slow_clock_runs()) return;
  enable_wanted_ = wanted;
  enabling_.start(kEnableDelay);
}

void WakeReceiverModel::set_enabled(bool enabled) {
  bus_->put(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE, enabled ? 1 : 0);
  listening_since_ = bus_->is_set(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE) ? bus_->now() : kForever;
  wake_up_.cancel();
}

std::uint16_t WakeReceiverModel::sync_word() const {
  // The first chip of each pair is its bit.
  std::uint32_t bits = bus_->get(LPAWUR::FRAME_SYNC_CONFIG::kRegister) >> 1U & 0x55555555U;
  bits = (bits | bits >> 1U) & 0x33333333U;
  bits = (bits | bits >> 2U) & 0x0F0F0F0FU;
  bits = (bits | bits >> 4U) & 0x00FF00FFU;
  return static_cast<std::uint16_t>((bits | bits >> 8U) & ((1U << sync_bits()) - 1));
}

std::optional<WakeReceiverModel::Payload> WakeReceiverModel::decode(const AirFrame& frame) const {
  // Timing recovery takes up the 2.4 % between 2,000 chips a second and sixteenths of 32,768 Hz.
  const std::int64_t periods =
      frame.format.symbols_per_second * bus_->get(LPAWUR::FRAME_CONFIG0::SLOW_CLK_CYCLE_PER_BIT_CNT);
  if (frame.damaged || !frame.format.bare_manchester() || std::abs(periods - 32'768) > 32'768 * 3 / 100)
    return {};

  const Chips chips = manchester_chips(frame.bytes);
  const std::size_t length = std::min(bus_->get(LPAWUR::FRAME_CONFIG0::PAYLOAD_LENGTH), 8U);
  const std::optional<std::size_t> start = find_sync(*bus_, chips);
  if (!start || *start + (length + 2) * 16 > chips.size()) return {};
  std::vector<std::uint8_t> bytes(length + 2);
  for (std::size_t bit = 0; bit < bytes.size() * 8; ++bit) {
    if (chips[*start + 2 * bit]) bytes[bit / 8] |= static_cast<std::uint8_t>(0x80U >> bit % 8);
  }
  if (crc16(std::span{bytes}.first(length)) != bytes[length] * 256 + bytes[length + 1]) return {};
  Payload payload{};
  std::copy_n(bytes.begin(), length, payload.begin());
  return payload;
}

void WakeReceiverModel::hear(const AirFrame& frame) {
  if (!listening() || listening_since_ > frame.start) return;
  if (const auto payload = decode(frame)) {
    heard_ = *payload;
    wake_up_.start(latency);
  }
}

void WakeReceiverModel::latch(const Payload& payload) {
  const auto words = std::bit_cast<std::array<std::uint32_t, 2>>(payload);
  bus_->put(LPAWUR::PAYLOAD_0::kRegister, words[0]);
  bus_->put(LPAWUR::PAYLOAD_1::kRegister, words[1]);
  set_enabled(false);
  on_frame_();
}

}  // namespace magpie::chip
