#include "chip/stimulus.h"

#include <algorithm>

namespace magpie::chip {
namespace {

constexpr Voltage kLogicHigh{.share = Voltage::kWholeSupply};

}  // namespace

Stimulus::Stimulus(Bus& bus, const Wiring& wiring, Targets targets)
    : bus_(&bus), wiring_(&wiring), targets_(targets), next_(bus, [this] { play(); }) {
  time_next();
}

void Stimulus::play() {
  const Nanos now = bus_->now();
  const auto play_due = [now](const auto& items, std::size_t& played, const auto& action) {
    for (; played < items.size() && items[played].at <= now; ++played) action(items[played]);
  };
  play_due(wiring_->drives, drives_, [this](const PinDrive& drive) { apply(drive); });
  play_due(wiring_->texts, texts_, [this](const TypedText& typed) {
    (typed.to_lpuart ? targets_.lpuart : targets_.usart)->type(typed.text);
  });
  play_due(wiring_->values, values_, [this](const SensorValues& values) {
    (*targets_.sensors)[values.sensor].set(values.first_register, values.bytes);
  });
  for (const PinDrive& wave : waves_)
    targets_.pins->drive(wave.pin, (now - wave.at) % wave.period < wave.period / 2 ? kLogicHigh : Voltage{});
  time_next();
}

void Stimulus::apply(const PinDrive& drive) {
  std::erase_if(waves_, [&](const PinDrive& wave) { return wave.pin == drive.pin; });
  switch (drive.kind) {
    case PinDrive::Kind::open: targets_.pins->drive(drive.pin, {}); break;
    case PinDrive::Kind::low: targets_.pins->drive(drive.pin, Voltage{}); break;
    case PinDrive::Kind::high: targets_.pins->drive(drive.pin, kLogicHigh); break;
    case PinDrive::Kind::voltage: targets_.pins->drive(drive.pin, Voltage{drive.millivolts}); break;
    case PinDrive::Kind::square: waves_.push_back(drive); break;
  }
}

void Stimulus::time_next() {
  const auto next_of = [](const auto& items, std::size_t played) {
    return played < items.size() ? items[played].at : kForever;
  };
  Nanos next = std::min({next_of(wiring_->drives, drives_), next_of(wiring_->texts, texts_),
                         next_of(wiring_->values, values_)});
  for (const PinDrive& wave : waves_) {
    const Nanos phase = (bus_->now() - wave.at) % wave.period;
    next = std::min(next, bus_->now() - phase + (phase < wave.period / 2 ? wave.period / 2 : wave.period));
  }
  next_.start_at(next);
}

}  // namespace magpie::chip
