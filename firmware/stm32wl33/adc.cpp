#include "stm32wl33/adc.h"

#include <array>

#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/power.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::adc {
namespace {

constexpr std::uint32_t kSupplyChannel = 12;
constexpr std::array<std::uint8_t, 4> kSensorChannels{5, 4, 7, 0};
constexpr std::uint32_t kFirstPositiveChannel = 4;
/// 3.6 V, on each of those.
constexpr std::uint32_t kWidestRanges = 0xCF03;
constexpr std::uint32_t kFullScaleMillivolts = 3600;
constexpr std::uint32_t kFullScaleCode = 4095;
constexpr std::uint32_t kNominalGain = 0x555;
// As ST measures the supply.
constexpr std::uint32_t kSampleEvery5Us = 4;
constexpr std::uint32_t kAverageOf128 = 7;
constexpr std::uint32_t kSettlingUs = 160;
constexpr std::uint32_t kConversionLimitUs = 1000;

/// The factory's word has the layout of COMP_1. A negative input takes the offset with its sign changed.
std::uint32_t calibration(std::uint32_t trim_address, bool negative_input) {
  namespace point = ADC::COMP_1;
  const std::uint32_t trim = read(Register{trim_address});
  if (trim == UINT32_MAX) return point::GAIN1(kNominalGain);
  const std::uint32_t offset = point::OFFSET1.of(trim);
  return point::GAIN1(trim) | point::OFFSET1(negative_input ? 0U - offset : offset);
}

void power_up(std::uint32_t channel, std::uint32_t averaging, std::uint32_t calibration_point) {
  namespace sampling = ADC::CONF;
  enable_clock(RCC::APB1ENR::ADCDIGEN);
  enable_clock(RCC::APB1ENR::ADCANAEN);
  write(sampling::kRegister, sampling::SEQUENCE(1) | sampling::SAMPLE_RATE_MSB(kSampleEvery5Us) |
                                 sampling::ADC_CONT_1V2(1) | sampling::BIT_INVERT_SN(1));
  write(ADC::DS_CONF::kRegister, ADC::DS_CONF::DS_RATIO(averaging));
  write(ADC::SWITCH::kRegister, kWidestRanges);
  set(ADC::SEQ_1::SEQ0, channel);
  write(ADC::COMP_1::kRegister, calibration_point);
  set(ADC::CTRL::ADC_ON_OFF, 1);
}

void start_conversion() {
  write(ADC::IRQ_STATUS::kRegister, ADC::IRQ_STATUS::EODS_IRQ(1) | ADC::IRQ_STATUS::EOS_IRQ(1));
  set(ADC::CTRL::START_CONV, 1);
}

core::Millivolts take_result() {
  if (!wait_for(ADC::IRQ_STATUS::EODS_IRQ, kConversionLimitUs)) power::fail(Fault::adc);
  const std::uint32_t code = read(ADC::DS_DATAOUT::DS_DATA);
  write(ADC::CTRL::kRegister, 0);
  set(RCC::APB1ENR::ADCANAEN, 0);
  set(RCC::APB1ENR::ADCDIGEN, 0);
  return {static_cast<std::uint16_t>((code * kFullScaleMillivolts + kFullScaleCode / 2) / kFullScaleCode)};
}

}  // namespace

SupplyMeasurement::SupplyMeasurement() {
  power_up(kSupplyChannel, kAverageOf128, calibration(kAdcNegativeTrim, true));
  since_power_.restart();
}

core::Millivolts SupplyMeasurement::finish() const {
  since_power_.nap_until(kSettlingUs);
  start_conversion();
  delay_us(128 * 5);
  return take_result();
}

core::Millivolts sensor_pin(std::size_t index) {
  const bool negative = kSensorChannels[index] < kFirstPositiveChannel;
  power_up(kSensorChannels[index], 0, calibration(negative ? kAdcNegativeTrim : kAdcPositiveTrim, negative));
  delay_us(kSettlingUs);
  start_conversion();
  return take_result();
}

}  // namespace magpie::stm32wl33::adc
