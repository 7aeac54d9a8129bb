#include "chip/dac_model.h"

#include <algorithm>

namespace magpie::chip {
namespace {

namespace dac_control = DAC::CR;
enum DacTrigger : std::uint8_t { by_timer = 0, by_software = 7 };
enum DacWave : std::uint8_t { no_wave, noise_wave };

}  // namespace

DacModel::DacModel(Bus& bus, PinModel& pins) : bus_(&bus), pins_(&pins) {
  bus.gate("DAC", RCC::APB0ENR::DACEN);
  bus.ones_clear(DAC::SR::kRegister);
  bus.on_reset_if_used("DAC", [this] { publish(); });
  for (const Register reg : {dac_control::kRegister, DAC::DHR::kRegister, DAC::SR::kRegister})
    bus.on_write(reg, [this] { publish(); });
  bus.on_write(DAC::SWTRIGR::kRegister, [this] {
    if (bus_->is_set(DAC::SWTRIGR::SWTRIG) && bus_->get(dac_control::TSEL) == by_software) trigger();
    bus_->put(DAC::SWTRIGR::kRegister, 0);
  });
}

void DacModel::take_timer_trigger() {
  if (bus_->get(dac_control::TSEL) != by_timer || !bus_->is_set(dac_control::EN) ||
      !bus_->is_set(dac_control::TEN))
    return;
  if (bus_->is_set(dac_control::DMAEN)) {
    if (bus_->requested(Request::dac)) bus_->put(DAC::SR::DMAUDR, 1);
    bus_->set_request(Request::dac, true);
  }
  trigger();
}

void DacModel::trigger() {
  if (!bus_->is_set(dac_control::EN) || !bus_->is_set(dac_control::TEN)) return;
  std::uint32_t value = bus_->get(DAC::DHR::DACDHR);
  if (bus_->get(dac_control::WAVE) != no_wave) {
    const std::uint32_t peak = (2U << std::min(bus_->get(dac_control::MAMP), 5U)) - 1;
    wave_step_ %= 2 * peak;
    value += std::min(wave_step_, 2 * peak - wave_step_);
    ++wave_step_;
  }
  bus_->put(DAC::DOR::DACDOR, value);
  publish();
}

Voltage DacModel::voltage() const {
  return {.share = static_cast<std::int32_t>(bus_->get(DAC::DOR::DACDOR))};
}

std::optional<Voltage> DacModel::comparator_input() const {
  return bus_->is_set(dac_control::EN) && bus_->is_set(dac_control::CMPEN) ? std::optional{voltage()}
                                                                           : std::nullopt;
}

void DacModel::publish() {
  Bus& bus = *bus_;
  const bool on = bus.is_set(dac_control::EN), triggered = bus.is_set(dac_control::TEN);
  const std::uint32_t source = bus.get(dac_control::TSEL), wave = bus.get(dac_control::WAVE);
  require(!on || !triggered || ((source == by_timer || source == by_software) && wave != noise_wave),
          "DAC CR asks for noise or for a trigger from a pin, which is not modelled");
  if (!triggered) bus.put(DAC::DOR::DACDOR, bus.get(DAC::DHR::DACDHR));
  if (wave == no_wave) wave_step_ = 0;
  if (!bus.is_set(dac_control::DMAEN)) bus.set_request(Request::dac, false);
  bus.set_line(Line::dac, bus.is_set(DAC::SR::DMAUDR) && bus.is_set(dac_control::DMAUDRIE));
  bus.set_active(Consumer::dac, on);
  pins_->set_dac(on && bus.is_set(dac_control::BON) ? std::optional{voltage()} : std::nullopt);
}

}  // namespace magpie::chip
