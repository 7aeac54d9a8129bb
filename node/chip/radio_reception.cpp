// The main radio's receiver: its timers, carrier sense, and a packet that arrives byte by byte.
#include <algorithm>
#include <cstdlib>
#include <utility>

#include "chip/main_radio_model.h"
#include "chip/radio_buffers.h"
#include "chip/radio_settings.h"

namespace magpie::chip {
namespace {

namespace radio_flags = STATUS::RFSEQ_IRQ_STATUS;
namespace rx_timer = DYNAMIC_REG::RX_TIMER;

/// How long the receiver takes to know of anything on the air.
constexpr Nanos kReceiverLag = std::chrono::microseconds{250};
/// Stands for bytes that are damaged, or that nobody sent.
constexpr std::uint8_t kNoiseByte = 0x11;
/// The registers count halves of a decibel from -160 dBm.
std::uint32_t on_scale(int level) { return static_cast<std::uint32_t>(std::clamp(level + 320, 0, 511)); }

/// The flags that may stop the timeout.
std::uint32_t stopping_flags(const Bus& bus) {
  return radio_flags::CS_F(bus.get(rx_timer::RX_CS_TIMEOUT_MASK)) |
         radio_flags::PREAMBLE_VALID_F(bus.get(rx_timer::RX_PQI_TIMEOUT_MASK)) |
         radio_flags::SYNC_VALID_F(bus.get(rx_timer::RX_SQI_TIMEOUT_MASK));
}

}  // namespace

void MainRadioModel::receive() {
  enter(State::receiving);
  bus_->put(STATUS::RX_INDICATOR::RSSI_LEVEL_RUN, 0);
  time_window();
}

void MainRadioModel::time_window() {
  namespace fast = DYNAMIC_REG::FAST_RX_TIMER;
  timeout_.cancel();
  fast_timeout_.cancel();
  const std::uint32_t timeout = bus_->get(rx_timer::RX_TIMEOUT);
  if (timeout != 0 && oscillators_->slow_clock_runs()) timeout_.start(slow_periods(timeout) / 16);
  if (bus_->is_set(fast::FAST_CS_TERM_EN)) {
    // It counts the filter's samples, and cannot end before there is a level.
    const Nanos sample{500 << bus_->get(DYNAMIC_REG::MOD1_CONFIG::CHFLT_E)};
    fast_timeout_.start(std::max(kReceiverLag, sample * bus_->get(fast::FAST_RX_TIMEOUT)));
  }
  if (timeout_.running()) check_timer_stop();
  if (window_.announced_end >= (stopping_flags(*bus_) == 0 ? timeout_.due() : kForever)) return;
  require(!passage_,
          "DYNAMIC_REG COMMAND lengthens a timeout in the middle of a packet, which is not modelled");
  announce_window();
}

void MainRadioModel::announce_window() {
  window_.announced_end = stopping_flags(*bus_) == 0 ? timeout_.due() : kForever;
  bus_->notices.emplace_back(
      notice::WindowOpened{window_.announced_end, format_, carrier_of(*bus_), filter_width_of(*bus_)});
}

void MainRadioModel::check_timer_stop() {
  const std::uint32_t wanted = stopping_flags(*bus_);
  const std::uint32_t met = wanted & window_.seen;
  if (met == 0 || (met != wanted && !bus_->is_set(rx_timer::RX_OR_nAND_SELECT))) return;
  timeout_.cancel();
  raise(radio_flags::RXTIMER_STOP_CDT_F(1));
}

void MainRadioModel::set_level(int level) {
  if (state_ != State::receiving) return;
  bus_->put(STATUS::RX_INDICATOR::RSSI_LEVEL_RUN, on_scale(level));
  window_.measured = true;
  follow_carrier();
}

void MainRadioModel::follow_carrier() {
  const bool above = window_.measured && bus_->get(STATUS::RX_INDICATOR::RSSI_LEVEL_RUN) >=
                                             bus_->get(STATIC::AS_QI_CTRL::RSSI_THR);
  if (!std::exchange(window_.carrier, above) && above) raise(radio_flags::CS_F(1));
}

bool MainRadioModel::is_blanked(int level) const {
  return bus_->is_set(STATIC::AS_QI_CTRL::AS_CS_BLANKING) &&
         on_scale(level) < bus_->get(STATIC::AS_QI_CTRL::RSSI_THR);
}

void MainRadioModel::hear(const AirFrame& frame) {
  if (state_ == State::receiving && since_ <= frame.start && frame.format == format_ &&
      4 * std::abs(frame.carrier_hz - carrier_of(*bus_)) <= filter_width_of(*bus_))
    take(frame.bytes, frame.half_dbm, frame.damaged);
}

void MainRadioModel::expect(std::vector<std::uint8_t> bytes, int level, Nanos end) {
  if (passage_ && passage_->end == end) {
    const auto stored =
        static_cast<std::ptrdiff_t>(std::min({passage_->done, bytes.size(), passage_->bytes.size()}));
    require(std::equal(bytes.begin(), bytes.begin() + stored, passage_->bytes.begin()),
            "the sender refills buffers that last under 250 us, which is not modelled");
    passage_->bytes = std::move(bytes);
    return;
  }
  const Nanos payload_start = end - trailer() - format_.time_of(0, 8 * std::ssize(bytes));
  passage_ = {std::move(bytes), payload_start, end, level};
  const bool new_carrier = !window_.measured && on_scale(level) >= bus_->get(STATIC::AS_QI_CTRL::RSSI_THR);
  raise(radio_flags::PREAMBLE_VALID_F(1) | radio_flags::CS_F(new_carrier ? 1 : 0));
  step_.start_at(payload_start - format_.time_of(0, format_.length_bits) + kReceiverLag);
}

void MainRadioModel::lock(std::vector<std::uint8_t> bytes, bool legible, int level, Nanos end) {
  if (state_ != State::receiving || is_blanked(level)) return;
  expect(std::move(bytes), level, end);
  passage_->legible = legible;
}

void MainRadioModel::take(std::vector<std::uint8_t> bytes, int level, bool damaged) {
  if (is_blanked(level)) return announce_window();
  window_.announced_end = bus_->now();
  expect(std::move(bytes), level, bus_->now());
  passage_->arrived = !damaged;
  receive_on();
}

void MainRadioModel::receive_on() {
  Passage& packet = *passage_;
  if (!std::exchange(packet.synchronised, true)) {
    bus_->put(STATUS::RX_INDICATOR::RSSI_LEVEL_ON_SYNC, on_scale(packet.level));
    raise(radio_flags::SYNC_VALID_F(format_.sync_bits > 0 ? 1 : 0));
  }
  // The image may change a fixed length once it has seen the first bytes.
  const std::size_t length = format_.length_bits > 0 ? packet.bytes.size() : programmed_length();
  const Nanos now = bus_->now();
  // Each byte lags the air as the level does, but none is later than the packet's end.
  const auto due = [&](std::size_t count) {
    return count > packet.bytes.size() ? after_bytes(count)
                                       : std::min(after_bytes(count) + kReceiverLag, packet.end);
  };
  RadioBuffers buffers(*bus_, *cortex_, false);
  for (; packet.done < length; raise(buffers.note_use(++packet.done))) {
    if (now < due(packet.done + 1)) return step_.start_at(due(packet.done + 1));
    buffers[packet.done] =
        packet.legible && packet.done < packet.bytes.size() ? packet.bytes[packet.done] : kNoiseByte;
  }
  const Nanos over =
      length == packet.bytes.size() ? packet.end : after_bytes(length) + format_.time_of(0, format_.crc_bits);
  now < over ? step_.start_at(over) : conclude(length);
}

void MainRadioModel::conclude(std::size_t length) {
  const Passage& packet = *passage_;
  const bool intact = packet.legible && (packet.arrived || length < packet.bytes.size());
  const RadioBuffers buffers(*bus_, *cortex_, false);
  for (std::size_t index = 0; !intact && index < std::min(length, 2 * buffers.size()); ++index)
    buffers[index] = kNoiseByte;
  if (format_.crc_bits > 0 && (!intact || length != packet.bytes.size()))
    return finish(radio_flags::RX_CRC_ERROR_F);
  bus_->put(STATUS::RX_INFO_REG::RX_PCKTLEN_OUT,
            static_cast<std::uint32_t>(length + (format_.is_802_15_4 ? format_.crc_bits / 8 : 0)));
  finish(radio_flags::RX_OK_F);
}

}  // namespace magpie::chip
