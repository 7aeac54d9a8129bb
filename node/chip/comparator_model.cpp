#include "chip/comparator_model.h"

#include <array>
#include <utility>

namespace magpie::chip {
namespace {

namespace comparing = COMP::CSR;

constexpr Nanos kComparatorStartUp = std::chrono::microseconds{80};
// Assumed, from the like comparator of ST's other chips. By PWRMODE, and by HYST.
constexpr std::array<Nanos, 4> kResponses{Nanos{100}, Nanos{1000}, Nanos{1000}, Nanos{5000}};
constexpr std::array<std::int32_t, 4> kHysteresisMillivolts{0, 8, 15, 27};
/// PA14, PB1 and PB2; PA13, PB0 and PB3.
constexpr std::array<unsigned, 3> kPlusPins{14, 17, 18}, kMinusPins{13, 16, 19};
constexpr std::uint32_t kHighestSupply = 6000;

}  // namespace

ComparatorModel::ComparatorModel(Bus& bus, PinModel& pins, const DacModel& dac,
                                 const std::uint32_t& supply_millivolts)
    : bus_(&bus), pins_(&pins), dac_(&dac), supply_(&supply_millivolts), response_(bus, [this] {
        compare();
      }) {
  bus.gate("COMP", RCC::APB0ENR::COMPEN);
  bus.read_only(comparing::kRegister, comparing::VALUE(1));
  bus.on_reset_if_used("COMP", [this] { take_settings(); });
  bus.on_write(comparing::kRegister, [this] {
    if (comparing::LOCK.of(bus_->previous()) != 0) return bus_->put(comparing::kRegister, bus_->previous());
    if (comparing::EN.of(bus_->previous()) == 0) response_.start(kComparatorStartUp);
    take_settings();
  });
  bus.ones_clear(SYSTEM_CTRL::INTAI_ISCR::kRegister);
  for (const Register reg : {SYSTEM_CTRL::INTAI_DTR::kRegister, SYSTEM_CTRL::INTAI_IEVR::kRegister,
                             SYSTEM_CTRL::INTAI_IER::kRegister, SYSTEM_CTRL::INTAI_ISCR::kRegister}) {
    bus.on_write(reg, [this] { flag_level(); });
  }
}

void ComparatorModel::take_settings() {
  const bool on = bus_->is_set(comparing::EN);
  const std::uint32_t mode = bus_->get(comparing::PWRMODE);
  bus_->set_active(Consumer::fast_comparator, on && mode == 0);
  bus_->set_active(Consumer::medium_comparator, on && (mode == 1 || mode == 2));
  bus_->set_active(Consumer::slow_comparator, on && mode == 3);
  if (on) return follow_inputs();
  response_.cancel();
  band_ = {};
  above_ = output_ = false;
  bus_->put(comparing::VALUE, 0);
  pins_->set_signal(PinModel::Signal::comparator, {});
}

void ComparatorModel::follow_inputs() {
  if (bus_->is_set(comparing::EN) && !response_.running())
    response_.start(kResponses[bus_->get(comparing::PWRMODE)]);
}

void ComparatorModel::follow_supply() {
  if (*supply_ >= band_.lowest && *supply_ <= band_.highest) return;
  band_ = {};
  follow_inputs();
}

Voltage ComparatorModel::minus_input() {
  const std::uint32_t choice = bus_->get(comparing::INMSEL);
  if (choice > 4) return pins_->sample(kMinusPins[choice - 5]);
  if (choice == 4) {
    bus_->doubt_unless(dac_->comparator_input().has_value(),
                       "the DAC must be on, and routed to the comparator");
    return dac_->comparator_input().value_or(Voltage{});
  }
  bus_->doubt_unless(bus_->is_set(comparing::SCALEN) && (choice == 3 || bus_->is_set(comparing::BRGEN)),
                     "the comparator's reference needs its scaler, and a part of it the bridge");
  return {.share = static_cast<std::int32_t>(choice + 1) * Voltage::kWholeSupply / 4};
}

bool ComparatorModel::above_at(std::uint32_t supply) const {
  return difference_.at(supply) + (above_ ? kHysteresisMillivolts[bus_->get(comparing::HYST)] : 0) > 0;
}

void ComparatorModel::compare() {
  const std::uint32_t choice = bus_->get(comparing::INPSEL);
  require(choice < kPlusPins.size(), "COMP CSR asks for a reserved input, which is not modelled");
  const Voltage plus = pins_->sample(kPlusPins[choice]), minus = minus_input();
  difference_ = {plus.millivolts - minus.millivolts, plus.share - minus.share};
  above_ = above_at(*supply_);

  // The difference is a straight line in the supply, so it crosses at most once.
  const auto last_before = [this](std::uint32_t changed) {
    std::uint32_t same = *supply_;
    while (same + 1 != changed && changed + 1 != same) {
      const std::uint32_t middle = (same + changed) / 2;
      (above_at(middle) == above_ ? same : changed) = middle;
    }
    return static_cast<std::uint16_t>(same);
  };
  band_ = {};
  if (above_at(0) != above_) band_.lowest = last_before(0);
  if (*supply_ < kHighestSupply && above_at(kHighestSupply) != above_)
    band_.highest = last_before(kHighestSupply);
  set_output(above_ != bus_->is_set(comparing::POLARITY));
}

void ComparatorModel::set_output(bool output) {
  Bus& bus = *bus_;
  bus.put(comparing::VALUE, output ? 1 : 0);
  pins_->set_signal(PinModel::Signal::comparator, output);
  if (std::exchange(output_, output) == output) return;
  // A polarity bit asks for the falling edge.
  if (output != bus.is_set(PWRC::IWUP::IWUP3)) bus.signal_wake_up(PWRC::IEWU::EIWL3, PWRC::IWUF::IWUF3);
  const bool wanted = bus.is_set(SYSTEM_CTRL::INTAI_IBER::COMP_IBE) ||
                      output == bus.is_set(SYSTEM_CTRL::INTAI_IEVR::COMP_IEV);
  if (wanted && !bus.is_set(SYSTEM_CTRL::INTAI_DTR::COMP_DT)) bus.put(SYSTEM_CTRL::INTAI_ISCR::COMP_ISC, 1);
  flag_level();
}

void ComparatorModel::flag_level() {
  if (bus_->is_set(SYSTEM_CTRL::INTAI_DTR::COMP_DT) &&
      output_ == bus_->is_set(SYSTEM_CTRL::INTAI_IEVR::COMP_IEV))
    bus_->put(SYSTEM_CTRL::INTAI_ISCR::COMP_ISC, 1);
}

}  // namespace magpie::chip
