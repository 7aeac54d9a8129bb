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

}  // namespace

AdcModel::AdcModel(Bus& bus, Cortex& cortex) : bus_(bus), settling_(bus), conversion_(bus) {
  std::memcpy(cortex.memory(kAdcNegativeTrim, 4).data(), &kNegativeInputGain, 4);
  std::memcpy(cortex.memory(kAdcPositiveTrim, 4).data(), &kPositiveInputGain, 4);
  bus.gate("ADC", RCC::APB1ENR::ADCDIGEN);
  bus.ones_clear(ADC::IRQ_STATUS::kRegister);
  bus.on_reset("ADC", [this] {
    conversion_.cancel();
    on_ = false;
  });
  bus.on_write(ADC::CTRL::kRegister, [this] {
    if (!std::exchange(on_, bus_.is_set(ADC::CTRL::ADC_ON_OFF)))
      settling_.start(std::chrono::microseconds{160}, [] {});
    if (bus_.is_set(ADC::CTRL::START_CONV)) convert();
  });
}

void AdcModel::convert() {
  require(on_ && !settling_.running() && bus_.is_set(RCC::APB1ENR::ADCANAEN),
          "the ADC must be on and settled");
  const bool supply = bus_.get(ADC::SEQ_1::SEQ0) == 12;
  if (supply) {
    require(bus_.is_set(ADC::CONF::BIT_INVERT_SN),
            "the supply is on a negative input, which must be inverted");
  } else {
    require(bus_.get(ADC::SEQ_1::SEQ0) == 5 && bus_.get(ADC::SWITCH::SE_VIN_5) == 3 &&
                bus_.get(GPIOB::MODER::MODE1) == 3 && (bus_.get(PWRC::PUCRB::PUB) & 2U) == 0,
            "only the supply, and PB1 as a bare analog pin in the 3.6 V range, are modelled");
  }
  const std::uint64_t millivolts = supply ? supply_millivolts : sensor_millivolts;
  const std::uint64_t scale = std::uint64_t{3600} * (supply ? kNegativeInputGain : kPositiveInputGain);
  const std::uint64_t code = (millivolts * 4095 * bus_.get(ADC::COMP_1::GAIN1) + scale / 2) / scale;
  bus_.put(ADC::CTRL::START_CONV, 0);
  conversion_.start(std::chrono::microseconds{5}, [this, code] {
    bus_.put(ADC::DS_DATAOUT::DS_DATA, static_cast<std::uint32_t>(std::min<std::uint64_t>(code, 4095)));
    bus_.put(ADC::IRQ_STATUS::EODS_IRQ, 1);
    bus_.put(ADC::IRQ_STATUS::EOS_IRQ, 1);
  });
}

}  // namespace magpie::chip
