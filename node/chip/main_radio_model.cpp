#include "chip/main_radio_model.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

namespace radio_flags = STATUS::RFSEQ_IRQ_STATUS;
enum RadioCommand : std::uint8_t { no_command = 0, transmit = 1, listen = 2, abort_command = 5 };

}  // namespace

MainRadioModel::MainRadioModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators)
    : bus_(&bus), cortex_(&cortex), oscillators_(&oscillators), end_(bus, [this] {
        finish(state_ == State::receiving ? radio_flags::RX_TIMEOUT_F : radio_flags::TX_DONE_F);
      }) {
  for (const char* block : {"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS", "MISC", "RETAINED"})
    bus.gate(block, RCC::APB2ENR::MRSUBGEN);
  namespace control = STATIC::PCKT_CTRL;
  bus.leave_out(control::kRegister,
                control::PCKT_FORMAT(1) | control::RX_MODE.mask() | control::TX_MODE.mask(),
                "802.15.4 or a direct mode");
  bus.leave_out(STATIC::DSSS_CTRL::kRegister, STATIC::DSSS_CTRL::DSSS_EN(1), "spreading");
  bus.leave_out(MISC::SEQUENCER_CTRL::kRegister, MISC::SEQUENCER_CTRL::GEN_SEQ_TRIGGER(1),
                "the radio's sequencer");
  bus.ones_clear(radio_flags::kRegister);
  bus.on_write(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister, [] {});
  bus.on_reset("STATUS", [this] { abort(); });
  bus.on_write(DYNAMIC_REG::COMMAND::kRegister, [this] { execute(); });
}

AirFormat MainRadioModel::format() const {
  namespace packet = STATIC::PCKT_CONFIG;
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  namespace synthesiser = DYNAMIC_REG::SYNTH_FREQ;
  constexpr std::array<std::uint32_t, 8> kCrcBits{0, 8, 16, 16, 24, 32};
  const Bus& bus = *bus_;
  const std::uint32_t coding = bus.get(STATIC::PCKT_CTRL::CODING_SEL);
  const std::uint32_t type = bus.get(modulation::MOD_TYPE);
  const std::uint32_t exponent = bus.get(modulation::DATARATE_E);
  require((coding == 0 || coding == 3) && type <= 5 && exponent >= 1 && exponent <= 14,
          "STATIC PCKT_CTRL or DYNAMIC_REG MOD0_CONFIG asks for a coding, modulation or rate that is not "
          "modelled");
  const double divider = bus.get(synthesiser::SYNTH_INT) + std::ldexp(bus.get(synthesiser::SYNTH_FRAC), -20);
  const std::uint32_t sync_bits = bus.is_set(packet::SYNC_PRESENT) ? bus.get(packet::SYNC_LEN) + 1 : 0;
  return {.carrier_hz = std::llround(divider * 48e6 / (bus.is_set(synthesiser::BS) ? 8 : 4) / 1000) * 1000,
          .symbols_per_second = std::llround(
              std::ldexp(16e6 * (65536 + bus.get(modulation::DATARATE_M)), static_cast<int>(exponent) - 33)),
          .on_off_keyed = type == 5,
          .manchester = coding == 3 && !bus.is_set(STATIC::PCKT_CTRL::MANCHESTER_TYPE),
          .whitened = bus.is_set(STATIC::PCKT_CTRL::WHIT_EN),
          .preamble_bits = 2 * bus.get(packet::PREAMBLE_LENGTH),
          .sync_bits = sync_bits,
          .crc_bits = kCrcBits[bus.get(packet::CRC_MODE)],
          .sync_word = sync_bits > 0 ? bus.get(STATIC::SYNC::SYNC) : 0,
          .length_bits = bus.get(packet::FIX_VAR_LEN) * (8 + 8 * bus.get(packet::LEN_WIDTH)),
          .channel = bus.get(DYNAMIC_REG::ADDITIONAL_CTRL::CH_NUM),
          .four_levels = type == 1 || type == 3};
}

std::span<std::uint8_t> MainRadioModel::buffer(std::size_t length) {
  const std::uint32_t address = bus_->get(STATIC::DATABUFFER0_PTR::kRegister);
  require(address >= kRamStart && address % 4 == 0, "STATIC DATABUFFER0_PTR must point at a word of RAM");
  require(length <= bus_->get(STATIC::DATABUFFER_SIZE::DATABUFFER_SIZE),
          "STATIC DATABUFFER_SIZE is less than the frame, and the second buffer is not modelled");
  return cortex_->memory(address, length);
}

