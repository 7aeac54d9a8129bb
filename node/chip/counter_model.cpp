#include "chip/counter_model.h"

#include <algorithm>
#include <utility>

namespace magpie::chip {

struct CounterModel::Traits {
  const char* block;
  Register first;
  Field clock;
  unsigned channels;
  Line line;
  Consumer consumer;
  Request update, first_channel;
  PinModel::Signal first_signal;

  static const Traits& of(Unit unit) {
    static constexpr std::array<Traits, 2> kUnits{
        {{"TIM2", TIM2::CR1::kRegister, RCC::APB0ENR::TIM2EN, 4, Line::tim2, Consumer::tim2,
          Request::tim2_update, Request::tim2_channel, PinModel::Signal::tim2},
         {"TIM16", TIM16::CR1::kRegister, RCC::APB0ENR::TIM16EN, 1, Line::tim16, Consumer::tim16,
          Request::tim16_update, Request::tim16_channel, PinModel::Signal::tim16}}};
    return kUnits[static_cast<std::size_t>(unit)];
  }
};

namespace {

enum OutputMode : std::uint8_t { frozen, set_on_match, clear_on_match, toggle, low, high, pwm, inverse_pwm };
enum TriggerOutput : std::uint8_t { on_software_update = 0, on_any_update = 2 };
/// In SR, EGR and DIER: the update, and then each channel.
constexpr std::uint32_t kUpdateEvent = 1, kTimerEvents = 0x1F;
constexpr std::uint32_t channel_event(unsigned channel) { return 2U << channel; }

}  // namespace

CounterModel::CounterModel(Unit unit, Bus& bus, const OscillatorModel& oscillators, PinModel& pins,
                           std::function<void()> on_trigger)
    : traits_(&Traits::of(unit)),
      bus_(&bus),
      registers_(bus, TIM2::CR1::kRegister, traits_->first),
      oscillators_(&oscillators),
      pins_(&pins),
      on_trigger_(std::move(on_trigger)),
      event_(bus,
             [this] {
               polled_ = false;
               advance();
               publish();
             }),
      slow_edge_(bus, [this] {
        advance();
        capture(0);
        publish();
      }) {
  bus.gate(traits_->block, traits_->clock);
  bus.watch(RCC::APB0ENR::kRegister, traits_->clock.mask(), [this] { retime(); });
  if (unit == Unit::tim16) {
    bus.watch(RCC::CFGR::kRegister, RCC::CFGR::LCOSEL.mask(), [this] { time_slow_edge(); });
  }
  bus.on_reset_if_used(traits_->block, [this] {
    running_ = polled_ = false;
    phase_ = count_ = prescaler_ = repeats_ = flags_ = references_ = 0;
    top_ = registers_.get(TIM2::ARR::ARR);
    compare_ = edges_ = {};
    publish();
  });
  for (const Register reg : {TIM2::CR1::kRegister, TIM2::SR::kRegister})
    bus.derive(registers_.at(reg), [this] { look(); });
  bus.on_read(registers_.at(TIM2::CNT::kRegister), [this] {
    advance();
    publish();
  });
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    bus.on_read(registers_.at(TIM2::CCR1::kRegister + channel), [this, channel] {
      if (!is_input(channel)) return;
      advance();
      flags_ &= ~channel_event(channel);
      publish();
    });
  }
  model_writes();
}

void CounterModel::model_writes() {
  // From CR1 to OR1.
  for (Register reg = TIM2::CR1::kRegister; reg.address <= TIM2::OR1::kRegister.address; reg = reg + 1)
    bus_->on_write(registers_.at(reg), [this, reg] { take_write(reg); });
}

void CounterModel::take_write(Register reg) {
  // Until now it has counted by the old value.
  const std::uint32_t value = registers_.get(reg);
  registers_.put(reg, bus_->previous());
  advance();
  registers_.put(reg, value);

  switch (reg.address) {
    case TIM2::CR1::kRegister.address: retime(); break;
    case TIM2::SR::kRegister.address: flags_ &= value | ~bus_->lanes(); break;
    case TIM2::EGR::kRegister.address:
      registers_.put(reg, 0);
      generate(value);
      break;
    case TIM2::CNT::kRegister.address: count_ = TIM2::CNT::CNT.of(value); break;
    default: break;
  }
  if (!registers_.is_set(TIM2::CR1::ARPE)) top_ = registers_.get(TIM2::ARR::ARR);
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    require(mode_of(channel) % 4 != 3, "a timer's CCMR asks to capture its trigger, which is not modelled");
    if (TIM2::CCMR1::OC1PE.of(mode_of(channel)) == 0)
      compare_[channel] = registers_.get(TIM2::CCR1::kRegister + channel) & 0xFFFFU;
  }
  publish();
}

void CounterModel::generate(std::uint32_t events) {
  if ((events & kUpdateEvent) != 0) {
    if (!registers_.is_set(TIM2::CR1::UDIS)) update(!registers_.is_set(TIM2::CR1::URS));
    phase_ = 0;
    count_ = counts_down() ? top_ : 0;
    if (on_trigger_ && registers_.get(TIM2::CR2::MMS) == on_software_update) on_trigger_();
  }
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    if ((events & channel_event(channel)) != 0) is_input(channel) ? capture(channel) : flag_channel(channel);
  }
}

