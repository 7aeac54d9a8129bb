#include "chip/adc_model.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

/// The gains at which this part reads true: 2 % either side of the nominal 0x555.
constexpr std::uint32_t kNegativeInputGain = 0x570;
constexpr std::uint32_t kPositiveInputGain = 0x53A;
constexpr std::uint32_t kSupplyInput = 12, kSensorInput = 5;

}  // namespace

AdcModel::AdcModel(Bus& bus, Cortex& cortex)
    : bus_(&bus), conversion_(bus, [this] { finish(converts_supply_); }) {
  std::memcpy(cortex.memory(kAdcNegativeTrim, 4).data(), &kNegativeInputGain, 4);
  std::memcpy(cortex.memory(kAdcPositiveTrim, 4).data(), &kPositiveInputGain, 4);
  bus.gate("ADC", RCC::APB1ENR::ADCDIGEN);
  bus.ones_clear(ADC::IRQ_STATUS::kRegister);
  bus.leave_out(ADC::CONF::kRegister,
                ADC::CONF::CONT(1) | ADC::CONF::SEQ_LEN.mask() | ADC::CONF::DMA_DS_ENA(1),
                "more than one conversion at a time");
  for (const Register reg : {ADC::IRQ_ENABLE::kRegister, ADC::SEQ_1::kRegister}) bus.on_write(reg, [] {});
  bus.on_reset("ADC", [this] {
    conversion_.cancel();
    on_ = false;
  });
  bus.on_write(ADC::CTRL::kRegister, [this] {
    if (!std::exchange(on_, bus_->is_set(ADC::CTRL::ADC_ON_OFF)))
      settled_at_ = bus_->now() + std::chrono::microseconds{160};
    if (!on_) conversion_.cancel();
    if (bus_->is_set(ADC::CTRL::START_CONV)) start();
  });
}

bool AdcModel::sensing() const { return on_ && bus_->get(ADC::SEQ_1::SEQ0) == kSensorInput; }

void AdcModel::start() {
  Bus& bus = *bus_;
  bus.doubt_unless(on_ && bus.now() >= settled_at_ && bus.is_set(RCC::APB1ENR::ADCANAEN),
                   "the ADC must be on and settled");
  const std::int64_t cycles =
      16 + 16 * bus.get(ADC::CONF::SAMPLE_RATE_MSB) + 4 * bus.get(ADC::CONF::SAMPLE_RATE);
  const std::int64_t samples = 1 << bus.get(ADC::DS_CONF::DS_RATIO);
  const bool supply = bus.get(ADC::SEQ_1::SEQ0) == kSupplyInput;
  if (supply) {
    bus.doubt_unless(bus.is_set(ADC::CONF::BIT_INVERT_SN),
                     "the supply's input is negative, and must be inverted");
    bus.doubt_unless(cycles >= 80 && samples == 128 && bus.is_set(ADC::CONF::ADC_CONT_1V2),
                     "the supply must be sampled slowly, and averaged over 128 samples");
  } else {
    require(
        bus.get(ADC::SEQ_1::SEQ0) == kSensorInput && bus.get(ADC::SWITCH::SE_VIN_5) == 3,
        "ADC SEQ_1 asks for an input that is not modelled: only the supply is, and PB1 in the 3.6 V range");
    bus.doubt_unless(bus.get(GPIOB::MODER::MODE1) == 3 && (bus.get(PWRC::PUCRB::PUB) & 2U) == 0,
                     "PB1 must be an analog pin without a pull-up");
  }
  bus.put(ADC::CTRL::START_CONV, 0);
  converts_supply_ = supply;
  conversion_.start(Nanos{cycles * samples * 1000 / 16});
}

void AdcModel::finish(bool supply) {
  const std::uint64_t millivolts = supply ? supply_millivolts : sensor_millivolts;
  const std::uint64_t full_scale = 4095U << std::min(bus_->get(ADC::DS_CONF::DS_WIDTH), 4U);
  const std::uint64_t scale = std::uint64_t{3600} * (supply ? kNegativeInputGain : kPositiveInputGain);
  const std::uint64_t code = (millivolts * full_scale * bus_->get(ADC::COMP_1::GAIN1) + scale / 2) / scale;
  bus_->put(ADC::DS_DATAOUT::DS_DATA, static_cast<std::uint32_t>(std::min(code, full_scale)));
  for (const Field flag : {ADC::IRQ_STATUS::EOC_IRQ, ADC::IRQ_STATUS::EODS_IRQ, ADC::IRQ_STATUS::EOS_IRQ})
    bus_->put(flag, 1);
  if (supply) {
    measured_millivolts = supply_millivolts;
  } else {
    bus_->notices.emplace_back(notice::Sensed{static_cast<std::uint16_t>(millivolts)});
  }
}

}  // namespace magpie::chip
