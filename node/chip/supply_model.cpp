#include "chip/supply_model.h"

#include <array>

namespace magpie::chip {
namespace {

constexpr std::array<std::uint16_t, 7> kDetectorLevels{2050, 2200, 2360, 2520, 2640, 2810, 2910};
constexpr std::uint16_t kDetectorHysteresis = 100;
/// Assumed.
constexpr Nanos kDetectorStartUp = std::chrono::microseconds{20};

}  // namespace

SupplyModel::SupplyModel(Bus& bus, const Nvic& nvic, const std::uint32_t& millivolts)
    : bus_(&bus), nvic_(&nvic), millivolts_(&millivolts), start_up_(bus, [this] {
        detecting_ = true;
        follow_supply();
      }) {
  bus.derive(PWRC::SR2::kRegister, [this] {
    const std::uint32_t bypassed = bus_->get(PWRC::CR5::SMPSFBYP);
    bus_->put(PWRC::SR2::SMPSBYPR, bypassed);
    bus_->put(PWRC::SR2::SMPSRDY, 1 - bypassed);
    bus_->put(PWRC::SR2::PVDO, low_ ? 1 : 0);
  });
  bus.watch(PWRC::CR2::kRegister, PWRC::CR2::PVDE(1) | PWRC::CR2::PVDLS.mask(), [this] { restart(); });
  bus.on_reset("PWRC", [this] {
    deepstop_ = false;
    restart();
  });
  bus.ones_clear(SYSTEM_CTRL::PWRC_ISCR::kRegister);
  bus.on_write(SYSTEM_CTRL::PWRC_IER::kRegister, [] {});
}

void SupplyModel::restart() {
  const bool on = bus_->is_set(PWRC::CR2::PVDE) && !deepstop_;
  require(!on || bus_->get(PWRC::CR2::PVDLS) < kDetectorLevels.size(),
          "PWRC CR2 asks the voltage detector to watch a pin, which is not modelled");
  detecting_ = low_ = false;
  on ? start_up_.start(kDetectorStartUp) : start_up_.cancel();
  bus_->set_active(Consumer::detector, on);
}

SupplyBand SupplyModel::band() const {
  if (!detecting_) return {};
  const std::uint16_t level = kDetectorLevels[bus_->get(PWRC::CR2::PVDLS)];
  if (!low_) return {.lowest = level};
  return {.highest = static_cast<std::uint16_t>(level + kDetectorHysteresis - 1)};
}

void SupplyModel::follow_supply() {
  const SupplyBand quiet = band();
  if (*millivolts_ >= quiet.lowest && *millivolts_ <= quiet.highest) return;
  low_ = !low_;
  if (!low_) return;
  bus_->put(SYSTEM_CTRL::PWRC_ISCR::PVD_ISC, 1);
  bus_->doubt_unless(
      interrupt_asserted() || !nvic_->enables(static_cast<unsigned>(Line::detector)),
      "the voltage detector's interrupt is enabled in the NVIC, but not in SYSTEM_CTRL PWRC_IER");
}

}  // namespace magpie::chip
