#include "chip/uart_model.h"

#include <algorithm>
#include <array>

namespace magpie::chip {

struct UartModel::Traits {
  const char* block;
  Register first;
  Field clock;
  Line line;
  Request in, out;
  std::array<Route, 2> transmit, receive;

  static const Traits& of(Unit unit) {
    static constexpr Traits kUsart{"USART",
                                   USART::CR1::kRegister,
                                   RCC::APB1ENR::USARTEN,
                                   Line::usart,
                                   Request::usart_in,
                                   Request::usart_out,
                                   {{{port_a({1, 9}) | port_b({15}), 1}, {port_b({9}), 0}}},
                                   {{{port_a({8, 15}) | port_b({14}), 1}, {port_b({0}), 0}}}};
    static constexpr Traits kLpuart{"LPUART",
                                    LPUART::CR1::kRegister,
                                    RCC::APB1ENR::LPUARTEN,
                                    Line::lpuart,
                                    Request::lpuart_in,
                                    Request::lpuart_out,
                                    {{{port_a({4}) | port_b({3, 4, 6}), 1}}},
                                    {{{port_a({5}) | port_b({5, 7, 8}), 1}}}};
    return unit == Unit::usart ? kUsart : kLpuart;
  }
  [[nodiscard]] bool low_power() const { return line == Line::lpuart; }
};

namespace {

namespace uart_control = USART::CR1;
namespace uart_flags = USART::ISR;

bool has_pin(const PinModel& pins, const std::array<Route, 2>& routes) {
  return pins.routed(routes[0]) != 0 || pins.routed(routes[1]) != 0;
}

}  // namespace

UartModel::UartModel(Unit unit, Bus& bus, const OscillatorModel& oscillators, PinModel& pins)
    : traits_(&Traits::of(unit)),
      bus_(&bus),
      registers_(bus, uart_control::kRegister, traits_->first),
      oscillators_(&oscillators),
      pins_(&pins),
      character_(bus, [this] { finish_character(); }),
      arriving_(bus, [this] { arrive(); }),
      flags_(uart_flags::TC(1)) {
  const auto follow_control = [this] {
    if (!registers_.is_set(uart_control::UE)) {
      character_.cancel();
      waiting_.clear();
      received_.clear();
      flags_ = uart_flags::TC(1);
    }
    publish();
  };
  bus.gate(traits_->block, traits_->clock);
  bus.on_reset_if_used(traits_->block, follow_control);
  for (const Register reg : {uart_control::kRegister, USART::CR3::kRegister})
    bus.on_write(registers_.at(reg), follow_control);
  bus.on_write(registers_.at(USART::ICR::kRegister), [this] {
    // Each bit has its flag's place.
    flags_ &= ~registers_.get(USART::ICR::kRegister);
    registers_.put(USART::ICR::kRegister, 0);
    publish();
  });
  bus.on_write(registers_.at(USART::RQR::kRegister), [this] {
    if (registers_.is_set(USART::RQR::RXFRQ)) received_.clear();
    if (registers_.is_set(USART::RQR::TXFRQ)) waiting_.clear();
    registers_.put(USART::RQR::kRegister, 0);
    publish();
  });
  bus.on_write(registers_.at(USART::TDR::kRegister), [this] { take_character(); });
  bus.on_read(registers_.at(USART::RDR::kRegister), [this] {
    if (received_.empty()) return;
    registers_.put(USART::RDR::kRegister, static_cast<unsigned char>(received_.front()));
    received_.erase(0, 1);
    publish();
  });
}

bool UartModel::enabled(Field direction) const {
  return registers_.is_set(uart_control::UE) && registers_.is_set(direction);
}

bool UartModel::on_slow_clock() const { return traits_->low_power() && bus_->is_set(RCC::CFGR::LPUCLKSEL); }

bool UartModel::wakes_the_chip() const { return traits_->low_power() && bus_->is_set(LPUART::CR1::UESM); }

std::size_t UartModel::capacity() const { return registers_.is_set(uart_control::FIFOEN) ? 8 : 1; }

unsigned UartModel::word_bits() const {
  return 8 + registers_.get(uart_control::M_0) - registers_.get(uart_control::M_1);
}

char UartModel::data_of(std::uint32_t word) const {
  return static_cast<char>(word & ((1U << (word_bits() - registers_.get(uart_control::PCE))) - 1));
}

Nanos UartModel::character_time() const {
  constexpr std::array<std::int64_t, 12> kPrescalers{1, 2, 4, 6, 8, 10, 12, 16, 32, 64, 128, 256};
  constexpr std::array<std::int64_t, 4> kStopHalves{2, 1, 4, 3};
  const std::int64_t rate = std::max(registers_.get(USART::BRR::kRegister) & 0xFFFFFU, 16U);
  const std::int64_t cycles = registers_.is_set(uart_control::OVER8) ? rate / 16 * 8 + rate % 8 : rate;
  const std::int64_t half_bits =
      std::int64_t{2} * (1 + word_bits()) + kStopHalves[registers_.get(USART::CR2::STOP)];
  const std::int64_t halves =
      cycles * kPrescalers[std::min(registers_.get(USART::PRESC::PRESCALER), 11U)] * half_bits;
  // Of a clock of 16 MHz, or the slow one. The LPUART's rate is in 256ths of a cycle.
  const Nanos whole = on_slow_clock() ? slow_periods(halves) / 2 : Nanos{halves * 500 / 16};
  return traits_->low_power() ? whole / 256 : whole;
}

void UartModel::take_character() {
  const bool full = waiting_.size() >= capacity();
  bus_->doubt_unless(enabled(uart_control::TE) && !full,
                     "the UART must be enabled and empty, or a character is lost");
  if (!enabled(uart_control::TE)) return;
  if (full) waiting_.pop_back();
  waiting_ += data_of(registers_.get(USART::TDR::TDR));
  flags_ &= ~uart_flags::TC(1);
  if (!character_.running()) shift_out();
  publish();
}

void UartModel::shift_out() {
  shifting_ = waiting_.front();
  waiting_.erase(0, 1);
  character_.start(character_time());
}

void UartModel::finish_character() {
  bus_->doubt_unless(has_pin(*pins_, traits_->transmit),
                     "the UART must be given a pin to reach the terminal");
  bus_->doubt_unless(on_slow_clock() ? bus_->is_set(RCC::CR::LSERDY) : runs_on_crystal(*bus_),
                     "the UART's rate needs the system clock locked to the crystal");
  bus_->notices.emplace_back(notice::Printed{shifting_});
  if (waiting_.empty()) {
    flags_ |= uart_flags::TC(1);
  } else {
    shift_out();
  }
  publish();
}

void UartModel::type(std::string_view text) {
  if (text.empty()) return;
  const bool was_idle = typed_.empty();
  typed_.insert(typed_.begin(), text.rbegin(), text.rend());
  if (was_idle) start_arrival(enabled(uart_control::RE));
  publish();
}

void UartModel::start_arrival(bool at_own_rate) {
  // With no settings to follow, the terminal sends 115,200 bits a second.
  arriving_.start(at_own_rate ? character_time() : Nanos{86'806});
  if (!typed_.empty()) pins_->pulse(pins_->routed(traits_->receive[0]) | pins_->routed(traits_->receive[1]));
}

void UartModel::arrive() {
  const bool clocked = on_slow_clock() ? bus_->is_set(RCC::CR::LSERDY) : !oscillators_->in_deepstop();
  const bool listens = enabled(uart_control::RE) && clocked && has_pin(*pins_, traits_->receive) &&
                       (!oscillators_->in_deepstop() || wakes_the_chip());
  if (typed_.empty()) {
    if (listens) flags_ |= uart_flags::IDLE(1);
  } else {
    bus_->doubt_unless(listens, "text was typed while the UART could not receive, and is lost");
    if (listens) receive(data_of(static_cast<unsigned char>(typed_.back())));
    typed_.pop_back();
    // After the last, one more character's time shows the line idle.
    start_arrival(listens);
  }
  publish();
}

void UartModel::receive(char character) {
  const bool matches = static_cast<unsigned char>(character) == registers_.get(USART::CR2::ADD);
  if (matches) flags_ |= uart_flags::CMF(1);
  // It wakes the chip at the end of a character, even if it was asked to at the start.
  if (wakes_the_chip() && (matches || bus_->is_set(LPUART::CR3::WUS))) flags_ |= LPUART::ISR::WUF(1);
  if (received_.size() < capacity()) {
    received_ += character;
  } else if (registers_.is_set(USART::CR3::OVRDIS)) {
    received_.back() = character;
  } else {
    flags_ |= uart_flags::ORE(1);
  }
}

void UartModel::publish() {
  namespace more = USART::CR3;
  const std::uint32_t control = registers_.get(uart_control::kRegister),
                      options = registers_.get(more::kRegister);
  const bool has_room = waiting_.size() < capacity(), receives = enabled(uart_control::RE);
  std::uint32_t flags = flags_ | uart_flags::TXE_TXFNF(has_room) |
                        uart_flags::RXNE_RXFNE(!received_.empty()) |
                        uart_flags::TEACK(enabled(uart_control::TE)) | uart_flags::REACK(receives) |
                        uart_flags::BUSY(receives && !typed_.empty());
  if (capacity() > 1) {
    constexpr std::array<std::size_t, 8> kThresholds{1, 2, 4, 6, 7, 8, 8, 8};
    flags |= uart_flags::TXFE(waiting_.empty()) | uart_flags::RXFF(received_.size() == capacity()) |
             uart_flags::RXFT(received_.size() >= kThresholds[more::RXFTCFG.of(options)]) |
             uart_flags::TXFT(capacity() - waiting_.size() >= kThresholds[more::TXFTCFG.of(options)]);
  }
  registers_.put(uart_flags::kRegister, flags);

  // These enable bits have their flags' places.
  constexpr std::uint32_t kInPlace =
      uart_flags::IDLE(1) | uart_flags::RXNE_RXFNE(1) | uart_flags::TC(1) | uart_flags::TXE_TXFNF(1);
  const std::uint32_t sources =
      (control & kInPlace) |
      uart_flags::ORE(uart_control::RXNEIE_RXFNEIE.of(control) | more::EIE.of(options)) |
      uart_flags::CMF(uart_control::CMIE.of(control)) | uart_flags::TXFE(uart_control::TXFEIE.of(control)) |
      uart_flags::RXFF(uart_control::RXFFIE.of(control)) | uart_flags::TXFT(more::TXFTIE.of(options)) |
      uart_flags::RXFT(more::RXFTIE.of(options)) | LPUART::ISR::WUF(LPUART::CR3::WUFIE.of(options));
  if (bus_->set_line(traits_->line, (flags & sources) != 0) && traits_->low_power() &&
      oscillators_->in_deepstop())
    bus_->signal_wake_up(PWRC::IEWU::EIWL0, PWRC::IWUF::IWUF0);
  bus_->set_request(traits_->in, more::DMAR.of(options) != 0 && !received_.empty());
  bus_->set_request(traits_->out, more::DMAT.of(options) != 0 && has_room && enabled(uart_control::TE));
  if (traits_->low_power()) bus_->set_active(Consumer::lpuart, uart_control::UE.of(control) != 0);
}

}  // namespace magpie::chip
