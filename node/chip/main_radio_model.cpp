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
        if (state_ != State::receiving) note_buffer_use(bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN));
        finish(state_ == State::receiving ? radio_flags::RX_TIMEOUT_F : radio_flags::TX_DONE_F);
      }) {
  for (const char* block : {"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS", "MISC", "RETAINED"})
    bus.gate(block, RCC::APB2ENR::MRSUBGEN);
  bus.derive(SYSTEM_CTRL::SYSCFG_SR1::kRegister,
             [this] { bus_->put(SYSTEM_CTRL::SYSCFG_SR1::RFIP_BUSY_STATUS, busy() ? 1 : 0); });
  bus.ones_clear(STATUS::RFSEQ_STATUS_DETAIL::kRegister);
  bus.ones_clear(radio_flags::kRegister);
  bus.on_write(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister, [] {});
  bus.on_reset("STATUS", [this] { abort(); });
  bus.on_write(DYNAMIC_REG::COMMAND::kRegister, [this] { execute(); });
}

std::int64_t MainRadioModel::carrier() const {
  namespace synthesiser = DYNAMIC_REG::SYNTH_FREQ;
  namespace channel = DYNAMIC_REG::ADDITIONAL_CTRL;
  const Bus& bus = *bus_;
  const std::int64_t divider = bus.get(synthesiser::SYNTH_INT) << 20U | bus.get(synthesiser::SYNTH_FRAC);
  const std::int64_t base = divider * (bus.is_set(synthesiser::BS) ? 6'000'000 : 12'000'000) >> 20U;
  return base + (std::int64_t{48'000'000} * bus.get(channel::CH_SPACING) * bus.get(channel::CH_NUM) >> 15U);
}

