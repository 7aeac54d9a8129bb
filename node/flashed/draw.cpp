#include "flashed/draw.h"

#include <algorithm>
#include <bit>

namespace magpie::flashed {
namespace {

using node::EnergyUse;

/// A fifth of `cpu_power` is the same at any speed, and a processor that waits draws two fifths.
Power processor_power(Power at_full_speed, std::int64_t mhz, bool waiting) {
  constexpr auto kFull = static_cast<std::int64_t>(chip::kFastClockMhz);
  const std::int64_t running = at_full_speed.nanowatts * (kFull + 4 * mhz) / (5 * kFull);
  return {waiting ? running * 2 / 5 : running};
}

/// All assumed, at 3 V.
Power peripherals_power(std::uint32_t consumers, std::int64_t mhz) {
  struct Figure {
    std::int64_t nanowatts = 0, for_each_mhz = 0;
  };
  static constexpr auto kByConsumer = std::to_array<Figure>({
      {900},       // RTC
      {0, 9'000},  // TIM2
      {0, 6'000},  // TIM16
      {0, 6'000},  // DMA
      {0, 9'000},  // AES
      {1'500},     // LPUART
      {150'000},   // SPI1
      {150'000},   // SPI3
      {3'000},     // The voltage detector
      {210'000},   // The comparator: fast,
      {15'000},    // medium
      {1'200},     // and slow
      {30'000},    // DAC
  });
  static_assert(kByConsumer.size() == static_cast<std::size_t>(chip::Consumer::dac) + 1);
  Power sum;
  for (; consumers != 0; consumers &= consumers - 1) {
    const Figure& figure = kByConsumer[std::countr_zero(consumers)];
    sum = sum + Power{figure.nanowatts + figure.for_each_mhz * mhz};
  }
  return sum;
}

Draw::Part radio_part(const chip::MainRadioModel& radio, const node::Hardware& hardware) {
  using State = chip::MainRadioModel::State;
  // The manifest's figures include the crystal, and a processor that waits at full speed.
  const Power included = kCrystalPower + processor_power(hardware.cpu_power, chip::kFastClockMhz, true);
  const auto alone = [&](Power whole) { return std::max(whole, included) - included; };
  const auto power = [&] { return node::HalfDbm{static_cast<std::int16_t>(radio.level())}; };
  switch (radio.state()) {
    case State::sending: return {EnergyUse::radio_tx, alone(node::draw_at(hardware.tx_power, power()))};
    case State::keying: return {EnergyUse::wur_tx, alone(node::draw_at(hardware.wur_tx_power, power()))};
    case State::receiving: return {EnergyUse::radio_rx, alone(hardware.rx_power)};
    case State::idle: break;
  }
  return {};
}

}  // namespace

Draw draw_of(const chip::BoardModel& board, const node::Hardware& hardware, bool polling) {
  using State = chip::BoardModel::State;
  if (board.state() == State::off) return {};
  // Whatever watches the supply also draws from it.
  const std::uint32_t consumers = board.bus.consumers();
  const Power peripherals = peripherals_power(consumers, board.oscillators.clock_mhz());
  const chip::SupplyBand band = consumers != 0 ? board.supply_band() : chip::SupplyBand{};
  if (board.state() == State::deepstop) return {.processor{EnergyUse::sleep, peripherals}, .band = band};
  const bool waiting = board.state() == State::napping;
  Draw draw{
      .processor{polling ? EnergyUse::sleep : EnergyUse::cpu,
                 processor_power(hardware.cpu_power, board.oscillators.clock_mhz(), waiting) + peripherals},
      .radio = radio_part(board.radio, hardware),
      .band = band};
  Draw::Part& processor = draw.processor;
  if (board.adc.on()) processor.power = processor.power + kAdcPower;
  if (board.flash.busy()) processor.power = processor.power + kFlashWritePower;
  if (board.oscillators.crystal_on()) {
    Power& payer = board.radio.busy() ? draw.radio.power : processor.power;
    payer = payer + kCrystalPower;
  }

  if (board.flash.busy() || board.clock.writing_ram()) {
    processor.use = EnergyUse::storage;
  } else if (board.adc.sensing()) {
    processor.use = EnergyUse::sensor;
  } else if (waiting && board.radio.busy()) {
    processor.use = draw.radio.use;
  }
  return draw;
}

}  // namespace magpie::flashed
