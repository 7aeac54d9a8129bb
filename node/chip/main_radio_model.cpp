#include "chip/main_radio_model.h"

#include <algorithm>
#include <array>
#include <utility>

#include "chip/radio_buffers.h"
#include "chip/radio_settings.h"

namespace magpie::chip {
namespace {

enum RadioCommand : std::uint8_t {
  no_command = 0,
  transmit = 1,
  listen = 2,
  abort_command = 5,
  reload_timer = 6
};

}  // namespace

MainRadioModel::MainRadioModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators)
    : bus_(&bus),
      cortex_(&cortex),
      oscillators_(&oscillators),
      step_(bus, [this] { state_ == State::receiving ? receive_on() : send_on(); }),
      timeout_(bus, [this] { finish(STATUS::RFSEQ_IRQ_STATUS::RX_TIMEOUT_F); }),
      fast_timeout_(bus, [this] {
        if ((window_.seen & STATUS::RFSEQ_IRQ_STATUS::CS_F(1)) == 0)
          finish(STATUS::RFSEQ_IRQ_STATUS::FAST_RX_TERM_F);
      }) {
  for (const char* block : {"MR_SUBG", "STATIC", "DYNAMIC_REG", "STATUS", "MISC", "RETAINED"})
    bus.gate(block, RCC::APB2ENR::MRSUBGEN);
  bus.derive(SYSTEM_CTRL::SYSCFG_SR1::kRegister,
             [this] { bus_->put(SYSTEM_CTRL::SYSCFG_SR1::RFIP_BUSY_STATUS, busy() ? 1 : 0); });
  bus.ones_clear(STATUS::RFSEQ_STATUS_DETAIL::kRegister);
  bus.ones_clear(STATUS::RFSEQ_IRQ_STATUS::kRegister);
  bus.on_write(DYNAMIC_REG::RFSEQ_IRQ_ENABLE::kRegister, [] {});
  bus.on_reset("STATUS", [this] { abort(); });
  bus.on_write(DYNAMIC_REG::COMMAND::kRegister, [this] { execute(); });
  bus.watch(STATIC::AS_QI_CTRL::kRegister, STATIC::AS_QI_CTRL::RSSI_THR.mask(), [this] { follow_carrier(); });
}

void MainRadioModel::execute() {
  namespace flags = STATUS::RFSEQ_IRQ_STATUS;
  Bus& bus = *bus_;
  const std::uint32_t command = bus.get(DYNAMIC_REG::COMMAND::COMMAND_ID);
  if (command == no_command) return;
  if (command == abort_command) {
    abort();
    return raise(flags::SABORT_DONE_F(1));
  }
  if (command == reload_timer)
    return state_ == State::receiving ? time_window() : raise(flags::COMMAND_REJECTED_F(1));
  require(command == transmit || command == listen,
          "DYNAMIC_REG COMMAND has a command that is not modelled: only send, receive, abort and reloading "
          "the timer are");
  if (busy()) {
    bus.doubt_unless(false, "a radio command must end before the next");
    return raise(flags::COMMAND_REJECTED_F(1));
  }
  bus.doubt_unless(bus.is_set(RCC::CR::HSERDY) && oscillators_->clock_mhz() >= 16,
                   "the radio needs its crystal, and a system clock of at least 16 MHz");
  bus.doubt_unless(bus.is_set(DYNAMIC_REG::VCO_CAL_CONFIG::VCO_CALIB_REQ),
                   "the radio must calibrate its oscillator");
  bus.doubt_unless(bus.is_set(RCC::CFGR::SMPSDIV), "the regulator must switch at 4 MHz under the radio");
  format_ = format_of(bus);
  command == transmit ? send() : receive();
}

std::size_t MainRadioModel::programmed_length() const {
  // The length of an 802.15.4 frame counts its check sequence.
  const std::size_t check = format_.is_802_15_4 ? format_.crc_bits / 8 : 0;
  const std::size_t length = bus_->get(DYNAMIC_REG::PCKTLEN_CONFIG::PCKTLEN);
  require(length >= check, "DYNAMIC_REG PCKTLEN_CONFIG leaves no room for the frame's check sequence");
  return length - check;
}