/// To within a few parts in a hundred of ST's table.
std::int64_t MainRadioModel::filter_width() const {
  namespace channel = DYNAMIC_REG::MOD1_CONFIG;
  return (1'600'000 - 89'000 * std::int64_t{bus_->get(channel::CHFLT_M)}) >> bus_->get(channel::CHFLT_E);
}

int MainRadioModel::amplifier_level() const {
  // What ST's driver takes each drive mode to give at the top code, below which a code is half a decibel.
  constexpr std::array<int, 4> kTopHalfDbm{20, 20, 32, 36};
  constexpr int kTopCode = 0x51;
  const std::uint32_t index = bus_->get(STATIC::PA_CONFIG::PA_LEVEL_MAX_INDEX);
  const std::uint32_t codes =
      bus_->get(index < 4 ? STATIC::PA_LEVEL_3_0::kRegister : STATIC::PA_LEVEL_7_4::kRegister);
  const int code = std::min(static_cast<int>(codes >> index % 4 * 8 & 0xFFU), kTopCode);
  const std::uint32_t mode = bus_->get(STATIC::PA_CONFIG::PA_DRV_MODE);
  const bool boosted = mode == 3 && bus_->is_set(MR_SUBG::PA_REG::PA_DEGEN_ON);
  return kTopHalfDbm[mode] + (boosted ? 4 : 0) - (kTopCode - code);
}

AirFormat MainRadioModel::format() const {
  namespace packet = STATIC::PCKT_CONFIG;
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  namespace control = STATIC::PCKT_CTRL;
  constexpr std::array<std::uint32_t, 8> kCrcBits{0, 8, 16, 16, 24, 32};
  const Bus& bus = *bus_;
  const std::uint32_t coding = bus.get(STATIC::PCKT_CTRL::CODING_SEL);
  const std::uint32_t type = bus.get(modulation::MOD_TYPE);
  const std::uint32_t exponent = bus.get(modulation::DATARATE_E);
  require((coding == 0 || coding == 3) && type <= 5 && exponent >= 1 && exponent <= 14,
          "STATIC PCKT_CTRL or DYNAMIC_REG MOD0_CONFIG asks for a coding, modulation or rate that is not "
          "modelled");
  const std::uint32_t crc_mode = bus.get(packet::CRC_MODE);
  const bool four_levels = type == 1 || type == 3;
  const std::uint32_t sync_bits = bus.is_set(packet::SYNC_PRESENT) ? bus.get(packet::SYNC_LEN) + 1 : 0;
  return {.symbols_per_second = std::llround(
              std::ldexp(16e6 * (65536 + bus.get(modulation::DATARATE_M)), static_cast<int>(exponent) - 33)),
          .on_off_keyed = type == 5,
          .manchester = coding == 3 && !bus.is_set(STATIC::PCKT_CTRL::MANCHESTER_TYPE),
          .whitened = bus.is_set(STATIC::PCKT_CTRL::WHIT_EN),
          .preamble_bits = 2 * bus.get(packet::PREAMBLE_LENGTH),
          .sync_bits = sync_bits,
          .crc_bits = kCrcBits[crc_mode],
          .sync_word = sync_bits > 0 ? bus.get(STATIC::SYNC::SYNC) : 0,
          .length_bits = bus.get(packet::FIX_VAR_LEN) * (8 + 8 * bus.get(packet::LEN_WIDTH)),
          .four_levels = four_levels,
          .crc_mode = crc_mode,
          .crc_seed = crc_mode != 0 ? bus.get(STATIC::CRC_INIT::kRegister) : 0,
          .whitening_seed = bus.is_set(control::WHIT_EN) ? bus.get(control::WHIT_INIT) : 0,
          .bit_mapping =
              bus.get(control::BYTE_SWAP) | (type == 5 ? 0 : bus.get(modulation::CONST_MAP) << 1U) |
              (coding == 3 ? bus.get(control::MANCHESTER_TYPE) << 3U : 0) |
              (four_levels
                   ? bus.get(control::FOUR_FSK_SYM_SWAP) << 4U | bus.get(control::FORCE_2FSK_SYNC_MODE) << 5U
                   : 0)};
}

std::span<std::uint8_t> MainRadioModel::buffer(std::size_t length) {
  const std::uint32_t address = bus_->get(STATIC::DATABUFFER0_PTR::kRegister);
  require(address >= kRamStart && address % 4 == 0, "STATIC DATABUFFER0_PTR must point at a word of RAM");
  require(length <= bus_->get(STATIC::DATABUFFER_SIZE::DATABUFFER_SIZE),
          "STATIC DATABUFFER_SIZE is less than the frame, and the second buffer is not modelled");
  return cortex_->memory(address, length);
}

void MainRadioModel::note_buffer_use(std::size_t length) {
  namespace info = STATUS::DATABUFFER_INFO;
  const bool whole = length == bus_->get(STATIC::DATABUFFER_SIZE::DATABUFFER_SIZE);
  bus_->put(info::kRegister, info::CURRENT_DATABUFFER_COUNT(static_cast<std::uint32_t>(length)) |
                                 info::NB_DATABUFFER_USED(whole ? 1 : 0));
  if (whole) bus_->put(radio_flags::DATABUFFER0_USED_F, 1);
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
  level_ = amplifier_level();
  const std::span<const std::uint8_t> bytes = buffer(bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN));
  const auto coded_bits = static_cast<std::int64_t>(air.length_bits + bytes.size() * 8 + air.crc_bits);
  const std::int64_t bits = air.preamble_bits + air.sync_bits +
                            2 * bus_->get(STATIC::PCKT_CONFIG::POSTAMBLE_LENGTH) +
                            coded_bits * (bus_->is_set(STATIC::PCKT_CTRL::CODING_SEL) ? 2 : 1);
  const Nanos airtime{bits * 1'000'000'000 / air.symbols_per_second / (air.four_levels ? 2 : 1)};
  bus_->notices.emplace_back(notice::Sending{
      {bus_->now(), bus_->now() + airtime, air, {bytes.begin(), bytes.end()}, false, carrier(), level_}});
  enter(air.on_off_keyed ? State::keying : State::sending);
  end_.start(airtime);
}

void MainRadioModel::receive() {
  enter(State::receiving);
  const std::uint32_t timeout = bus_->get(DYNAMIC_REG::RX_TIMER::RX_TIMEOUT);
  if (timeout != 0 && oscillators_->slow_clock_runs()) end_.start(slow_periods(timeout) / 16);
  bus_->notices.emplace_back(notice::WindowOpened{end_.due(), format(), carrier(), filter_width()});
}

void MainRadioModel::hear(const AirFrame& frame) {
  if (state_ == State::receiving && since_ <= frame.start && frame.format == format() &&
      4 * std::abs(frame.carrier_hz - carrier()) <= filter_width())
    take(frame.bytes, frame.half_dbm, frame.damaged);
}

void MainRadioModel::set_level(int half_dbm) {
  bus_->put(STATUS::RX_INDICATOR::RSSI_LEVEL_RUN, static_cast<std::uint32_t>(half_dbm + 320));
}

void MainRadioModel::take(std::span<const std::uint8_t> bytes, int half_dbm, bool damaged) {
  bus_->put(STATUS::RX_INDICATOR::RSSI_LEVEL_ON_SYNC, static_cast<std::uint32_t>(half_dbm + 320));
  const bool variable = bus_->is_set(STATIC::PCKT_CONFIG::FIX_VAR_LEN);
  const std::span<std::uint8_t> room =
      buffer(variable ? bytes.size() : bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN));
  const bool checked = bus_->is_set(STATIC::PCKT_CONFIG::CRC_MODE);
  require(checked || bytes.size() == room.size(),
          "DYNAMIC_REG PCKTLEN_CONFIG asks for another length than the packet's, which is not modelled "
          "without a CRC");
  // These come with the packet's end, and so later than on the chip.
  bus_->put(radio_flags::kRegister,
            bus_->get(radio_flags::kRegister) | radio_flags::CS_F(1) | radio_flags::PREAMBLE_VALID_F(1) |
                radio_flags::SYNC_VALID_F(bus_->get(STATIC::PCKT_CONFIG::SYNC_PRESENT)));
  note_buffer_use(room.size());
  if (damaged || bytes.size() != room.size()) {
    std::ranges::fill(room, 0x11);
    if (checked) {
      finish(radio_flags::RX_CRC_ERROR_F);
      return;
    }
  } else {
    std::ranges::copy(bytes, room.begin());
  }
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
