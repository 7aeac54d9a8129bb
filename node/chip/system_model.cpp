#include "chip/system_model.h"

#include <utility>

namespace magpie::chip {

SystemModel::SystemModel(Bus& bus, Cortex& cortex)
    : bus_(&bus), cortex_(&cortex), wrap_(bus, [this] { wrap(); }) {
  model_systick();
  model_interrupt_lines();
  model_exceptions();
  bus.on_write(CORTEX::AIRCR::kRegister, [this] {
    reset_requested_ =
        bus_->get(CORTEX::AIRCR::VECTKEY) == 0x05FA && bus_->is_set(CORTEX::AIRCR::SYSRESETREQ);
  });
  bus.on_reset("CORTEX", [this] {
    count_from(0);
    wrapped_ = reset_requested_ = false;
  });
}

void SystemModel::set_clock(std::uint32_t mhz) {
  const std::uint32_t count = systick_count();
  clock_mhz_ = mhz;
  count_from(count);
}

std::uint32_t SystemModel::systick_count() const {
  const std::int64_t left = count_ - (counting_ ? (bus_->now() - since_).count() * clock_mhz_ / 1000 : 0);
  return static_cast<std::uint32_t>(left >= 0 ? left : period_ - 1 - (-left - 1) % period_);
}

void SystemModel::count_from(std::uint32_t count) {
  count_ = count;
  since_ = bus_->now();
  period_ = bus_->get(CORTEX::SYST_RVR::RELOAD) + 1;
  counting_ = bus_->is_set(CORTEX::SYST_CSR::ENABLE);
  cycles_to_wrap_ = count > 0 ? count : period_;
  if (counting_ && (count > 0 || period_ > 1)) {
    time_wrap();
  } else {
    wrap_.cancel();
  }
}

void SystemModel::time_wrap() {
  wrap_.start(since_ + Nanos{(cycles_to_wrap_ * 1000 + clock_mhz_ - 1) / clock_mhz_} - bus_->now());
}

void SystemModel::wrap() {
  wrapped_ = true;
  if (bus_->is_set(CORTEX::SYST_CSR::TICKINT)) cortex_->nvic.pending |= Nvic::bit(Nvic::kSysTick);
  cycles_to_wrap_ += period_;
  if (period_ > 1) time_wrap();
}

void SystemModel::model_systick() {
  for (const Register reg : {CORTEX::SYST_CSR::kRegister, CORTEX::SYST_RVR::kRegister})
    bus_->on_write(reg, [this] { count_from(systick_count()); });
  bus_->on_write(CORTEX::SYST_CVR::kRegister, [this] {
    wrapped_ = false;
    count_from(0);
  });
  bus_->on_read(CORTEX::SYST_CVR::kRegister,
                [this] { bus_->put(CORTEX::SYST_CVR::kRegister, systick_count()); });
  bus_->derive(CORTEX::SYST_CSR::kRegister, [this] {
    bus_->put(CORTEX::SYST_CSR::COUNTFLAG, wrapped_ ? 1 : 0);
    if (std::exchange(wrapped_, false)) cortex_->note_change();
  });
}

void SystemModel::model_interrupt_lines() {
  // Each set has one register that adds lines to it, and one that takes them out. Both read as the set.
  const auto connect = [this](Register reg, std::uint64_t Nvic::*set, bool adds) {
    bus_->on_write(reg, [this, reg, set, adds] {
      const std::uint64_t lines = std::uint64_t{bus_->get(reg)} << Nvic::kFirstLine;
      cortex_->nvic.*set = adds ? cortex_->nvic.*set | lines : cortex_->nvic.*set & ~lines;
    });
    bus_->derive(reg, [this, reg, set] {
      bus_->put(reg, static_cast<std::uint32_t>(cortex_->nvic.*set >> Nvic::kFirstLine));
    });
  };
  connect(CORTEX::NVIC_ISER::kRegister, &Nvic::enabled, true);
  connect(CORTEX::NVIC_ICER::kRegister, &Nvic::enabled, false);
  connect(CORTEX::NVIC_ISPR::kRegister, &Nvic::pending, true);
  connect(CORTEX::NVIC_ICPR::kRegister, &Nvic::pending, false);
}

void SystemModel::model_exceptions() {
  // Four priorities to a register, each in the top two bits of a byte.
  const auto prioritise = [this](Register reg, unsigned first, std::uint32_t bits) {
    bus_->read_only(reg, ~bits);
    bus_->on_write(reg, [this, reg, first] {
      for (unsigned byte = 0; byte < 4; ++byte)
        cortex_->nvic.priorities[first + byte] =
            static_cast<std::int16_t>(bus_->get(reg) >> (8 * byte + 6) & 3U);
    });
  };
  prioritise(CORTEX::SHPR2::kRegister, 8, 0xC0000000);
  prioritise(CORTEX::SHPR3::kRegister, 12, 0xC0C00000);
  for (unsigned index = 0; index < 8; ++index)
    prioritise({CORTEX::NVIC_IPR0::kRegister.address + 4 * index}, Nvic::kFirstLine + 4 * index, 0xC0C0C0C0);

  namespace state = CORTEX::ICSR;
  bus_->derive(state::kRegister, [this] {
    const Nvic& nvic = cortex_->nvic;
    bus_->put(state::kRegister,
              state::VECTACTIVE(cortex_->exception()) |
                  state::VECTPENDING(nvic.most_urgent(nvic.pending & nvic.enabled)) |
                  state::PENDSTSET((nvic.pending & Nvic::bit(Nvic::kSysTick)) != 0 ? 1 : 0) |
                  state::PENDSVSET((nvic.pending & Nvic::bit(Nvic::kPendSv)) != 0 ? 1 : 0));
  });
  bus_->on_write(state::kRegister, [this] {
    const auto chosen = [this](Field flag, unsigned exception) {
      return std::uint64_t{bus_->get(flag)} << exception;
    };
    std::uint64_t& pending = cortex_->nvic.pending;
    pending |= chosen(state::PENDSTSET, Nvic::kSysTick) | chosen(state::PENDSVSET, Nvic::kPendSv) |
               chosen(state::NMIPENDSET, Nvic::kNmi);
    pending &= ~(chosen(state::PENDSTCLR, Nvic::kSysTick) | chosen(state::PENDSVCLR, Nvic::kPendSv));
  });
  bus_->derive(CORTEX::VTOR::kRegister,
               [this] { bus_->put(CORTEX::VTOR::kRegister, cortex_->nvic.vector_table); });
  bus_->on_write(CORTEX::VTOR::kRegister, [this] {
    cortex_->nvic.vector_table = bus_->get(CORTEX::VTOR::kRegister) & CORTEX::VTOR::TBLOFF.mask();
  });
  bus_->on_write(CORTEX::SCR::kRegister, [this] {
    cortex_->sleeps_on_exit = bus_->is_set(CORTEX::SCR::SLEEPONEXIT);
    cortex_->events_on_pending = bus_->is_set(CORTEX::SCR::SEVONPEND);
  });
}

}  // namespace magpie::chip