bool CounterModel::counts_down() const { return traits_->channels > 1 && registers_.is_set(TIM2::CR1::DIR); }

std::uint32_t CounterModel::mode_of(unsigned channel) const {
  return registers_.get(channel < 2 ? TIM2::CCMR1::kRegister : TIM2::CCMR2::kRegister) >> channel % 2 * 8 &
         0xFFU;
}

std::uint32_t CounterModel::enables_of(unsigned channel) const {
  return registers_.get(TIM2::CCER::kRegister) >> 4 * channel & 0xFU;
}

PinModel::Signal CounterModel::signal_of(unsigned channel) const {
  return static_cast<PinModel::Signal>(static_cast<unsigned>(traits_->first_signal) + channel);
}

std::uint32_t CounterModel::steps_to_wrap() const {
  if (counts_down()) return count_ + 1;
  return (count_ > top_ ? 0xFFFF : top_) - count_ + 1;
}

std::uint32_t CounterModel::steps_to_match(unsigned channel) const {
  const std::uint32_t steps = counts_down() ? count_ - compare_[channel] : compare_[channel] - count_;
  return steps < steps_to_wrap() && !is_input(channel) ? steps : 0;
}

void CounterModel::retime() {
  advance();
  const bool runs = registers_.is_set(TIM2::CR1::CEN) && bus_->is_set(traits_->clock);
  if (std::exchange(running_, runs) != runs || mhz_ != oscillators_->clock_mhz()) {
    since_ = bus_->now();
    mhz_ = oscillators_->clock_mhz();
    cycles_ = 0;
  }
  publish();
}

void CounterModel::look() {
  if (!running_) return;
  polled_ = true;
  advance();
  publish();
}

void CounterModel::advance() {
  if (!running_) return;
  const std::int64_t elapsed = (bus_->now() - since_).count();
  const std::int64_t cycles = elapsed / 1000 * mhz_ + elapsed % 1000 * mhz_ / 1000;
  std::int64_t left = cycles - std::exchange(cycles_, cycles) + phase_;
  while (running_ && top_ != 0) {
    const std::int64_t divider = prescaler_ + 1;
    const std::uint32_t steps = steps_to_wrap();
    if (left < steps * divider) {
      count(static_cast<std::uint32_t>(left / divider));
      phase_ = left % divider;
      return;
    }
    left -= steps * divider;
    count(steps - 1);
    if (!wrap()) continue;
    // Two updates bring even a toggled output back, so whole pairs need not be counted out.
    const std::int64_t pair = std::int64_t{2} * (repeats_ + 1) * (top_ + 1) * (prescaler_ + 1);
    if (left > 2 * pair) left = pair + left % pair;
  }
  phase_ = 0;
}

void CounterModel::count(std::uint32_t steps) {
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    if (const std::uint32_t ahead = steps_to_match(channel); ahead != 0 && ahead <= steps) match(channel);
  }
  count_ = counts_down() ? count_ - steps : count_ + steps;
}

bool CounterModel::wrap() {
  const bool disabled = registers_.is_set(TIM2::CR1::UDIS);
  const bool updates = !disabled && repeats_ == 0;
  if (updates) {
    update(true);
    if (registers_.is_set(TIM2::CR1::OPM)) {
      registers_.put(TIM2::CR1::CEN, 0);
      running_ = false;
    }
  } else if (!disabled) {
    --repeats_;
  }
  count_ = counts_down() ? top_ : 0;
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    if (is_input(channel)) continue;
    if (compare_[channel] == count_) match(channel);
    // A value that the count never reaches is flagged as it wraps.
    if (compare_[channel] > top_) flag_channel(channel);
  }
  return updates || disabled;
}

void CounterModel::update(bool flagged) {
  prescaler_ = registers_.get(TIM2::PSC::PSC);
  top_ = registers_.get(TIM2::ARR::ARR);
  repeats_ = registers_.get(TIM2::RCR::REP);
  for (unsigned channel = 0; channel < traits_->channels; ++channel)
    compare_[channel] = registers_.get(TIM2::CCR1::kRegister + channel) & 0xFFFFU;
  if (on_trigger_ && registers_.get(TIM2::CR2::MMS) == on_any_update) on_trigger_();
  if (!flagged) return;
  flags_ |= kUpdateEvent;
  if (registers_.is_set(TIM2::DIER::UDE)) bus_->set_request(traits_->update, true);
}

void CounterModel::flag_channel(unsigned channel) {
  flags_ |= channel_event(channel);
  if ((registers_.get(TIM2::DIER::kRegister) & TIM2::DIER::CC1DE(1) << channel) != 0)
    bus_->set_request(static_cast<Request>(static_cast<unsigned>(traits_->first_channel) + channel), true);
}

void CounterModel::match(unsigned channel) {
  flag_channel(channel);
  switch (TIM2::CCMR1::OC1M_2_0.of(mode_of(channel))) {
    case set_on_match: references_ |= 1U << channel; break;
    case clear_on_match: references_ &= ~(1U << channel); break;
    case toggle: references_ ^= 1U << channel; break;
    default: break;
  }
}

