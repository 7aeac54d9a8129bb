#include "chip/main_radio_model.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "chip/system_model.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {

MainRadioModel::MainRadioModel(Bus& bus, Cortex& cortex) : bus_(bus), cortex_(cortex), end_(bus) {
  static constexpr std::array<std::string_view, 4> kBlocks{"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS"};
  for (const std::string_view block : kBlocks) bus.gate(block, RCC::APB2ENR::MRSUBGEN);
  bus.ones_clear(STATUS::RFSEQ_IRQ_STATUS::kRegister);
  bus.on_reset("STATUS", [this] { stop(); });
  bus.on_write(DYNAMIC_REG::COMMAND::kRegister, [this] { execute(); });
  bus.on_write(RCC::APB2RSTR::kRegister, [this] {
    if (bus_.is_set(RCC::APB2RSTR::LPAWURRST)) bus_.reset("LPAWUR");
    if (!bus_.is_set(RCC::APB2RSTR::MRSUBGRST)) return;
    bus_.reset([](const NamedRegister& reg) { return std::ranges::count(kBlocks, reg.block) != 0; });
  });
}

bool MainRadioModel::interrupt_asserted() const {
  return (bus_.get(STATUS::RFSEQ_IRQ_STATUS::kRegister) &
          bus_.get(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister)) != 0;
}

AirFormat MainRadioModel::format() const {
  namespace packet = STATIC::PCKT_CONFIG;
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  namespace synthesiser = DYNAMIC_REG::SYNTH_FREQ;
  constexpr std::array<std::uint32_t, 6> kCrcBits{0, 8, 16, 16, 24, 32};
  require(!bus_.is_set(packet::FIX_VAR_LEN) && !bus_.is_set(synthesiser::BS),
          "only frames of fixed length in the upper band are modelled");
  const double divider =
      bus_.get(synthesiser::SYNTH_INT) + std::ldexp(bus_.get(synthesiser::SYNTH_FRAC), -20);
  const int exponent = static_cast<int>(bus_.get(modulation::DATARATE_E)) - 33;
  const bool has_sync = bus_.is_set(packet::SYNC_PRESENT);
  return {.carrier_hz = std::llround(divider * 48e6 / 4 / 1000) * 1000,
          .symbols_per_second =
              std::llround(std::ldexp(16e6 * (65536 + bus_.get(modulation::DATARATE_M)), exponent)),
          .on_off_keyed = bus_.get(modulation::MOD_TYPE) == 5,
          .manchester = bus_.get(STATIC::PCKT_CTRL::CODING_SEL) == 3 &&
                        !bus_.is_set(STATIC::PCKT_CTRL::MANCHESTER_TYPE),
          .whitened = bus_.is_set(STATIC::PCKT_CTRL::WHIT_EN),
          .preamble_bits = 2 * bus_.get(packet::PREAMBLE_LENGTH),
          .sync_bits = has_sync ? bus_.get(packet::SYNC_LEN) + 1 : 0,
          .crc_bits = kCrcBits.at(bus_.get(packet::CRC_MODE)),
          .sync_word = has_sync ? bus_.get(STATIC::SYNC::SYNC) : 0};
}

std::span<std::uint8_t> MainRadioModel::buffer() {
  const std::uint32_t address = bus_.get(STATIC::DATABUFFER0_PTR::kRegister);
  const std::uint32_t length = bus_.get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN);
  require(address >= kRamStart && length <= bus_.get(STATIC::DATABUFFER_SIZE::DATABUFFER_SIZE),
          "the radio's buffer must be in RAM and hold the whole frame");
  return cortex_.memory(address, length);
}

void MainRadioModel::execute() {
  const std::uint32_t command = bus_.get(DYNAMIC_REG::COMMAND::COMMAND_ID);
  if (command == 5) {
    finish(STATUS::RFSEQ_IRQ_STATUS::SABORT_DONE_F);
    return;
  }
  require(command == 1 || command == 2, "only the commands to send, receive and abort are modelled");
  require(!busy(), "a radio command must end before the next");
  require(bus_.is_set(RCC::CR::HSERDY) && bus_.get(RCC::CFGR::CLKSYSDIV) <= 2,
          "the radio needs its crystal, and a system clock of at least 16 MHz");
  require(bus_.is_set(DYNAMIC_REG::VCO_CAL_CONFIG::VCO_CALIB_REQ), "the radio must calibrate its oscillator");
  command == 1 ? send() : receive();
}

void MainRadioModel::send() {
  const AirFormat air = format();
  const std::span<const std::uint8_t> bytes = buffer();
  const auto coded_bits = static_cast<std::int64_t>(bytes.size() * 8 + air.crc_bits);
  const std::int64_t symbols = air.preamble_bits + air.sync_bits + coded_bits * (air.manchester ? 2 : 1);
  const Nanos airtime{symbols * 1'000'000'000 / air.symbols_per_second};
  sent.push_back({bus_.now(), bus_.now() + airtime, air, {bytes.begin(), bytes.end()}});
  state_ = State::sending;
  end_.start(airtime, [this] { finish(STATUS::RFSEQ_IRQ_STATUS::TX_DONE_F); });
}

void MainRadioModel::receive() {
  windows.push_back({bus_.now(), kForever});
  state_ = State::receiving;
  const std::uint32_t timeout = bus_.get(DYNAMIC_REG::RX_TIMER::RX_TIMEOUT);
  if (timeout == 0 || !bus_.is_set(RCC::CR::LSERDY)) return;
  end_.start(slow_periods(timeout) / 16, [this] { finish(STATUS::RFSEQ_IRQ_STATUS::RX_TIMEOUT_F); });
}

void MainRadioModel::hear(const AirFrame& frame) {
  if (state_ != State::receiving || windows.back().start > frame.start || frame.format != format()) return;
  const std::span<std::uint8_t> bytes = buffer();
  if (frame.damaged || frame.bytes.size() != bytes.size()) {
    std::ranges::fill(bytes, 0x11);
    finish(STATUS::RFSEQ_IRQ_STATUS::RX_CRC_ERROR_F);
    return;
  }
  std::ranges::copy(frame.bytes, bytes.begin());
  finish(STATUS::RFSEQ_IRQ_STATUS::RX_OK_F);
}

void MainRadioModel::stop() {
  end_.cancel();
  if (state_ == State::receiving) windows.back().end = bus_.now();
  if (state_ == State::sending && bus_.now() < sent.back().end) sent.back().damaged = true;
  state_ = State::idle;
}

void MainRadioModel::finish(Field flag) {
  stop();
  bus_.put(flag, 1);
}

}  // namespace magpie::chip