Nanos MainRadioModel::after_bytes(std::size_t count) const {
  return passage_->payload_start + format_.time_of(0, 8 * static_cast<std::int64_t>(count));
}

Nanos MainRadioModel::trailer() const {
  return format_.time_of(2 * std::int64_t{bus_->get(STATIC::PCKT_CONFIG::POSTAMBLE_LENGTH)},
                         format_.crc_bits);
}

void MainRadioModel::send() {
  const RadioBuffers buffers(*bus_, *cortex_, true);
  std::vector<std::uint8_t> bytes(programmed_length());
  require(bytes.size() >> format_.length_bits == 0 || format_.length_bits == 0,
          "DYNAMIC_REG PCKTLEN_CONFIG has more than the packet's length field can hold");
  for (std::size_t index = 0; index < bytes.size(); ++index) bytes[index] = buffers[index];
  const std::int64_t lead_bits = format_.preamble_bits + format_.sync_bits;
  const Nanos now = bus_->now();
  const Nanos end =
      now + format_.time_of(lead_bits + 2 * std::int64_t{bus_->get(STATIC::PCKT_CONFIG::POSTAMBLE_LENGTH)},
                            format_.length_bits + 8 * std::ssize(bytes) + format_.crc_bits);
  level_ = amplifier_level_of(*bus_);
  bus_->notices.emplace_back(notice::Sending{{now, end, format_, bytes, false, carrier_of(*bus_), level_}});
  enter(format_.on_off_keyed ? State::keying : State::sending);
  passage_ = {std::move(bytes), now + format_.time_of(lead_bits, format_.length_bits), end};
  time_next_mark();
}

void MainRadioModel::time_next_mark() {
  const std::size_t mark = RadioBuffers(*bus_, *cortex_, true).next_mark(passage_->done);
  step_.start_at(mark <= passage_->bytes.size() ? after_bytes(mark) : passage_->end);
}

void MainRadioModel::send_on() {
  RadioBuffers buffers(*bus_, *cortex_, true);
  std::vector<std::uint8_t>& bytes = passage_->bytes;
  const std::size_t mark = buffers.next_mark(passage_->done);
  if (mark > bytes.size()) {
    buffers.note_use(bytes.size());
    return finish(STATUS::RFSEQ_IRQ_STATUS::TX_DONE_F);
  }
  passage_->done = mark;
  raise(buffers.note_use(mark));
  bool refilled = false;
  for (std::size_t index = mark; index < std::min(bytes.size(), buffers.next_mark(mark)); ++index)
    refilled |= std::exchange(bytes[index], buffers[index]) != buffers[index];
  if (refilled) bus_->notices.emplace_back(notice::Refilled{{since_, passage_->end, format_, bytes}});
  time_next_mark();
}

void MainRadioModel::raise(std::uint32_t flags) {
  if (flags == 0) return;
  bus_->put(STATUS::RFSEQ_IRQ_STATUS::kRegister, bus_->get(STATUS::RFSEQ_IRQ_STATUS::kRegister) | flags);
  window_.seen |= flags;
  on_flags(flags);
  if (timeout_.running()) check_timer_stop();
}

void MainRadioModel::abort() {
  if (!busy()) return;
  bus_->notices.emplace_back(notice::RadioAborted{state_ != State::receiving});
  enter(State::idle);
}

void MainRadioModel::enter(State state) {
  constexpr std::array<std::uint32_t, 4> kCodes{0x00, 0x0A, 0x0A, 0x10};
  for (Timer* timer : {&step_, &timeout_, &fast_timeout_}) timer->cancel();
  passage_.reset();
  window_ = {};
  state_ = state;
  since_ = bus_->now();
  bus_->put(STATUS::RADIO_FSM_INFO::RADIO_FSM_STATE, kCodes[static_cast<std::size_t>(state)]);
}

void MainRadioModel::finish(Field flag) {
  if (bus_->now() < window_.announced_end) abort();
  enter(State::idle);
  raise(flag(1));
}

}  // namespace magpie::chip