void CounterModel::capture(unsigned channel) {
  if ((flags_ & channel_event(channel)) != 0) flags_ |= TIM2::SR::CC1OF(1) << channel;
  registers_.put(TIM2::CCR1::kRegister + channel, count_);
  flag_channel(channel);
}

void CounterModel::capture_edges(std::uint32_t changed) {
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    if ((capturing_ >> channel & 1U) == 0) continue;
    // A channel listens to its own pin, or to its neighbour's.
    const std::uint32_t pins =
        changed & pins_->routed(signal_of(mode_of(channel) % 4 == 1 ? channel : channel ^ 1U));
    const std::uint32_t enables = enables_of(channel);
    const bool falling = (pins_->high() & pins) == 0;
    if (pins == 0 || (TIM2::CCER::CC1NP.of(enables) == 0 && falling != (TIM2::CCER::CC1P.of(enables) != 0)))
      continue;
    if (++edges_[channel] % (1U << (mode_of(channel) >> 2U & 3U)) != 0) continue;
    advance();
    capture(channel);
    publish();
  }
}

void CounterModel::publish() {
  registers_.put(TIM2::SR::kRegister, flags_);
  registers_.put(TIM2::CNT::kRegister, count_);
  bus_->set_line(traits_->line, (flags_ & registers_.get(TIM2::DIER::kRegister) & kTimerEvents) != 0);
  bus_->set_active(traits_->consumer, running_);
  if (!registers_.is_set(TIM2::DIER::UDE)) bus_->set_request(traits_->update, false);
  capturing_ = 0;
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    if (is_input(channel) && TIM2::CCER::CC1E.of(enables_of(channel)) != 0) capturing_ |= 1U << channel;
  }
  time_slow_edge();
  time_next_event();
  drive_outputs();
}

void CounterModel::drive_outputs() {
  const bool allowed = traits_->channels > 1 || bus_->is_set(TIM16::BDTR::MOE);
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    const std::uint32_t mode = TIM2::CCMR1::OC1M_2_0.of(mode_of(channel));
    if (mode >= low && !is_input(channel)) {
      const bool early = counts_down() ? count_ <= compare_[channel] : count_ < compare_[channel];
      const bool active = mode >= pwm ? early == (mode == pwm) : mode == high;
      references_ = (references_ & ~(1U << channel)) | static_cast<std::uint32_t>(active) << channel;
    }
    const std::uint32_t enables = enables_of(channel);
    const bool drives = allowed && !is_input(channel) && TIM2::CCER::CC1E.of(enables) != 0;
    const bool level = (references_ >> channel & 1U) != TIM2::CCER::CC1P.of(enables);
    pins_->set_signal(signal_of(channel), drives ? std::optional{level} : std::nullopt);
  }
}

void CounterModel::time_next_event() {
  const std::uint32_t enabled = registers_.get(TIM2::DIER::kRegister);
  std::uint32_t wanted = (polled_ ? kTimerEvents : enabled & ~flags_) | enabled >> 8U;
  // A single pulse ends the timer's current.
  if ((on_trigger_ && registers_.get(TIM2::CR2::MMS) == on_any_update) || registers_.is_set(TIM2::CR1::OPM))
    wanted |= kUpdateEvent;
  std::uint32_t steps = steps_to_wrap();
  bool needed = (wanted & kUpdateEvent) != 0;
  for (unsigned channel = 0; channel < traits_->channels; ++channel) {
    const bool shown = TIM2::CCER::CC1E.of(enables_of(channel)) != 0 && pins_->heeded(signal_of(channel));
    if (is_input(channel) || (!shown && (wanted & channel_event(channel)) == 0)) continue;
    needed = true;
    if (const std::uint32_t ahead = steps_to_match(channel)) steps = std::min(steps, ahead);
  }
  if (!running_ || !needed || top_ == 0) return event_.cancel();
  event_.start_at(since_ + cycles_time(cycles_ + std::int64_t{steps} * (prescaler_ + 1) - phase_, mhz_));
}

void CounterModel::time_slow_edge() {
  if (traits_->channels > 1 || !bus_->is_set(TIM16::OR1::TI1_RMP)) return slow_edge_.cancel();
  // Its input is the slow clock's output, in place of its pin.
  capturing_ = 0;
  const std::array sources{false, false, bus_->is_set(RCC::CR::LSIRDY), bus_->is_set(RCC::CR::LSERDY)};
  if (!is_input(0) || !registers_.is_set(TIM2::CCER::CC1E) || !sources[bus_->get(RCC::CFGR::LCOSEL)])
    return slow_edge_.cancel();
  require(!registers_.is_set(TIM2::CCER::CC1NP),
          "TIM16 CCER asks for both edges of the slow clock, which is not modelled");
  if (slow_edge_.running()) return;
  slow_edge_.start_at(time_of_slow_edge(slow_edges_by(bus_->now()) + (1 << (mode_of(0) >> 2U & 3U))));
}

}  // namespace magpie::chip
