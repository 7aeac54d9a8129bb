#include "flashed/draw.h"

#include <algorithm>

namespace magpie::flashed {
namespace {

using node::EnergyUse;

/// A fifth of `cpu_power` is the same at any speed, and a processor that waits draws two fifths.
Power processor_power(Power at_full_speed, std::int64_t mhz, bool waiting) {
  constexpr auto kFull = static_cast<std::int64_t>(chip::kFastClockMhz);
  const std::int64_t running = at_full_speed.nanowatts * (kFull + 4 * mhz) / (5 * kFull);
  return {waiting ? running * 2 / 5 : running};
}

Draw::Part radio_part(chip::MainRadioModel::State state, const node::Hardware& hardware) {
  using State = chip::MainRadioModel::State;
  // The manifest's figures include the crystal, and a processor that waits at full speed.
  const Power included = kCrystalPower + processor_power(hardware.cpu_power, chip::kFastClockMhz, true);
  const auto alone = [&](Power whole) { return std::max(whole, included) - included; };
  switch (state) {
    case State::sending: return {EnergyUse::radio_tx, alone(hardware.tx_power)};
    case State::keying: return {EnergyUse::wur_tx, alone(hardware.wur_tx_power)};
    case State::receiving: return {EnergyUse::radio_rx, alone(hardware.rx_power)};
    case State::idle: break;
  }
  return {};
}

}  // namespace

Draw draw_of(const chip::BoardModel& board, const node::Hardware& hardware, bool polling) {
  using State = chip::BoardModel::State;
  if (board.state() == State::off || board.state() == State::deepstop) return {};
  const bool waiting = board.state() == State::napping;
  Draw draw{.processor{polling ? EnergyUse::sleep : EnergyUse::cpu,
                       processor_power(hardware.cpu_power, board.oscillators.clock_mhz(), waiting)},
            .radio = radio_part(board.radio.state(), hardware)};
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
