#include "chip/spi_model.h"

#include <algorithm>
#include <array>
#include <utility>

namespace magpie::chip {

struct SpiModel::Traits {
  Sensor::Port port;
  const char* block;
  Register first;
  Field clock;
  Line line;
  Consumer consumer;
  Request in, out;
  Route clock_pins;

  static const Traits& of(Sensor::Port port) {
    static constexpr Traits kFirst{Sensor::Port::spi1,
                                   "SPI",
                                   SPI::CR1::kRegister,
                                   RCC::APB1ENR::SPI1EN,
                                   Line::spi1,
                                   Consumer::spi1,
                                   Request::spi1_in,
                                   Request::spi1_out,
                                   {port_a({13}) | port_b({1, 11}), 3}};
    static constexpr Traits kSecond{
        Sensor::Port::spi3, "SPI3",           SPI3::CR1::kRegister, RCC::APB1ENR::SPI3EN,          Line::spi3,
        Consumer::spi3,     Request::spi3_in, Request::spi3_out,    {port_a({3}) | port_b({6}), 3}};
    return port == Sensor::Port::spi1 ? kFirst : kSecond;
  }
};

namespace {

constexpr std::size_t kFifoBytes = 4;

}  // namespace

SpiModel::SpiModel(Sensor::Port port, Bus& bus, const OscillatorModel& oscillators, SensorModels& sensors,
                   const PinModel& pins)
    : traits_(&Traits::of(port)),
      bus_(&bus),
      registers_(bus, SPI::CR1::kRegister, traits_->first),
      oscillators_(&oscillators),
      sensors_(&sensors),
      pins_(&pins),
      frame_(bus, [this] { finish_frame(); }) {
  bus.gate(traits_->block, traits_->clock);
  bus.read_only(registers_.at(SPI::SR::kRegister));
  bus.on_reset_if_used(traits_->block, [this] {
    waiting_.clear();
    received_.clear();
    overrun_ = overrun_seen_ = false;
    publish();
  });
  for (const Register reg : {SPI::CR1::kRegister, SPI::CR2::kRegister}) {
    bus.on_write(registers_.at(reg), [this] {
      if (registers_.is_set(SPI::CR1::SPE) && !registers_.is_set(SPI::CR1::MSTR))
        throw Violation(register_name(traits_->first.address) + " asks for a slave, which is not modelled");
      publish();
    });
  }
  bus.on_write(registers_.at(SPI::DR::kRegister), [this] { take_data(); });
  bus.on_read(registers_.at(SPI::DR::kRegister), [this] { give_data(); });
  bus.derive(registers_.at(SPI::SR::kRegister), [this] {
    if (!std::exchange(overrun_seen_, false)) return;
    overrun_ = false;
    publish();
  });
}

unsigned SpiModel::frame_bits() const {
  const std::uint32_t size = registers_.get(SPI::CR2::DS);
  return size < 3 ? 8 : size + 1;
}

void SpiModel::follow_pins(std::uint32_t changed) {
  for (SensorModel& sensor : *sensors_) {
    if (sensor.place().port == traits_->port && (changed >> sensor.place().selector & 1U) != 0)
      sensor.start_transfer();
  }
}

void SpiModel::take_data() {
  // An access of more than a byte carries two.
  const std::size_t bytes = bus_->lanes() == 0xFF ? 1 : 2;
  bus_->doubt_unless(waiting_.size() + bytes <= kFifoBytes, "SPI data must wait for TXE");
  for (std::size_t byte = 0; byte < bytes && waiting_.size() < kFifoBytes; ++byte)
    waiting_.push_back(static_cast<std::uint8_t>(registers_.get(SPI::DR::kRegister) >> 8 * byte));
  publish();
}

void SpiModel::give_data() {
  const std::size_t bytes = std::min<std::size_t>(bus_->lanes() == 0xFF ? 1 : 2, received_.size());
  std::uint32_t value = 0;
  for (std::size_t byte = 0; byte < bytes; ++byte) value |= std::uint32_t{received_[byte]} << 8 * byte;
  received_.erase(received_.begin(), received_.begin() + static_cast<std::ptrdiff_t>(bytes));
  registers_.put(SPI::DR::kRegister, value);
  overrun_seen_ = overrun_;
  publish();
}

void SpiModel::shift_out() {
  bus_->doubt_unless(pins_->routed(traits_->clock_pins) != 0, "SPI must be given a pin for its clock");
  const auto end = waiting_.begin() + static_cast<std::ptrdiff_t>(frame_bytes());
  shifting_.assign(waiting_.begin(), end);
  waiting_.erase(waiting_.begin(), end);
  const std::array<std::uint32_t, 4> choices{32, 16, oscillators_->clock_mhz(), oscillators_->clock_mhz()};
  const std::uint32_t mhz =
      traits_->port == Sensor::Port::spi1 ? 16 : choices[bus_->get(RCC::CFGR::SPI3I2SCLKSEL)];
  frame_.start(cycles_time(frame_bits() << (registers_.get(SPI::CR1::BR) + 1), mhz));
}

void SpiModel::finish_frame() {
  std::vector<std::uint8_t> answer(shifting_.size(), 0xFF);
  for (SensorModel& sensor : *sensors_) {
    if (sensor.place().port != traits_->port || (pins_->high() >> sensor.place().selector & 1U) != 0)
      continue;
    require(frame_bits() % 8 == 0,
            "SPI CR2 asks for frames that are not whole bytes, which a sensor's model cannot take");
    for (std::size_t byte = answer.size(); byte-- > 0;) answer[byte] &= sensor.exchange(shifting_[byte]);
  }
  const auto on_this_bus = [this](const SensorModel& each) { return each.place().port == traits_->port; };
  bus_->doubt_unless(std::ranges::any_of(*sensors_, on_this_bus),
                     "nothing is connected to the SPI bus, so every bit that it reads is 1");
  answer.back() &= static_cast<std::uint8_t>(0xFFU >> (8 * answer.size() - frame_bits()) % 8);
  if (received_.size() + answer.size() > kFifoBytes) overrun_ = true;
  if (!overrun_) received_.insert(received_.end(), answer.begin(), answer.end());
  publish();
}

void SpiModel::publish() {
  namespace options = SPI::CR2;
  const bool enabled = registers_.is_set(SPI::CR1::SPE);
  if (!enabled) frame_.cancel();
  if (enabled && !frame_.running() && waiting_.size() >= frame_bytes()) shift_out();

  const auto level = [](const std::vector<std::uint8_t>& fifo) {
    return static_cast<std::uint32_t>(std::min<std::size_t>(fifo.size(), 3));
  };
  const bool has_room = waiting_.size() <= kFifoBytes / 2;
  const bool has_data = received_.size() >= (registers_.is_set(options::FRXTH) ? 1U : 2U);
  registers_.put(SPI::SR::kRegister, SPI::SR::RXNE(has_data) | SPI::SR::TXE(has_room) |
                                         SPI::SR::OVR(overrun_) | SPI::SR::BSY(frame_.running()) |
                                         SPI::SR::FRLVL(level(received_)) | SPI::SR::FTLVL(level(waiting_)));
  bus_->set_line(traits_->line, (has_data && registers_.is_set(options::RXNEIE)) ||
                                    (has_room && registers_.is_set(options::TXEIE)) ||
                                    (overrun_ && registers_.is_set(options::ERRIE)));
  bus_->set_active(traits_->consumer, enabled);
  bus_->set_request(traits_->in, has_data && registers_.is_set(options::RXDMAEN));
  bus_->set_request(traits_->out, has_room && registers_.is_set(options::TXDMAEN));
}

}  // namespace magpie::chip
