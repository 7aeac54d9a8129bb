#include "chip/adc_model.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

/// Four negative inputs, four positive ones and their four differences come before these.
constexpr std::uint32_t kSupplyInput = 12, kThermometerInput = 13;
constexpr std::uint32_t kSensorInput = 5;
constexpr std::array<std::uint32_t, core::FurtherValues::kMost> kFurtherSensorInputs{4, 7, 0};
/// PB3, PB1, PA3 and PB5 are the positive inputs. The negative ones are assumed to be their neighbours.
constexpr std::array<unsigned, 8> kInputPins{18, 16, 2, 20, 19, 17, 3, 21};

enum InputKind : std::uint8_t { negative_input, positive_input, differential_input };
InputKind kind_of(std::uint32_t input) {
  return static_cast<InputKind>(input < kSupplyInput ? input / 4 : input - kSupplyInput);
}

/// By range and kind: the gains at which this part reads true, within 2 % of 0xFFF, 0x7FF and 0x555.
constexpr std::array<std::array<std::uint32_t, 3>, 3> kTrueGains{
    {{0xFD0, 0xFB0, 0xFE0}, {0x828, 0x7D6, 0x810}, {0x570, 0x53A, 0x560}}};
/// Three words for each range: for a difference, a negative input and a positive one.
constexpr std::uint32_t kAdcTrims = 0x10001E00;
/// The chip is always at 25 C. The factory's two words say that it gave 2,500 counts at 30 C, and a count is
/// 0.1 C.
constexpr std::uint32_t kThermometerTrims = 0x10001E5C;
constexpr std::array<std::uint32_t, 2> kThermometerWords{300, 2500};
constexpr std::int32_t kThermometerMillivolts = 718;

}  // namespace

AdcModel::AdcModel(Bus& bus, Cortex& cortex, PinModel& pins)
    : bus_(&bus), pins_(&pins), conversion_(bus, [this] { finish(); }) {
  for (std::uint32_t range = 0; range < kTrueGains.size(); ++range) {
    const std::array words{kTrueGains[range][differential_input], kTrueGains[range][negative_input],
                           kTrueGains[range][positive_input]};
    std::memcpy(cortex.memory(kAdcTrims + 12 * range, 12).data(), words.data(), 12);
  }
  std::memcpy(cortex.memory(kThermometerTrims, 8).data(), kThermometerWords.data(), 8);
  bus.gate("ADC", RCC::APB1ENR::ADCDIGEN);
  bus.ones_clear(ADC::IRQ_STATUS::kRegister);
  for (const Register reg :
       {ADC::IRQ_ENABLE::kRegister, ADC::IRQ_STATUS::kRegister, ADC::SEQ_1::kRegister, ADC::CONF::kRegister})
    bus.on_write(reg, [this] { publish(); });
  bus.on_reset("ADC", [this] {
    conversion_.cancel();
    on_ = unread_ = false;
    publish();
  });
  bus.on_write(ADC::CTRL::kRegister, [this] { take_control(); });
  bus.derive(ADC::DS_DATAOUT::kRegister, [this] {
    unread_ = false;
    publish();
  });
}

bool AdcModel::sensing() const { return on_ && bus_->get(ADC::SEQ_1::SEQ0) == kSensorInput; }

void AdcModel::take_control() {
  Bus& bus = *bus_;
  if (!std::exchange(on_, bus.is_set(ADC::CTRL::ADC_ON_OFF))) {
    settled_at_ = bus.now() + std::chrono::microseconds{160};
    unread_ = false;
  }
  if (!on_ || bus.is_set(ADC::CTRL::STOP_OP_MODE)) conversion_.cancel();
  if (bus.is_set(ADC::CTRL::START_CONV)) {
    // ST's driver does not wait for it to settle, so only the port is held to that.
    bus.doubt_unless(
        on_ && (bus.now() >= settled_at_ || !bus.port_only) && bus.is_set(RCC::APB1ENR::ADCANAEN),
        "the ADC must be on and settled");
    step_ = 0;
    start();
  }
  bus.put(ADC::CTRL::START_CONV, 0);
  bus.put(ADC::CTRL::STOP_OP_MODE, 0);
}

Voltage AdcModel::voltage_of(std::uint32_t single_input) {
  const unsigned pin = kInputPins[single_input];
  if (single_input == kSensorInput && !pins_->driven_voltage(pin))
    return {static_cast<std::int32_t>(sensor_signal ? sensor_signal(bus_->now()) : sensor_millivolts)};
  for (std::size_t index = 0; index < further_millivolts.count; ++index) {
    if (single_input == kFurtherSensorInputs.at(index) && !pins_->driven_voltage(pin))
      return {further_millivolts.values.at(index)};
  }
  return pins_->sample(pin);
}

core::FurtherValues AdcModel::further_values() {
  core::FurtherValues further = further_millivolts;
  for (std::size_t index = 0; index < further.count; ++index) {
    further.values.at(index) =
        static_cast<std::uint16_t>(voltage_of(kFurtherSensorInputs.at(index)).at(supply_millivolts));
  }
  return further;
}

