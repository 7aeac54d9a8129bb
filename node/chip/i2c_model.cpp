#include "chip/i2c_model.h"

#include <algorithm>
#include <utility>

namespace magpie::chip {

struct I2cModel::Traits {
  Sensor::Port port;
  const char* block;
  Register first;
  Field clock;
  Line line;
  Request in, out;
  Route scl, sda;

  static const Traits& of(Sensor::Port port) {
    static constexpr Traits kFirst{Sensor::Port::i2c1,
                                   "I2C1",
                                   I2C1::CR1::kRegister,
                                   RCC::APB1ENR::I2C1EN,
                                   Line::i2c1,
                                   Request::i2c1_in,
                                   Request::i2c1_out,
                                   {port_a({0}) | port_b({6, 11})},
                                   {port_a({1}) | port_b({7, 10})}};
    static constexpr Traits kSecond{
        Sensor::Port::i2c2, "I2C2",           I2C2::CR1::kRegister, RCC::APB1ENR::I2C2EN,
        Line::i2c2,         Request::i2c2_in, Request::i2c2_out,    {port_a({6, 13})},
        {port_a({7, 14})}};
    return port == Sensor::Port::i2c1 ? kFirst : kSecond;
  }
};

I2cModel::I2cModel(Sensor::Port port, Bus& bus, Am1805Model* clock, SensorModels& sensors, PinModel& pins)
    : traits_(&Traits::of(port)),
      bus_(&bus),
      registers_(bus, I2C1::CR1::kRegister, traits_->first),
      clock_(clock),
      sensors_(&sensors),
      pins_(&pins),
      byte_(bus, [this] {
        finish_byte();
        publish();
      }) {
  bus.gate(traits_->block, traits_->clock);
  bus.on_reset_if_used(traits_->block, [this] {
    abandon();
    publish();
  });
  model_registers();
  if (clock == nullptr) return;
  bus.on_write(GPIOB::ODR::kRegister, [this] {
    const bool high = bus_->get(GPIOB::MODER::MODE6) != 1 || bus_->is_set(GPIOB::ODR::OD6);
    if (!std::exchange(scl_high_, high) && high && stuck_bits_ > 0) hold_data_line(stuck_bits_ - 1);
  });
}

void I2cModel::model_registers() {
  const auto on_write = [this](Register reg, auto action) {
    bus_->on_write(registers_.at(reg), [this, action] {
      action();
      publish();
    });
  };
  on_write(I2C1::CR1::kRegister, [this] {
    if (!registers_.is_set(I2C1::CR1::PE)) abandon();
  });
  on_write(I2C1::CR2::kRegister, [this] { take_command(); });
  on_write(I2C1::TXDR::kRegister, [this] {
    if (!registers_.is_set(I2C1::CR1::PE)) return;
    bus_->doubt_unless(!loaded_, "an I2C byte must wait for TXIS");
    loaded_ = true;
    if (!registers_.is_set(I2C1::ISR::TXIS)) return;
    registers_.put(I2C1::ISR::TXIS, 0);
    shift(Byte::sent);
  });
  bus_->read_only(registers_.at(I2C1::ISR::kRegister), ~I2C1::ISR::TXE(1));
  on_write(I2C1::ISR::kRegister, [this] { loaded_ = loaded_ && !registers_.is_set(I2C1::ISR::TXE); });
  on_write(I2C1::ICR::kRegister, [this] {
    if (registers_.is_set(I2C1::ICR::STOPCF)) registers_.put(I2C1::ISR::STOPF, 0);
    if (registers_.is_set(I2C1::ICR::NACKCF)) registers_.put(I2C1::ISR::NACKF, 0);
    registers_.put(I2C1::ICR::kRegister, 0);
  });
  bus_->on_read(registers_.at(I2C1::RXDR::kRegister), [this] {
    // ST's code reads it with no byte there, as it saves the block for DEEPSTOP.
    if (!registers_.is_set(I2C1::ISR::RXNE)) return;
    registers_.put(I2C1::ISR::RXNE, 0);
    next_byte();
    publish();
  });
}

void I2cModel::publish() {
  namespace flags = I2C1::ISR;
  const std::uint32_t control = registers_.get(I2C1::CR1::kRegister);
  registers_.put(flags::TXE, loaded_ ? 0 : I2C1::CR1::PE.of(control));
  // Each enable bit has its flag's place, and that of TC serves TCR too.
  constexpr std::uint32_t kSources =
      flags::TXIS(1) | flags::RXNE(1) | flags::NACKF(1) | flags::STOPF(1) | flags::TC(1);
  const std::uint32_t raised = registers_.get(flags::kRegister);
  bus_->set_line(traits_->line,
                 (raised & ((control & kSources) | flags::TCR(I2C1::CR1::TCIE.of(control)))) != 0);
  bus_->set_request(traits_->in, (flags::RXNE.of(raised) & I2C1::CR1::RXDMAEN.of(control)) != 0);
  bus_->set_request(traits_->out, (flags::TXIS.of(raised) & I2C1::CR1::TXDMAEN.of(control)) != 0);
}

void I2cModel::take_command() {
  if (registers_.is_set(I2C1::CR2::START)) {
    start();
  } else if (registers_.is_set(I2C1::ISR::TCR) && registers_.is_set(I2C1::CR2::NBYTES)) {
    registers_.put(I2C1::ISR::TCR, 0);
    remaining_ = registers_.get(I2C1::CR2::NBYTES);
    next_byte();
  }
  if (registers_.is_set(I2C1::CR2::STOP)) end_transfer(true);
}

void I2cModel::shift(Byte byte) {
  shifting_ = byte;
  if (byte == Byte::sent) {
    sent_ = static_cast<std::uint8_t>(registers_.get(I2C1::TXDR::TXDATA));
    loaded_ = false;
  }
  byte_.start(byte_time());
}

void I2cModel::finish_byte() {
  switch (shifting_) {
    case Byte::address: send_address(); break;
    case Byte::sent: send_byte(); break;
    case Byte::received: receive_byte(); break;
  }
}

void I2cModel::send_byte() {
  if (sensor_) {
    (*sensors_)[*sensor_].write(sent_);
  } else {
    const bool was_storing = clock_->writing_ram();
    clock_->write(sent_);
    if (!was_storing && clock_->writing_ram() && remaining_ > 0)
      bus_->notices.emplace_back(notice::WriteBegan{byte_time() * remaining_});
  }
  next_byte();
}

void I2cModel::hold_data_line(int bits) {
  stuck_bits_ = bits;
  pins_->pull_low(PinModel::Driver::i2c, bits > 0 ? port_b({7}) : 0);
}

void I2cModel::abandon() {
  byte_.cancel();
  if (clock_ != nullptr) clock_->end_transfer(true);
  registers_.put(I2C1::ISR::kRegister, 0);
  loaded_ = false;
  if (std::exchange(target_driving_, false) && !sensor_) hold_data_line(8);
}

Nanos I2cModel::byte_time() const {
  namespace timing = I2C1::TIMING;
  // Of the 16 MHz kernel clock. Rise time and synchronisation add about 750 ns to each bit.
  const std::int64_t cycles = std::int64_t{registers_.get(timing::PRESC) + 1} *
                              (registers_.get(timing::SCLL) + registers_.get(timing::SCLH) + 2);
  const Nanos bit{cycles * 1000 / 16 + 750};
  bus_->doubt_unless(clock_ == nullptr || bit >= Nanos{2500}, "the clock chip allows at most 400 kHz");
  return bit * 9;
}

void I2cModel::start() {
  require(!registers_.is_set(I2C1::CR2::ADD10), "I2C CR2 asks for a ten-bit address, which is not modelled");
  bus_->doubt_unless(registers_.is_set(I2C1::CR1::PE), "I2C must be enabled");
  const auto has_pin = [this](Route route) { return (pins_->routed(route) & pins_->open_drain()) != 0; };
  bus_->doubt_unless(has_pin(traits_->scl) && has_pin(traits_->sda) && !bus_->is_set(PWRC::CR2::GPIORET),
                     "I2C needs two open-drain pins, released from DEEPSTOP's hold");
  bus_->doubt_unless(!byte_.running() && !registers_.is_set(I2C1::ISR::STOPF),
                     "an I2C transfer must end before the next");
  registers_.put(I2C1::CR2::START, 0);
  registers_.put(I2C1::ISR::TC, 0);
  registers_.put(I2C1::ISR::BUSY, 1);
  if (stuck_bits_ > 0) return;
  remaining_ = registers_.get(I2C1::CR2::NBYTES);
  shift(Byte::address);
}

void I2cModel::send_address() {
  const std::uint32_t address = registers_.get(I2C1::CR2::SADD) / 2 % 128;
  const bool reads = registers_.is_set(I2C1::CR2::RD_WRN);
  const auto sensor = std::ranges::find_if(*sensors_, [&](const SensorModel& each) {
    return each.place().port == traits_->port && each.place().selector == address;
  });
  if (sensor != sensors_->end()) {
    sensor_ = sensor - sensors_->begin();
    sensor->start_transfer();
  } else if (clock_ != nullptr && clock_->answers() && address == Am1805Model::kAddress) {
    sensor_.reset();
    clock_->start_transfer(reads);
  } else {
    registers_.put(I2C1::ISR::NACKF, 1);
    end_transfer(true);
    return;
  }
  target_driving_ = reads;
  next_byte();
}

void I2cModel::next_byte() {
  if (remaining_ == 0) {
    if (registers_.is_set(I2C1::CR2::RELOAD)) return registers_.put(I2C1::ISR::TCR, 1);
    return end_transfer(registers_.is_set(I2C1::CR2::AUTOEND));
  }
  --remaining_;
  if (target_driving_ || loaded_) {
    shift(target_driving_ ? Byte::received : Byte::sent);
  } else {
    registers_.put(I2C1::ISR::TXIS, 1);
  }
}

void I2cModel::receive_byte() {
  registers_.put(I2C1::RXDR::RXDATA, sensor_ ? (*sensors_)[*sensor_].read() : clock_->read());
  registers_.put(I2C1::ISR::RXNE, 1);
}

void I2cModel::end_transfer(bool stop) {
  namespace flags = I2C1::ISR;
  byte_.cancel();
  target_driving_ = false;
  if (clock_ != nullptr) clock_->end_transfer(false);
  registers_.put(I2C1::CR2::STOP, 0);
  const std::uint32_t kept =
      registers_.get(flags::kRegister) & ~(flags::BUSY(1) | flags::TC(1) | flags::TCR(1) | flags::TXIS(1));
  registers_.put(flags::kRegister, kept | (stop ? flags::STOPF(1) : flags::BUSY(1) | flags::TC(1)));
}

}  // namespace magpie::chip
