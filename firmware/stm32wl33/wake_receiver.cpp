#include "stm32wl33/wake_receiver.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "stm32wl33/diagnostics.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/stopwatch.h"
#include "stm32wl33/sync_word.h"

namespace magpie::stm32wl33::wake_receiver {
namespace {

constexpr std::uint32_t kWakeOnValidCrc = 3;
constexpr std::uint32_t kAgcOff = 1;
constexpr std::uint32_t kLowestBandTopMillivolts = 2000;
constexpr std::uint32_t kBandMillivolts = 250;
constexpr std::uint32_t kHighestBand = 7;

/// The sync register holds chips, not bits: 1 is `10` and 0 is `01`.
constexpr std::uint32_t manchester(std::uint16_t bits) {
  std::uint32_t chips = 0;
  for (std::uint32_t bit = 0x8000; bit != 0; bit >>= 1U) chips = chips << 2U | ((bits & bit) != 0 ? 2U : 1U);
  return chips;
}
static_assert(manchester(0x0099) == 0x55559696);

/// The bit lives on the slow clock's side, takes about 90 us to follow, and may miss a write.
void set_enabled(bool enabled) {
  constexpr int kTries = 3;
  constexpr std::uint32_t kLimitUs = 200;
  if (is_set(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE) == enabled) return;
  for (int tries = 0; tries < kTries; ++tries) {
    set(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE, enabled ? 1 : 0);
    if (wait_for(LPAWUR::RFIP_CONFIG::LPAWUR_ENABLE, enabled, kLimitUs)) return;
  }
  ++magpie_diagnostics.radio_failures;
}

void clear_flags() {
  namespace status = SWITCHABLE::STATUS;
  write(status::kRegister, status::BIT_SYNC_DETECTED_F(1) | status::FRAME_SYNC_COMPLETE_F(1) |
                               status::FRAME_COMPLETE_F(1) | status::FRAME_VALID_F(1));
  strobe(PWRC::IWUF::WLPAWURF);
}

}  // namespace

void configure() {
  set(RCC::APB2RSTR::LPAWURRST, 1);
  set(RCC::APB2RSTR::LPAWURRST, 0);
  resume();

  // ST's settings, but for the 16-bit sync word and the eighth byte.
  set(LPAWUR::RF_CONFIG::ED_SWITCH, 0);
  set(LPAWUR::RF_CONFIG::CLKDIV, 7);
  set(LPAWUR::RF_CONFIG::AGC_LOW_LVL, 0);
  set(LPAWUR::RF_CONFIG::AGC_HIGH_LVL, 4);
  set(LPAWUR::RF_CONFIG::ED_DC_CTRL, 1);
  write(LPAWUR::AGC_CONFIG::kRegister,
        LPAWUR::AGC_CONFIG::AGC_MODE(kAgcOff) | LPAWUR::AGC_CONFIG::AGC_RESET_MODE(1));
  namespace frame = LPAWUR::FRAME_CONFIG0;
  write(frame::kRegister, frame::PREAMBLE_THRESHOLD_COUNT(60) | frame::SYNC_LENGTH(1) |
                              frame::SYNC_THRESHOLD_COUNT(32) | frame::PAYLOAD_LENGTH(core::kWakeFrameBytes) |
                              frame::SLOW_CLK_CYCLE_PER_BIT_CNT(16));
  namespace recovery = LPAWUR::FRAME_CONFIG1;
  write(recovery::kRegister, recovery::KI(10) | recovery::KP(6) | recovery::FRAME_SYNC_COUNTER_TIMEOUT(96) |
                                 recovery::PREAMBLE_ENABLE(1) | recovery::TREC_LOOP_ALGO_SEL(1));
  write(LPAWUR::RFIP_CONFIG::kRegister, LPAWUR::RFIP_CONFIG::WAKEUP_LEVEL(kWakeOnValidCrc));
  clear_flags();
}

void resume() {
  enable_clock(RCC::APB2ENR::LPAWUREN);
  set(SWITCHABLE::IRQ_ENABLE::FRAME_VALID_E, 1);
}

void listen(std::optional<core::WakePattern> pattern) {
  if (!pattern) {
    set_enabled(false);
    return;
  }
  const std::uint32_t sync = manchester(sync_word(*pattern));
  if (read(LPAWUR::FRAME_SYNC_CONFIG::kRegister) != sync) {
    set_enabled(false);
    write(LPAWUR::FRAME_SYNC_CONFIG::kRegister, sync);
  }
  set_enabled(true);
}

void trim(core::Millivolts supply) {
  const std::uint32_t millivolts = supply.value;
  const std::uint32_t band = millivolts < kLowestBandTopMillivolts
                                 ? 0
                                 : 1 + (millivolts - kLowestBandTopMillivolts) / kBandMillivolts;
  set(LPAWUR::RF_CONFIG::ED_ICAL, std::min(band, kHighestBand));
}

// The power controller flags a frame that came during DEEPSTOP, the receiver one that came since.
bool has_frame() { return is_set(PWRC::IWUF::WLPAWURF) || is_set(SWITCHABLE::STATUS::FRAME_VALID_F); }

core::Frame take_frame() {
  set_enabled(false);
  const std::array payload{read(LPAWUR::PAYLOAD_0::kRegister), read(LPAWUR::PAYLOAD_1::kRegister)};
  static_assert(sizeof(payload) == core::kWakeFrameBytes);
  core::Frame frame{.size = core::kWakeFrameBytes};
  std::memcpy(frame.bytes.data(), payload.data(), sizeof(payload));
  clear_flags();
  return frame;
}

}  // namespace magpie::stm32wl33::wake_receiver