void AdcModel::start() {
  namespace sampling = ADC::CONF;
  Bus& bus = *bus_;
  const std::int64_t cycles = 16 + 16 * bus.get(sampling::SAMPLE_RATE_MSB) +
                              4 * bus.get(sampling::SAMPLE_RATE) + bus.get(sampling::SAMPLE_RATE_LSB);
  const std::int64_t samples = 1 << bus.get(ADC::DS_CONF::DS_RATIO);
  input_ = bus.get(ADC::SEQ_1::kRegister + step_ / 8) >> step_ % 8 * 4 & 0xFU;
  require(input_ <= kThermometerInput, "ADC SEQ_1 asks for a reserved input, which is not modelled");
  if (input_ == kSupplyInput) {
    bus.doubt_unless(bus.is_set(sampling::BIT_INVERT_SN),
                     "the supply's input is negative, and must be inverted");
    bus.doubt_unless(cycles >= 80 && samples == 128 && bus.is_set(sampling::ADC_CONT_1V2),
                     "the supply must be sampled slowly, and averaged over 128 samples");
  } else if (input_ == kSensorInput) {
    bus.doubt_unless(bus.get(GPIOB::MODER::MODE1) == 3 && (bus.get(PWRC::PUCRB::PUB) & 2U) == 0,
                     "PB1 must be an analog pin without a pull-up");
  }
  // A stream of conversions of a fixed voltage has no need to ask for the supply's.
  needs_supply_ = input_ >= kInputPins.size() || !bus.is_set(sampling::CONT) || voltage_of(input_).share != 0;
  conversion_.start(Nanos{cycles * samples * 1000 / 16});
}

std::uint32_t AdcModel::range() const {
  if (input_ >= kSupplyInput) return input_ == kSupplyInput ? 2 : 0;
  const std::uint32_t choice = bus_->get(ADC::SWITCH::kRegister) >> input_ % 8 * 2 & 3U;
  require(choice != 1, "ADC SWITCH asks for a reserved range, which is not modelled");
  return choice == 0 ? 0 : choice - 1;
}

std::uint32_t AdcModel::code_of(std::int64_t millivolts) const {
  namespace point = ADC::COMP_1;
  const InputKind kind = kind_of(input_);
  const std::uint32_t choice = bus_->get(ADC::COMP_SEL::kRegister) >> (range() * 3 + kind) * 2 & 3U;
  const std::uint32_t calibration = bus_->get(point::kRegister + choice);
  const std::uint32_t extra_bits = std::min(bus_->get(ADC::DS_CONF::DS_WIDTH), 4U);
  const std::int64_t full_scale = 4095 << extra_bits;
  // A difference spans the range either side of the middle code.
  const bool differential = kind == differential_input;
  const std::int64_t scale =
      std::int64_t{differential ? 2400 : 1200} * (range() + 1) * kTrueGains[range()][kind];
  const std::int64_t offset =
      static_cast<std::int8_t>(point::OFFSET1.of(calibration)) * (std::int64_t{1} << extra_bits);
  const std::int64_t code =
      std::clamp<std::int64_t>((millivolts * full_scale * point::GAIN1.of(calibration) +
                                (differential ? full_scale * scale / 2 : 0) + scale / 2) /
                                       scale +
                                   offset,
                               0, full_scale);
  const bool inverted = differential ? bus_->is_set(ADC::CONF::BIT_INVERT_DIFF)
                                     : kind == negative_input && !bus_->is_set(ADC::CONF::BIT_INVERT_SN);
  return static_cast<std::uint32_t>(inverted ? full_scale - code : code);
}

void AdcModel::finish() {
  Bus& bus = *bus_;
  const auto millivolts_of = [this](std::uint32_t input) { return voltage_of(input).at(supply_millivolts); };
  std::int32_t millivolts = kThermometerMillivolts;
  if (input_ == kSupplyInput) {
    millivolts = static_cast<std::int32_t>(measured_millivolts = supply_millivolts);
  } else if (input_ < kInputPins.size()) {
    millivolts = millivolts_of(input_);
  } else if (input_ < kSupplyInput) {
    millivolts = millivolts_of(input_ - 4) - millivolts_of(input_ - 8);
  }
  store(code_of(millivolts));
  const bool continuous = bus.is_set(ADC::CONF::CONT);
  if (input_ == kSensorInput && !continuous)
    bus.notices.emplace_back(notice::Sensed{static_cast<std::uint16_t>(millivolts)});

  const bool last = !bus.is_set(ADC::CONF::SEQUENCE) || step_ >= bus.get(ADC::CONF::SEQ_LEN);
  if (last) bus.put(ADC::IRQ_STATUS::EOS_IRQ, 1);
  step_ = last ? 0 : step_ + 1;
  if (!last || continuous) start();
  publish();
}

void AdcModel::store(std::uint32_t code) {
  namespace flags = ADC::IRQ_STATUS;
  Bus& bus = *bus_;
  const bool overrun = std::exchange(unread_, true);
  if (!overrun || bus.is_set(ADC::CONF::OVR_DS_CFG)) bus.put(ADC::DS_DATAOUT::DS_DATA, code);
  // The watchdog's bit for each input.
  constexpr std::array<std::uint32_t, 14> kGuards{0x1,   0x2,   0x4,   0x8,   0x100, 0x200, 0x400,
                                                  0x800, 0x101, 0x202, 0x404, 0x808, 0x20,  0x2000};
  const std::uint32_t short_code = code >> std::min(bus.get(ADC::DS_CONF::DS_WIDTH), 4U);
  const bool outside = (bus.get(ADC::WD_CONF::AWD_CHX) & kGuards[input_]) != 0 &&
                       (short_code < bus.get(ADC::WD_TH::WD_LT) || short_code > bus.get(ADC::WD_TH::WD_HT));
  bus.put(flags::kRegister, bus.get(flags::kRegister) | flags::EOC_IRQ(1) | flags::EODS_IRQ(1) |
                                flags::OVR_DS_IRQ(overrun) | flags::AWD_IRQ(outside));
}

void AdcModel::publish() {
  bus_->set_line(Line::adc,
                 (bus_->get(ADC::IRQ_STATUS::kRegister) & bus_->get(ADC::IRQ_ENABLE::kRegister)) != 0);
  bus_->set_request(Request::adc, unread_ && bus_->is_set(ADC::CONF::DMA_DS_ENA));
}

}  // namespace magpie::chip
