#include "chip/pin_model.h"

namespace magpie::chip {

PinModel::PinModel(Bus& bus) : bus_(&bus) {
  bus.gate("GPIOA", RCC::AHBENR::GPIOAEN);
  bus.gate("GPIOB", RCC::AHBENR::GPIOBEN);
  bus.gate("SYSTEM_CTRL", RCC::APB0ENR::SYSCFGEN);
  model_port(GPIOA::MODER::kRegister.address, 0, PWRC::PDCRA::kRegister);
  model_port(GPIOB::MODER::kRegister.address, 16, PWRC::PDCRB::kRegister);
  bus.ones_clear(SYSTEM_CTRL::IO_ISCR::kRegister);
  for (const Register reg : {SYSTEM_CTRL::IO_DTR::kRegister, SYSTEM_CTRL::IO_IEVR::kRegister,
                             SYSTEM_CTRL::IO_IER::kRegister, SYSTEM_CTRL::IO_ISCR::kRegister}) {
    bus.on_write(reg, [this] { flag_levels(); });
  }
  bus.leave_out(SYSTEM_CTRL::PWRC_IER::kRegister, UINT32_MAX, "the power controller's interrupts");
  bus.leave_out(SYSTEM_CTRL::INTAI_IER::kRegister, UINT32_MAX, "interrupts on internal signals");
}

void PinModel::model_port(std::uint32_t base, unsigned first_pin, Register pull_downs) {
  const auto in_port = [base](Register of_port_a) {
    return Register{base + of_port_a.address - GPIOA::MODER::kRegister.address};
  };
  const Register input = in_port(GPIOA::IDR::kRegister);
  const Register output = in_port(GPIOA::ODR::kRegister);
  bus_->derive(input, [=, this] {
    std::uint32_t high = ~bus_->get(pull_downs);
    const std::uint32_t modes = bus_->get(Register{base});
    for (unsigned pin = 0; pin < 16; ++pin) {
      if ((modes >> 2 * pin & 3U) == 1) high ^= (high ^ bus_->get(output)) & 1U << pin;
    }
    bus_->put(input, high & ~(low() >> first_pin) & 0xFFFFU);
  });
  const auto on_strobe = [&](Register strobe, unsigned shift) {
    bus_->on_write(strobe, [=, this] {
      // As in BSRR: the low half sets pins, and the high half resets them.
      const std::uint32_t word = bus_->get(strobe) << shift;
      bus_->put(output, (bus_->get(output) & ~(word >> 16U)) | (word & 0xFFFFU));
      bus_->put(strobe, 0);
    });
  };
  on_strobe(in_port(GPIOA::BSRR::kRegister), 0);
  on_strobe(in_port(GPIOA::BRR::kRegister), 16);
}

void PinModel::flag_levels() {
  const std::uint32_t matching = low() ^ bus_->get(SYSTEM_CTRL::IO_IEVR::kRegister);
  const Register flags = SYSTEM_CTRL::IO_ISCR::kRegister;
  bus_->put(flags, bus_->get(flags) | (matching & bus_->get(SYSTEM_CTRL::IO_DTR::kRegister)));
}

void PinModel::pull_low(Driver driver, std::uint32_t pins) {
  const std::uint32_t before = low();
  held_[static_cast<std::size_t>(driver)] = pins;
  const std::uint32_t changed = before ^ low();
  if (changed == 0) return;
  const auto raise = [this](Register flags, std::uint32_t bits) {
    bus_->put(flags, bus_->get(flags) | bits);
  };
  if (deepstop_) {
    // A polarity bit asks for the falling edge.
    const auto wake = [&](unsigned first_pin, Register enabled, Register polarity, Register flags) {
      raise(flags, changed >> first_pin & bus_->get(enabled) & ~(low() >> first_pin ^ bus_->get(polarity)));
    };
    wake(0, PWRC::EWUA::kRegister, PWRC::WUPA::kRegister, PWRC::WUFA::kRegister);
    wake(16, PWRC::EWUB::kRegister, PWRC::WUPB::kRegister, PWRC::WUFB::kRegister);
    return;
  }
  const std::uint32_t wanted =
      bus_->get(SYSTEM_CTRL::IO_IBER::kRegister) | (low() ^ bus_->get(SYSTEM_CTRL::IO_IEVR::kRegister));
  raise(SYSTEM_CTRL::IO_ISCR::kRegister, changed & wanted & ~bus_->get(SYSTEM_CTRL::IO_DTR::kRegister));
  flag_levels();
}

}  // namespace magpie::chip
