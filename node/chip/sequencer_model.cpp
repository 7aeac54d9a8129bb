#include "chip/sequencer_model.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

// The tables in RAM, by the offsets of their words. An action has two links, a timeout and the dynamic
// registers.
enum GlobalWord : std::uint32_t { first_action = 0, first_options = 4, static_registers = 8 };
enum LinkWord : std::uint32_t {
  next_action = 0,
  link_interval = 4,
  link_mask = 8,
  link_options = 12,
  link_bytes = 16
};
enum ActionWord : std::uint32_t { action_timeout = 32, dynamic_registers = 36 };
enum LinkOption : std::uint32_t { may_sleep = 1, reloads = 2, clears_events = 4 };

/// Assumed. It also keeps a loop of actions from stopping time.
constexpr Nanos kLoadTime = std::chrono::microseconds{4};

}  // namespace

SequencerModel::SequencerModel(Bus& bus, Cortex& cortex, MainRadioModel& radio,
                               std::function<bool()> in_deepstop)
    : bus_(&bus),
      cortex_(&cortex),
      radio_(&radio),
      in_deepstop_(std::move(in_deepstop)),
      step_(bus, [this] { step(); }),
      timeout_(bus, [this] {
        radio_->abort();
        end(STATUS::RFSEQ_STATUS_DETAIL::SEQ_ACTIONTIMEOUT_F);
      }) {
  bus.on_write(MISC::SEQUENCER_CTRL::kRegister, [this] { trigger(); });
  bus.derive(STATUS::SEQ_EVENT_STATUS::kRegister,
             [this] { bus_->put(STATUS::SEQ_EVENT_STATUS::kRegister, events_); });
  bus.on_reset("STATIC", [this] { registers_lost_ = true; });
  bus.on_reset("RETAINED", [this] { stop(); });
  radio.on_flags = [this](std::uint32_t flags) {
    events_ |= flags;
    if (state_ == State::acting) step_.start({});
  };
}

std::uint32_t SequencerModel::word(std::uint32_t address) const {
  require(address >= kRamStart && address % 4 == 0, "the sequencer's tables must be words of RAM");
  std::uint32_t value = 0;
  std::memcpy(&value, cortex_->memory(address, sizeof value).data(), sizeof value);
  return value;
}

std::uint32_t SequencerModel::global_table() const {
  return kRamStart + bus_->get(RETAINED::SEQ_GLOBALTABLE_PTR::kRegister);
}

Nanos SequencerModel::wake_up_lead() const {
  return slow_periods(bus_->get(RETAINED::WAKEUP_CTRL::SOC_WAKEUP_OFFSET));
}

void SequencerModel::trigger() {
  namespace control = MISC::SEQUENCER_CTRL;
  const bool triggered = bus_->is_set(control::GEN_SEQ_TRIGGER);
  bus_->put(control::GEN_SEQ_TRIGGER, 0);
  if (bus_->is_set(control::DISABLE_SEQ)) return stop();
  if (!triggered) return;
  bus_->doubt_unless(state_ == State::idle, "a sequence must end before the next is triggered");
  action_ = word(global_table() + first_action);
  options_ = word(global_table() + first_options) | reloads | clears_events;
  wait(0);
}

void SequencerModel::wait(std::uint32_t interval) {
  timeout_.cancel();
  const Nanos span = std::max(kLoadTime, slow_periods(interval) / 16);
  state_ = (options_ & may_sleep) != 0 && span > wake_up_lead() ? State::sleeping : State::waiting;
  step_.start(state_ == State::sleeping ? span - wake_up_lead() : span);
}

void SequencerModel::step() {
  if (state_ == State::acting) return follow_links();
  if (state_ == State::waiting && !in_deepstop_()) return act();
  require(!in_deepstop_() || bus_->is_set(PWRC::IEWU::EWMRSUBG),
          "the sequencer has an action due in DEEPSTOP, and PWRC IEWU does not let it wake the chip");
  bus_->signal_wake_up(PWRC::IEWU::EWMRSUBG, PWRC::IWUF::WMRSUBGF);
  state_ = State::waiting;
  step_.start(std::max(kLoadTime, wake_up_lead()));
}

void SequencerModel::load(Register first, Register last, std::uint32_t from) {
  for (std::uint32_t address = first.address; address <= last.address; address += 4)
    bus_->write(address, word(from + address - first.address), UINT32_MAX);
}

void SequencerModel::act() {
  state_ = State::acting;
  if ((options_ & clears_events) != 0) events_ = 0;
  if (std::exchange(registers_lost_, false) || (options_ & reloads) != 0)
    load(STATIC::PCKT_CONFIG::kRegister, STATIC::DSSS_CTRL::kRegister, global_table() + static_registers);
  if (const std::uint32_t limit = word(action_ + action_timeout); limit != 0)
    timeout_.start(slow_periods(limit) / 16);
  load(DYNAMIC_REG::PCKTLEN_CONFIG::kRegister, DYNAMIC_REG::COMMAND::kRegister, action_ + dynamic_registers);
  follow_links();
}

void SequencerModel::follow_links() {
  for (const std::uint32_t link : {action_, action_ + link_bytes}) {
    const std::uint32_t mask = word(link + link_mask);
    if (mask != 0 && (mask & events_) == 0) continue;
    events_ &= ~mask;
    action_ = word(link + next_action);
    options_ = word(link + link_options);
    return action_ == 0 ? end(STATUS::RFSEQ_STATUS_DETAIL::SEQ_COMPLETE_F) : wait(word(link + link_interval));
  }
}

void SequencerModel::end(Field why) {
  stop();
  bus_->put(why, 1);
  radio_->raise(STATUS::RFSEQ_IRQ_STATUS::SEQ_F(1));
}

void SequencerModel::stop() {
  state_ = State::idle;
  step_.cancel();
  timeout_.cancel();
}

}  // namespace magpie::chip
