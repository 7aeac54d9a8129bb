#include "stm32wl33/main_radio.h"

#include <algorithm>

#include "core/assert.h"
#include "stm32wl33/clocks.h"
#include "stm32wl33/crc16.h"
#include "stm32wl33/diagnostics.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/power.h"
#include "stm32wl33/sync_word.h"

namespace magpie::stm32wl33 {
namespace {

namespace radio_flags = STATUS::RFSEQ_IRQ_STATUS;
constexpr std::uint32_t kRadioErrors = radio_flags::COMMAND_REJECTED_F(1) | radio_flags::HW_ANA_FAILURE_F(1);

constexpr std::uint32_t kTransmit = 1;
constexpr std::uint32_t kReceive = 2;
constexpr std::uint32_t kAbort = 5;
constexpr std::uint32_t kSendLimitUs = 200'000;
constexpr std::uint32_t kAbortLimitUs = 500;
/// What RX_TIMEOUT and a Stopwatch can hold, rounded down. A longer window ends by the Stopwatch, up to a nap
/// late.
constexpr std::uint32_t kLongestTimeoutUs = 15'000'000;
constexpr std::int64_t kLongestWindowUs = 60'000'000;

constexpr std::size_t kBitSyncBytes = 5;
constexpr std::uint32_t kWakeBytesOnAir = kBitSyncBytes + 2 + core::kWakeFrameBytes + 2;
/// Without long packets, each is a size byte and a padded payload, so that all last as long.
constexpr std::uint32_t kPaddedBytes = 1 + core::kPacketBytes;
/// How long the measure of the level takes to follow the air.
constexpr std::uint32_t kLevelDelayUs = 250;

/// The registers count halves of a decibel from -160 dBm.
core::Dbm level_in(Field field) {
  return {static_cast<std::int16_t>(core::kNoLevel.value +
                                    static_cast<int>((field.of(read(Register{field.address})) + 1) / 2))};
}

/// In the weakest drive mode that reaches the power, with a ramp of 5 dB a step.
void configure_amplifier(int dbm) {
  constexpr std::array kTopDbmByMode{10, 16, 18};
  constexpr int kTopCode = 0x51;
  std::uint32_t mode = 0;
  while (mode + 1 < kTopDbmByMode.size() && dbm > kTopDbmByMode[mode]) ++mode;
  const bool boosted = dbm > kTopDbmByMode[mode];
  const int top = kTopCode - 2 * ((boosted ? core::kMostPower.value : kTopDbmByMode[mode]) - dbm);
  const auto code = [top](int steps_down) {
    return static_cast<std::uint32_t>(std::max(0, top - 10 * steps_down));
  };
  if (boosted) set(MR_SUBG::PA_REG::PA_DEGEN_ON, 1);
  set(STATIC::PA_CONFIG::PA_RAMP_ENABLE, 1);
  set(STATIC::PA_CONFIG::PA_DRV_MODE, mode + 1);
  set(STATIC::PA_CONFIG::PA_LEVEL_MAX_INDEX, 7);
  namespace high = STATIC::PA_LEVEL_7_4;
  write(high::kRegister, high::PA_LEVEL7(code(0)) | high::PA_LEVEL6(code(1)) | high::PA_LEVEL5(code(2)) |
                             high::PA_LEVEL4(code(3)));
  namespace low = STATIC::PA_LEVEL_3_0;
  write(low::kRegister, low::PA_LEVEL3(code(4)) | low::PA_LEVEL2(code(5)) | low::PA_LEVEL1(code(6)) |
                            low::PA_LEVEL0(code(7)));
}

/// The values that ST puts in place of the reset ones.
void configure_front_end() {
  namespace fast = MR_SUBG::CLKREC_CTRL0;
  write(fast::kRegister, fast::CLKREC_P_GAIN_FAST(3) | fast::CLKREC_I_GAIN_FAST(8) | fast::PSTFLT_LEN(1));
  namespace slow = MR_SUBG::CLKREC_CTRL1;
  write(slow::kRegister, slow::CLKREC_P_GAIN_SLOW(5) | slow::CLKREC_I_GAIN_SLOW(12));
  set(MR_SUBG::RF_FSM7_TIMEOUT::EN_LNA_TIMER, 15);
  set(DYNAMIC_REG::VCO_CAL_CONFIG::VCO_CALIB_REQ, 1);
  set(STATIC::AS_QI_CTRL::AS_EQU_CTRL, 0);
  constexpr std::uint32_t kOffset300Khz = 0x4CD;
  write(STATIC::IF_CTRL::kRegister,
        STATIC::IF_CTRL::IF_OFFSET_DIG(kOffset300Khz) | STATIC::IF_CTRL::IF_OFFSET_ANA(kOffset300Khz));

  namespace enable = DYNAMIC_REG::RFSEQ_IRQ_ENABLE;
  write(enable::kRegister, enable::TX_DONE_E(1) | enable::RX_OK_E(1) | enable::RX_TIMEOUT_E(1) |
                               enable::RX_CRC_ERROR_E(1) | enable::COMMAND_REJECTED_E(1) |
                               enable::HW_ANA_FAILURE_E(1));
}

/// OOK at 2,000 chips a second with Manchester coding. Preamble, sync and CRC are bytes in the buffer.
void configure_for_wake_frames() {
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  write(modulation::kRegister,
        modulation::MOD_TYPE(5) | modulation::DATARATE_E(4) | modulation::DATARATE_M(1573));
  write(STATIC::PCKT_CONFIG::kRegister, 0);
  write(STATIC::PCKT_CTRL::kRegister,
        STATIC::PCKT_CTRL::CODING_SEL(3) | STATIC::PCKT_CTRL::MANCHESTER_TYPE(0));
  write(DYNAMIC_REG::PCKTLEN_CONFIG::kRegister, kWakeBytesOnAir);
}

/// 2-FSK at 38,400 bit/s, 20 kHz deviation and a 100 kHz filter; 32 bits each of preamble and sync, CRC-16.
void configure_for_packets(bool with_length) {
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  write(modulation::kRegister,
        modulation::MOD_TYPE(0) | modulation::DATARATE_E(8) | modulation::DATARATE_M(14995));
  namespace channel = DYNAMIC_REG::MOD1_CONFIG;
  write(channel::kRegister,
        channel::FDEV_E(3) | channel::FDEV_M(181) | channel::CHFLT_E(4) | channel::CHFLT_M(0));
  namespace format = STATIC::PCKT_CONFIG;
  write(format::kRegister, format::PREAMBLE_LENGTH(16) | format::SYNC_PRESENT(1) | format::SYNC_LEN(31) |
                               format::FIX_VAR_LEN(with_length ? 1 : 0) | format::CRC_MODE(2));
  write(STATIC::SYNC::kRegister, kPacketSyncWord);
  write(STATIC::CRC_INIT::kRegister, UINT32_MAX);
  write(STATIC::PCKT_CTRL::kRegister, STATIC::PCKT_CTRL::WHIT_EN(1) | STATIC::PCKT_CTRL::WHIT_INIT(0x1FF));
  write(DYNAMIC_REG::PCKTLEN_CONFIG::kRegister, kPaddedBytes);
}

void command_radio(std::uint32_t command) {
  memory_barrier();
  write(DYNAMIC_REG::COMMAND::kRegister, command);
}

}  // namespace

void MainRadio::tune(std::uint32_t carrier_hz, core::RadioSetup setup) {
  setup_ = setup;
  // The divider is four times the carrier over 48 MHz, and SYNTH_INT sits above its 20-bit fraction.
  synthesiser_ = static_cast<std::uint32_t>((std::int64_t{carrier_hz} << 20U) / 12'000'000);
}

void MainRadio::prepare(const core::RadioCommand& command) {
  using Kind = core::RadioCommand::Kind;
  const core::Dbm power = command.power.value_or(core::Dbm{setup_.power_dbm});
  MAGPIE_ASSERT(power >= core::kLeastPower && power <= core::kMostPower && command.channel < core::kChannels);
  if (window_open_) switch_off();
  window_us_ = static_cast<std::uint32_t>(std::clamp<std::int64_t>(command.window.us, 0, kLongestWindowUs));
  powered_ = clocks::hold_crystal(clocks::CrystalUser::radio);
  if (!powered_) {
    ++magpie_diagnostics.radio_failures;
    clocks::release_crystal(clocks::CrystalUser::radio);
    return;
  }
  set(RCC::APB2RSTR::MRSUBGRST, 1);
  set(RCC::APB2RSTR::MRSUBGRST, 0);
  enable_clock(RCC::APB2ENR::MRSUBGEN);
  configure_front_end();
  // A channel's 100 kHz are 2^20 / 120 steps of the synthesiser.
  write(DYNAMIC_REG::SYNTH_FREQ::kRegister, synthesiser_ + (std::uint32_t{command.channel} << 20U) / 120);
  write(STATIC::DATABUFFER0_PTR::kRegister, address_of(buffer_.data()));
  write(STATIC::DATABUFFER_SIZE::kRegister, sizeof(buffer_));

  if (command.kind == Kind::send_wake || command.kind == Kind::send_packet) configure_amplifier(power.value);
  if (command.kind == Kind::send_wake) {
    configure_for_wake_frames();
    load_wake_frame(command);
    return;
  }
  configure_for_packets(setup_.long_packets);
  if (command.kind == Kind::send_packet) load_packet(command.bytes());
  // So that no packet ends it.
  if (command.kind == Kind::sense) write(STATIC::SYNC::kRegister, ~kPacketSyncWord);
}

void MainRadio::load_wake_frame(const core::RadioCommand& command) {
  const auto payload = std::span{command.frame.bytes}.first<core::kWakeFrameBytes>();
  std::size_t size = kBitSyncBytes;
  std::fill_n(buffer_.begin(), size, 0);
  const auto append_high_byte_first = [&](std::uint16_t value) {
    buffer_[size++] = static_cast<std::uint8_t>(value >> 8U);
    buffer_[size++] = static_cast<std::uint8_t>(value);
  };
  append_high_byte_first(sync_word(command.pattern));
  for (const std::uint8_t byte : payload) buffer_[size++] = byte;
  append_high_byte_first(crc16(payload));
}

void MainRadio::load_packet(std::span<const std::uint8_t> bytes) {
  MAGPIE_ASSERT(bytes.size() <= (setup_.long_packets ? core::kLongPacketBytes : core::kPacketBytes));
  if (setup_.long_packets) {
    write(DYNAMIC_REG::PCKTLEN_CONFIG::kRegister, static_cast<std::uint32_t>(bytes.size()));
    // It may be passing on the packet that is still here.
    if (bytes.data() != buffer_.data()) std::copy(bytes.begin(), bytes.end(), buffer_.begin());
    return;
  }
  buffer_[0] = static_cast<std::uint8_t>(bytes.size());
  std::fill(std::copy(bytes.begin(), bytes.end(), buffer_.begin() + 1), buffer_.begin() + kPaddedBytes, 0);
}

void MainRadio::send() {
  if (!powered_) return;
  command_radio(kTransmit);
  since_start_.restart();
  while ((read(radio_flags::kRegister) & (radio_flags::TX_DONE_F(1) | kRadioErrors)) == 0 &&
         since_start_.elapsed_us() < kSendLimitUs) {
    power::nap(kMainRadioInterrupt);
  }
  if (!is_set(radio_flags::TX_DONE_F)) ++magpie_diagnostics.radio_failures;
  switch_off();
}

void MainRadio::open_window(std::uint32_t early_us) {
  window_us_ += early_us;
  window_open_ = true;
  since_start_.restart();
  if (powered_) receive_rest_of_window();
}

void MainRadio::receive_rest_of_window() {
  const std::uint32_t rest_us = window_us_ - std::min(window_us_, since_start_.elapsed_us());
  // The timer counts 524,288 times a second, or 34,360 in 65,536 us. Zero means no limit.
  const auto counts = static_cast<std::uint32_t>(std::uint64_t{rest_us} * 34'360 >> 16U) + 1;
  write(DYNAMIC_REG::RX_TIMER::kRegister, rest_us <= kLongestTimeoutUs ? counts : 0);
  command_radio(kReceive);
}

void MainRadio::start_sensing() {
  window_us_ = std::max(window_us_, kLevelDelayUs) + kLevelDelayUs;
  since_start_.restart();
  if (powered_) command_radio(kReceive);
}

bool MainRadio::sense(core::Dbm& strongest) {
  const std::uint32_t next_us = std::min(since_start_.elapsed_us() + kLevelDelayUs, window_us_);
  since_start_.nap_until(next_us);
  if (powered_) strongest = std::max(strongest, level_in(STATUS::RX_INDICATOR::RSSI_LEVEL_RUN));
  if (next_us == window_us_) switch_off();
  return next_us < window_us_;
}

bool MainRadio::window_ended() {
  if (!window_open_) return false;
  const std::uint32_t flags = powered_ ? read(radio_flags::kRegister) : 0;
  if ((flags & (radio_flags::RX_OK_F(1) | radio_flags::RX_TIMEOUT_F(1))) != 0) return true;
  if ((flags & kRadioErrors) != 0) {
    ++magpie_diagnostics.radio_failures;
    switch_off();
    window_open_ = true;
  } else if (radio_flags::RX_CRC_ERROR_F.of(flags) != 0) {
    strobe(radio_flags::RX_CRC_ERROR_F);
    receive_rest_of_window();
  }
  return since_start_.elapsed_us() > window_us_;
}

MainRadio::Packet MainRadio::close_window() {
  Packet packet;
  memory_barrier();
  if (powered_ && is_set(radio_flags::RX_OK_F)) {
    namespace info = STATUS::RX_INFO_REG;
    if (setup_.long_packets) {
      packet.bytes = {buffer_.data(), std::min<std::size_t>(info::RX_PCKTLEN_OUT.of(read(info::kRegister)),
                                                            core::kLongPacketBytes)};
    } else if (buffer_[0] <= core::kPacketBytes) {
      packet.bytes = {&buffer_[1], buffer_[0]};
    }
    packet.level = level_in(STATUS::RX_INDICATOR::RSSI_LEVEL_ON_SYNC);
  }
  switch_off();
  return packet;
}

void MainRadio::switch_off() {
  window_open_ = false;
  if (!powered_) return;
  constexpr std::uint32_t kFinished =
      radio_flags::TX_DONE_F(1) | radio_flags::RX_OK_F(1) | radio_flags::RX_TIMEOUT_F(1);
  if ((read(radio_flags::kRegister) & kFinished) == 0) {
    command_radio(kAbort);
    // Confirmed or not, the reset below stops it.
    static_cast<void>(wait_for(radio_flags::SABORT_DONE_F, kAbortLimitUs));
  }
  set(RCC::APB2RSTR::MRSUBGRST, 1);
  set(RCC::APB2RSTR::MRSUBGRST, 0);
  set(RCC::APB2ENR::MRSUBGEN, 0);
  clocks::release_crystal(clocks::CrystalUser::radio);
  powered_ = false;
}

}  // namespace magpie::stm32wl33
