#include "chip/radio_settings.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace magpie::chip {

std::int64_t carrier_of(const Bus& bus) {
  namespace synthesiser = DYNAMIC_REG::SYNTH_FREQ;
  namespace channel = DYNAMIC_REG::ADDITIONAL_CTRL;
  const std::int64_t divider = bus.get(synthesiser::SYNTH_INT) << 20U | bus.get(synthesiser::SYNTH_FRAC);
  const std::int64_t base = divider * (bus.is_set(synthesiser::BS) ? 6'000'000 : 12'000'000) >> 20U;
  return base + (std::int64_t{48'000'000} * bus.get(channel::CH_SPACING) * bus.get(channel::CH_NUM) >> 15U);
}

std::int64_t filter_width_of(const Bus& bus) {
  namespace channel = DYNAMIC_REG::MOD1_CONFIG;
  return (1'600'000 - 89'000 * std::int64_t{bus.get(channel::CHFLT_M)}) >> bus.get(channel::CHFLT_E);
}

int amplifier_level_of(const Bus& bus) {
  // What ST's driver takes each drive mode to give at the top code, below which a code is half a decibel.
  constexpr std::array<int, 4> kTopHalfDbm{20, 20, 32, 36};
  constexpr int kTopCode = 0x51;
  const std::uint32_t index = bus.get(STATIC::PA_CONFIG::PA_LEVEL_MAX_INDEX);
  const std::uint32_t codes =
      bus.get(index < 4 ? STATIC::PA_LEVEL_3_0::kRegister : STATIC::PA_LEVEL_7_4::kRegister);
  const int code = std::min(static_cast<int>(codes >> index % 4 * 8 & 0xFFU), kTopCode);
  const std::uint32_t mode = bus.get(STATIC::PA_CONFIG::PA_DRV_MODE);
  const bool boosted = mode == 3 && bus.is_set(MR_SUBG::PA_REG::PA_DEGEN_ON);
  return kTopHalfDbm[mode] + (boosted ? 4 : 0) - (kTopCode - code);
}

AirFormat format_of(const Bus& bus) {
  namespace packet = STATIC::PCKT_CONFIG;
  namespace modulation = DYNAMIC_REG::MOD0_CONFIG;
  namespace control = STATIC::PCKT_CTRL;
  constexpr std::array<std::uint32_t, 8> kCrcBits{0, 8, 16, 16, 24, 32};
  const std::uint32_t coding = bus.get(STATIC::PCKT_CTRL::CODING_SEL);
  const std::uint32_t type = bus.get(modulation::MOD_TYPE);
  const std::uint32_t exponent = bus.get(modulation::DATARATE_E);
  const bool is_802_15_4 = bus.is_set(control::PCKT_FORMAT);
  require((coding == 0 || !is_802_15_4) && type <= 5 && exponent >= 1 && exponent <= 14,
          "STATIC PCKT_CTRL or DYNAMIC_REG MOD0_CONFIG asks for a coding, modulation or rate that is not "
          "modelled");
  const std::uint32_t crc_mode = bus.get(packet::CRC_MODE);
  const bool four_levels = type == 1 || type == 3;
  const std::uint32_t sync_bits = bus.is_set(packet::SYNC_PRESENT) ? bus.get(packet::SYNC_LEN) + 1 : 0;
  return {
      .symbols_per_second = std::llround(
          std::ldexp(16e6 * (65536 + bus.get(modulation::DATARATE_M)), static_cast<int>(exponent) - 33)),
      .on_off_keyed = type == 5,
      .manchester = coding == 3 && !bus.is_set(STATIC::PCKT_CTRL::MANCHESTER_TYPE),
      .whitened = bus.is_set(STATIC::PCKT_CTRL::WHIT_EN),
      .preamble_bits = 2 * bus.get(packet::PREAMBLE_LENGTH),
      .sync_bits = sync_bits,
      .crc_bits = kCrcBits[crc_mode],
      .sync_word = sync_bits > 0 ? bus.get(STATIC::SYNC::SYNC) & UINT32_MAX << (32 - sync_bits) : 0,
      .length_bits = is_802_15_4 ? 16 : bus.get(packet::FIX_VAR_LEN) * (8 + 8 * bus.get(packet::LEN_WIDTH)),
      .four_levels = four_levels,
      .crc_mode = crc_mode,
      .crc_seed = crc_mode != 0 ? bus.get(STATIC::CRC_INIT::kRegister) : 0,
      .whitening_seed = bus.is_set(control::WHIT_EN) ? bus.get(control::WHIT_INIT) : 0,
      .bit_mapping = bus.get(control::BYTE_SWAP) | (type == 5 ? 0 : bus.get(modulation::CONST_MAP) << 1U) |
                     (coding == 3 ? bus.get(control::MANCHESTER_TYPE) << 3U : 0) |
                     (four_levels ? bus.get(control::FOUR_FSK_SYM_SWAP) << 4U |
                                        bus.get(control::FORCE_2FSK_SYNC_MODE) << 5U
                                  : 0),
      .coding = static_cast<AirFormat::Coding>(coding),
      .is_802_15_4 = is_802_15_4};
}

}  // namespace magpie::chip