void MainRadioModel::execute() {
  Bus& bus = *bus_;
  const std::uint32_t command = bus.get(DYNAMIC_REG::COMMAND::COMMAND_ID);
  if (command == no_command) return;
  if (command == abort_command) {
    abort();
    bus.put(radio_flags::SABORT_DONE_F, 1);
    return;
  }
  require(command == transmit || command == listen,
          "DYNAMIC_REG COMMAND has a command that is not modelled: only send, receive and abort are");
  if (busy()) {
    bus.doubt_unless(false, "a radio command must end before the next");
    bus.put(radio_flags::COMMAND_REJECTED_F, 1);
    return;
  }
  bus.doubt_unless(bus.is_set(RCC::CR::HSERDY) && oscillators_->clock_mhz() >= 16,
                   "the radio needs its crystal, and a system clock of at least 16 MHz");
  bus.doubt_unless(bus.is_set(DYNAMIC_REG::VCO_CAL_CONFIG::VCO_CALIB_REQ),
                   "the radio must calibrate its oscillator");
  bus.doubt_unless(bus.is_set(RCC::CFGR::SMPSDIV), "the regulator must switch at 4 MHz under the radio");
  command == transmit ? send() : receive();
}

void MainRadioModel::send() {
  const AirFormat air = format();
  const std::span<const std::uint8_t> bytes = buffer(bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN));
  const auto coded_bits = static_cast<std::int64_t>(air.length_bits + bytes.size() * 8 + air.crc_bits);
  const std::int64_t bits = air.preamble_bits + air.sync_bits +
                            2 * bus_->get(STATIC::PCKT_CONFIG::POSTAMBLE_LENGTH) +
                            coded_bits * (bus_->is_set(STATIC::PCKT_CTRL::CODING_SEL) ? 2 : 1);
  const Nanos airtime{bits * 1'000'000'000 / air.symbols_per_second / (air.four_levels ? 2 : 1)};
  bus_->notices.emplace_back(
      notice::Sending{{bus_->now(), bus_->now() + airtime, air, {bytes.begin(), bytes.end()}}});
  enter(air.on_off_keyed ? State::keying : State::sending);
  end_.start(airtime);
}

void MainRadioModel::receive() {
  enter(State::receiving);
  const std::uint32_t timeout = bus_->get(DYNAMIC_REG::RX_TIMER::RX_TIMEOUT);
  if (timeout != 0 && oscillators_->slow_clock_runs()) end_.start(slow_periods(timeout) / 16);
  bus_->notices.emplace_back(notice::WindowOpened{end_.due(), format()});
}

void MainRadioModel::hear(const AirFrame& frame) {
  if (state_ == State::receiving && since_ <= frame.start && frame.format == format())
    take(frame.bytes, frame.damaged);
}

void MainRadioModel::take(std::span<const std::uint8_t> bytes, bool damaged) {
  const bool variable = bus_->is_set(STATIC::PCKT_CONFIG::FIX_VAR_LEN);
  const std::span<std::uint8_t> room =
      buffer(variable ? bytes.size() : bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN));
  if (damaged || bytes.size() != room.size()) {
    std::ranges::fill(room, 0x11);
    finish(radio_flags::RX_CRC_ERROR_F);
    return;
  }
  std::ranges::copy(bytes, room.begin());
  bus_->put(STATUS::RX_INFO_REG::RX_PCKTLEN_OUT, static_cast<std::uint32_t>(bytes.size()));
  finish(radio_flags::RX_OK_F);
}

void MainRadioModel::abort() {
  if (!busy()) return;
  bus_->notices.emplace_back(notice::RadioAborted{state_ != State::receiving});
  enter(State::idle);
}

void MainRadioModel::enter(State state) {
  constexpr std::array<std::uint32_t, 4> kCodes{0x00, 0x0A, 0x0A, 0x10};
  end_.cancel();
  state_ = state;
  since_ = bus_->now();
  bus_->put(STATUS::RADIO_FSM_INFO::RADIO_FSM_STATE, kCodes[static_cast<std::size_t>(state)]);
}

void MainRadioModel::finish(Field flag) {
  enter(State::idle);
  bus_->put(flag, 1);
}

}  // namespace magpie::chip
