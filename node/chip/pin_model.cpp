#include "chip/pin_model.h"

#include <fmt/core.h>

#include <bit>
#include <utility>

namespace magpie::chip {
namespace {

/// By Signal. The comparator's is the one pin that ST's examples show.
constexpr std::array<Route, 6> kSignalRoutes{{{port_a({2, 4, 6, 12}) | port_b({11}), 4},
                                              {port_a({3, 5, 7}) | port_b({10}), 4},
                                              {port_a({0, 8}) | port_b({6, 12}), 4},
                                              {port_a({1, 9}) | port_b({3, 8, 13}), 4},
                                              {port_a({2}) | port_b({0}), 2},
                                              {port_a({4}), 2}}};
/// Assumed: half of 3 V.
constexpr std::int32_t kHighMillivolts = 1500;

/// A register with two bits for each pin, of both ports.
std::uint64_t pairs_of(const Bus& bus, Register of_port_a, Register of_port_b) {
  return bus.get(of_port_a) | std::uint64_t{bus.get(of_port_b)} << 32U;
}

/// The pins whose pair of bits has this value.
std::uint32_t pins_with(std::uint64_t pairs, unsigned value) {
  constexpr std::uint64_t kLowBits = 0x5555555555555555;
  const std::uint64_t equal = ~(pairs ^ kLowBits * value);
  std::uint64_t set = equal & equal >> 1U & kLowBits;
  set = (set | set >> 1U) & 0x3333333333333333U;
  set = (set | set >> 2U) & 0x0F0F0F0F0F0F0F0FU;
  set = (set | set >> 4U) & 0x00FF00FF00FF00FFU;
  set = (set | set >> 8U) & 0x0000FFFF0000FFFFU;
  return static_cast<std::uint32_t>(set | set >> 16U);
}

std::uint32_t halves_of(const Bus& bus, Register of_port_a, Register of_port_b) {
  return (bus.get(of_port_a) & 0xFFFFU) | bus.get(of_port_b) << 16U;
}

void set_bit(std::uint32_t& set, unsigned bit, bool present) {
  set = (set & ~(1U << bit)) | static_cast<std::uint32_t>(present) << bit;
}

}  // namespace

PinModel::PinModel(Bus& bus, std::uint32_t traced, Listeners listeners)
    : bus_(&bus), traced_(traced), listeners_(std::move(listeners)) {
  bus.gate("GPIOA", RCC::AHBENR::GPIOAEN);
  bus.gate("GPIOB", RCC::AHBENR::GPIOBEN);
  bus.gate("SYSTEM_CTRL", RCC::APB0ENR::SYSCFGEN);
  model_port(GPIOA::MODER::kRegister, 0);
  model_port(GPIOB::MODER::kRegister, 16);
  for (const char* block : {"GPIOA", "GPIOB"}) bus.on_reset_if_used(block, [this] { take_settings(); });
  for (const Register pulls : {PWRC::PDCRA::kRegister, PWRC::PDCRB::kRegister, PWRC::CR1::kRegister})
    bus.watch(pulls, UINT32_MAX, [this] { refresh(false); });
  bus.watch(PWRC::CR2::kRegister, PWRC::CR2::GPIORET(1), [this] {
    if (std::exchange(holding_, false)) take_settings();
  });
  bus.ones_clear(SYSTEM_CTRL::IO_ISCR::kRegister);
  for (const Register reg : {SYSTEM_CTRL::IO_DTR::kRegister, SYSTEM_CTRL::IO_IEVR::kRegister,
                             SYSTEM_CTRL::IO_IER::kRegister, SYSTEM_CTRL::IO_ISCR::kRegister}) {
    bus.on_write(reg, [this] {
      if (signals_on_ != 0) listeners_.before_look();
      flag_levels();
    });
  }
}

void PinModel::model_port(Register modes, unsigned first_pin) {
  const Instance port(*bus_, GPIOA::MODER::kRegister, modes);
  const Register input = port.at(GPIOA::IDR::kRegister), output = port.at(GPIOA::ODR::kRegister);
  bus_->derive(input, [=, this] {
    if (signals_on_ != 0) listeners_.before_look();
    bus_->put(input, high_ >> first_pin & 0xFFFFU);
  });
  for (const Register reg : {GPIOA::MODER::kRegister, GPIOA::OTYPER::kRegister, GPIOA::PUPDR::kRegister,
                             GPIOA::ODR::kRegister, GPIOA::AFRL::kRegister, GPIOA::AFRH::kRegister}) {
    bus_->watch(port.at(reg), UINT32_MAX, [this] { take_settings(); });
  }
  const auto on_strobe = [&](Register strobe, unsigned shift) {
    bus_->on_write(strobe, [=, this] {
      // As in BSRR: the low half sets pins, and the high half resets them.
      const std::uint32_t word = bus_->get(strobe) << shift;
      bus_->put(output, (bus_->get(output) & ~(word >> 16U)) | (word & 0xFFFFU));
      bus_->put(strobe, 0);
      take_settings();
    });
  };
  on_strobe(port.at(GPIOA::BSRR::kRegister), 0);
  on_strobe(port.at(GPIOA::BRR::kRegister), 16);
}

std::uint32_t PinModel::open_drain() const {
  return halves_of(*bus_, GPIOA::OTYPER::kRegister, GPIOB::OTYPER::kRegister);
}

std::uint32_t PinModel::routed(Route route) const {
  std::uint32_t given = 0;
  for (std::uint32_t rest = route.pins & alternate_; rest != 0; rest &= rest - 1) {
    const auto pin = static_cast<unsigned>(std::countr_zero(rest));
    if ((functions_[pin / 8] >> pin % 8 * 4 & 0xFU) == route.function) given |= 1U << pin;
  }
  return given;
}

std::uint32_t PinModel::routed(Signal signal) const {
  return routed(kSignalRoutes[static_cast<std::size_t>(signal)]);
}

bool PinModel::heeded(Signal signal) const {
  const std::uint32_t pins = traced_ | bus_->get(SYSTEM_CTRL::IO_IER::kRegister);
  return (kSignalRoutes[static_cast<std::size_t>(signal)].pins & pins) != 0;
}

void PinModel::take_settings() {
  if (holding_) return;
  const Bus& bus = *bus_;
  const std::uint64_t modes = pairs_of(bus, GPIOA::MODER::kRegister, GPIOB::MODER::kRegister);
  alternate_ = pins_with(modes, 2);
  functions_ = {bus.get(GPIOA::AFRL::kRegister), bus.get(GPIOA::AFRH::kRegister),
                bus.get(GPIOB::AFRL::kRegister), bus.get(GPIOB::AFRH::kRegister)};
  std::uint32_t outputs = pins_with(modes, 1);
  std::uint32_t levels = outputs & halves_of(bus, GPIOA::ODR::kRegister, GPIOB::ODR::kRegister);
  for (std::uint32_t rest = signals_on_; rest != 0; rest &= rest - 1) {
    const int signal = std::countr_zero(rest);
    const std::uint32_t pins = routed(static_cast<Signal>(signal));
    outputs |= pins;
    if ((signals_high_ >> signal & 1U) != 0) levels |= pins;
  }
  own_low_ = outputs & ~levels;
  own_high_ = levels & ~open_drain();
  refresh(false);
}

std::uint32_t PinModel::pulled_down() const {
  if (bus_->is_set(PWRC::CR1::APC)) return halves_of(*bus_, PWRC::PDCRA::kRegister, PWRC::PDCRB::kRegister);
  return pins_with(pairs_of(*bus_, GPIOA::PUPDR::kRegister, GPIOB::PUPDR::kRegister), 2);
}

void PinModel::refresh(bool from_outside) {
  // A pin that floats is taken to read high.
  const std::uint32_t passive = (~pulled_down() & ~driven_) | driven_high_;
  const std::uint32_t high = (passive | own_high_) & ~(own_low_ | held_[0] | held_[1] | held_[2]);
  const std::uint32_t changed = std::exchange(high_, high) ^ high;
  if (changed == 0) return;
  flag_edges(from_outside ? changed : changed & bus_->get(SYSTEM_CTRL::IO_IER::kRegister));
  trace(changed);
  listeners_.on_levels(changed);
}

void PinModel::trace(std::uint32_t pins) {
  for (std::uint32_t rest = pins & traced_; rest != 0; rest &= rest - 1) {
    const auto pin = static_cast<unsigned>(std::countr_zero(rest));
    bus_->notices.emplace_back(notice::PinChanged{pin, (high_ >> pin & 1U) != 0});
  }
}

void PinModel::flag_levels() {
  const std::uint32_t matching = ~high_ ^ bus_->get(SYSTEM_CTRL::IO_IEVR::kRegister);
  const Register flags = SYSTEM_CTRL::IO_ISCR::kRegister;
  bus_->put(flags, bus_->get(flags) | (matching & bus_->get(SYSTEM_CTRL::IO_DTR::kRegister)));
}

void PinModel::flag_edges(std::uint32_t changed) {
  if (changed == 0) return;
  bus_->stir();
  const auto raise = [this](Register flags, std::uint32_t bits) {
    bus_->put(flags, bus_->get(flags) | bits);
  };
  const std::uint32_t low = ~high_;
  if (deepstop_) {
    // A polarity bit asks for the falling edge.
    const auto wake = [&](unsigned first_pin, Register enabled, Register polarity, Register flags) {
      raise(flags, changed >> first_pin & bus_->get(enabled) & ~(low >> first_pin ^ bus_->get(polarity)));
    };
    wake(0, PWRC::EWUA::kRegister, PWRC::WUPA::kRegister, PWRC::WUFA::kRegister);
    wake(16, PWRC::EWUB::kRegister, PWRC::WUPB::kRegister, PWRC::WUFB::kRegister);
    return;
  }
  const std::uint32_t wanted =
      bus_->get(SYSTEM_CTRL::IO_IBER::kRegister) | (low ^ bus_->get(SYSTEM_CTRL::IO_IEVR::kRegister));
  raise(SYSTEM_CTRL::IO_ISCR::kRegister, changed & wanted & ~bus_->get(SYSTEM_CTRL::IO_DTR::kRegister));
  flag_levels();
}

void PinModel::pull_low(Driver driver, std::uint32_t pins) {
  if (std::exchange(held_[static_cast<std::size_t>(driver)], pins) != pins) refresh(true);
}

void PinModel::drive(unsigned pin, std::optional<Voltage> voltage) {
  outside_[pin] = voltage.value_or(Voltage{});
  set_bit(driven_, pin, voltage.has_value());
  set_bit(driven_high_, pin, outside_[pin].share != 0 || outside_[pin].millivolts >= kHighMillivolts);
  refresh(true);
  listeners_.on_voltages();
}

void PinModel::set_signal(Signal signal, std::optional<bool> level) {
  const std::pair before{signals_on_, signals_high_};
  set_bit(signals_on_, static_cast<unsigned>(signal), level.has_value());
  set_bit(signals_high_, static_cast<unsigned>(signal), level.value_or(false));
  if (before != std::pair{signals_on_, signals_high_}) take_settings();
}

void PinModel::set_dac(std::optional<Voltage> voltage) {
  dac_ = voltage;
  listeners_.on_voltages();
}

void PinModel::enter_deepstop() {
  deepstop_ = true;
  holding_ = bus_->is_set(PWRC::CR2::GPIORET);
}

void PinModel::pulse(std::uint32_t pins) {
  if (!deepstop_) return;
  const auto wake = [this](std::uint32_t of_port, Register enabled, Register flags) {
    bus_->put(flags, bus_->get(flags) | (of_port & bus_->get(enabled)));
  };
  wake(pins & 0xFFFFU, PWRC::EWUA::kRegister, PWRC::WUFA::kRegister);
  wake(pins >> 16U, PWRC::EWUB::kRegister, PWRC::WUFB::kRegister);
}

void PinModel::restart() {
  deepstop_ = holding_ = false;
  const std::uint32_t before = high_;
  take_settings();
  // A trace starts from each pin's level.
  trace(~(before ^ high_));
}

std::optional<Voltage> PinModel::driven_voltage(unsigned pin) const {
  const auto in = [pin](std::uint32_t set) { return (set >> pin & 1U) != 0; };
  if (in(own_low_ | held_[0] | held_[1] | held_[2])) return Voltage{};
  if (in(own_high_)) return Voltage{.share = Voltage::kWholeSupply};
  if (pin == kDacPin && dac_) return dac_;
  return in(driven_) ? std::optional{outside_[pin]} : std::nullopt;
}

Voltage PinModel::sample(unsigned pin) {
  if (const auto voltage = driven_voltage(pin)) return *voltage;
  bus_->doubt_unless(false,
                     fmt::format("nothing drives the analog input {}, which reads 0 V", pin_name(pin)));
  return {};
}

}  // namespace magpie::chip
