#include "chip/i2c_model.h"

#include <utility>

namespace magpie::chip {

I2cModel::I2cModel(Bus& bus, Am1805Model& clock, PinModel& pins)
    : bus_(&bus), clock_(&clock), pins_(&pins), byte_(bus, [this] { finish_byte(); }) {
  bus.gate("I2C1", RCC::APB1ENR::I2C1EN);
  bus.read_only(I2C1::ISR::kRegister);
  bus.leave_out(I2C1::CR1::kRegister, I2C1::CR1::TXDMAEN(1) | I2C1::CR1::RXDMAEN(1), "DMA");
  bus.leave_out(I2C1::CR2::kRegister, I2C1::CR2::RELOAD(1), "a transfer in several parts");
  bus.on_reset("I2C1", [this] { abandon(); });
  bus.on_write(I2C1::CR1::kRegister, [this] {
    if (!bus_->is_set(I2C1::CR1::PE)) abandon();
  });
  bus.on_write(I2C1::CR2::kRegister, [this] {
    if (bus_->is_set(I2C1::CR2::START)) start();
    if (bus_->is_set(I2C1::CR2::STOP)) end_transfer(true);
  });
  bus.on_write(I2C1::TXDR::kRegister, [this] {
    bus_->doubt_unless(bus_->is_set(I2C1::ISR::TXIS), "an I2C byte must wait for TXIS");
    if (!bus_->is_set(I2C1::ISR::TXIS)) return;
    bus_->put(I2C1::ISR::TXIS, 0);
    shift(Byte::sent);
  });
  bus.on_read(I2C1::RXDR::kRegister, [this] {
    // ST's code reads it with no byte there, as it saves the block for DEEPSTOP.
    if (!bus_->is_set(I2C1::ISR::RXNE)) return;
    bus_->put(I2C1::ISR::RXNE, 0);
    next_byte();
  });
  bus.on_write(I2C1::ICR::kRegister, [this] {
    if (bus_->is_set(I2C1::ICR::STOPCF)) bus_->put(I2C1::ISR::STOPF, 0);
    if (bus_->is_set(I2C1::ICR::NACKCF)) bus_->put(I2C1::ISR::NACKF, 0);
    bus_->put(I2C1::ICR::kRegister, 0);
  });
  bus.on_write(GPIOB::ODR::kRegister, [this] {
    const bool high = bus_->get(GPIOB::MODER::MODE6) != 1 || bus_->is_set(GPIOB::ODR::OD6);
    if (!std::exchange(scl_high_, high) && high && stuck_bits_ > 0) hold_data_line(stuck_bits_ - 1);
  });
}

void I2cModel::shift(Byte byte) {
  shifting_ = byte;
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
  const bool was_storing = clock_->writing_ram();
  clock_->write(static_cast<std::uint8_t>(bus_->get(I2C1::TXDR::TXDATA)));
  if (!was_storing && clock_->writing_ram() && remaining_ > 0)
    bus_->notices.emplace_back(notice::WriteBegan{byte_time() * remaining_});
  next_byte();
}

void I2cModel::hold_data_line(int bits) {
  stuck_bits_ = bits;
  pins_->pull_low(PinModel::Driver::i2c, bits > 0 ? GPIOB::IDR::ID7(1) << 16U : 0);
}

void I2cModel::abandon() {
  byte_.cancel();
  clock_->end_transfer(true);
  bus_->put(I2C1::ISR::kRegister, 0);
  if (std::exchange(target_driving_, false)) hold_data_line(8);
}

Nanos I2cModel::byte_time() const {
  namespace timing = I2C1::TIMING;
  // Of the 16 MHz kernel clock. Rise time and synchronisation add about 750 ns to each bit.
  const std::int64_t cycles =
      std::int64_t{bus_->get(timing::PRESC) + 1} * (bus_->get(timing::SCLL) + bus_->get(timing::SCLH) + 2);
  const Nanos bit{cycles * 1000 / 16 + 750};
  bus_->doubt_unless(bit >= Nanos{2500}, "the clock chip allows at most 400 kHz");
  return bit * 9;
}

void I2cModel::start() {
  bus_->doubt_unless(bus_->is_set(I2C1::CR1::PE), "I2C must be enabled");
  bus_->doubt_unless(bus_->get(GPIOB::MODER::MODE6) == 2 && bus_->get(GPIOB::MODER::MODE7) == 2 &&
                         bus_->get(GPIOB::AFRL::AFSEL6) == 0 && bus_->get(GPIOB::AFRL::AFSEL7) == 0 &&
                         bus_->is_set(GPIOB::OTYPER::OT6) && bus_->is_set(GPIOB::OTYPER::OT7) &&
                         !bus_->is_set(PWRC::CR2::GPIORET),
                     "PB6 and PB7 must be open-drain I2C pins, released from DEEPSTOP's hold");
  bus_->doubt_unless(!byte_.running() && !bus_->is_set(I2C1::ISR::STOPF),
                     "an I2C transfer must end before the next");
  bus_->put(I2C1::CR2::START, 0);
  bus_->put(I2C1::ISR::TC, 0);
  bus_->put(I2C1::ISR::BUSY, 1);
  if (stuck_bits_ > 0) return;
  remaining_ = bus_->get(I2C1::CR2::NBYTES);
  shift(Byte::address);
}

void I2cModel::send_address() {
  if (!clock_->answers() || bus_->get(I2C1::CR2::SADD) / 2 != Am1805Model::kAddress) {
    bus_->put(I2C1::ISR::NACKF, 1);
    end_transfer(true);
    return;
  }
  target_driving_ = bus_->is_set(I2C1::CR2::RD_WRN);
  clock_->start_transfer(target_driving_);
  next_byte();
}

void I2cModel::next_byte() {
  if (remaining_ == 0) {
    end_transfer(bus_->is_set(I2C1::CR2::AUTOEND));
    return;
  }
  --remaining_;
  if (!target_driving_) {
    bus_->put(I2C1::ISR::TXIS, 1);
    return;
  }
  shift(Byte::received);
}

void I2cModel::receive_byte() {
  bus_->put(I2C1::RXDR::RXDATA, clock_->read());
  bus_->put(I2C1::ISR::RXNE, 1);
}

void I2cModel::end_transfer(bool stop) {
  byte_.cancel();
  target_driving_ = false;
  clock_->end_transfer(false);
  bus_->put(I2C1::CR2::STOP, 0);
  bus_->put(I2C1::ISR::BUSY, stop ? 0 : 1);
  bus_->put(I2C1::ISR::TC, stop ? 0 : 1);
  if (stop) bus_->put(I2C1::ISR::STOPF, 1);
}

}  // namespace magpie::chip
