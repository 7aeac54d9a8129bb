// Memory, exceptions and the special registers. thumb.cpp has the instructions.
#include "chip/cortex.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {
namespace {

constexpr std::uint8_t kPaint = 0xC5;
constexpr std::uint32_t kFactoryStart = 0x10001800;
constexpr std::size_t kFactoryBytes = 0x800;
constexpr std::uint32_t kThumbBit = 1U << 24U, kRealignedBit = 1U << 9U;
constexpr std::uint32_t kToHandler = 0xFFFFFFF1, kToMainStack = 0xFFFFFFF9, kToProcessStack = 0xFFFFFFFD;
/// What an exception pushes, before the status register.
constexpr std::array<std::size_t, 7> kStacked{0, 1, 2, 3, 12, Cortex::kLr, Cortex::kPc};
constexpr std::uint32_t kFrameBytes = 32;

enum SpecialRegister : std::uint8_t { main_stack = 8, process_stack = 9, priority_mask = 16, control = 20 };

bool is_register(std::uint32_t address, bool privileged) {
  return address >> 28U == 4 || (privileged && address >> 20U == 0xE00);
}

std::uint32_t lanes_of(std::uint32_t address, std::uint32_t size) {
  return UINT32_MAX >> (32 - 8 * size) << address % 4 * 8;
}

}  // namespace

Cortex::Cortex(std::span<const std::uint8_t> image, Registers* registers)
    : registers_(registers),
      flash_(std::make_shared<decltype(flash_)::element_type>()),
      ram_(stm32wl33::kChipRamBytes, kPaint),
      factory_(kFactoryBytes, 0xFF) {
  flash_->fill(0xFF);
  std::ranges::copy(image, memory(stm32wl33::kFlashStart, image.size()).begin());
  pages_changed_.reset();
}

void Cortex::reset() {
  nvic = {.vector_table = stm32wl33::kFlashStart};
  const std::uint32_t entry = load_slowly(stm32wl33::kFlashStart + 4, 4);
  context = {};
  context.r[kSp] = load_slowly(stm32wl33::kFlashStart, 4) & ~3U;
  context.r[kLr] = UINT32_MAX;
  context.r[kPc] = entry & ~1U;
  thumb_ = entry % 2 != 0;
  exception_ = other_stack_ = 0;
  on_process_stack_ = masked_ = event_ = sleeps_on_exit = false;
  events_on_pending = awaits_event_ = unprivileged_ = false;
}

bool Cortex::wakes() {
  // Only a WFI ends for an interrupt that is masked.
  if (!awaits_event_) return nvic.due(false) != 0;
  awaits_event_ = !std::exchange(event_, false) && nvic.due(masked_) == 0;
  return !awaits_event_;
}

Cortex::Stop Cortex::run(std::uint64_t limit) {
  limit_ = instructions_ + limit;
  stop_ = Stop::limit;
  changed_ = true;
  try {
    if ((nvic.pending & nvic.enabled) != 0) {
      if (const unsigned exception = nvic.due(masked_)) enter_exception(exception);
    }
    if (!thumb_) throw Fault{"a jump without the Thumb bit to", context.r[kPc]};
    watcher == nullptr ? interpret() : interpret_watched();
  } catch (const Fault& fault) {
    ++instructions_;
    take_fault(fault);
  }
  return stop_;
}

void Cortex::interpret_watched() {
  constexpr std::size_t kLongestTurn = 4096;
  const std::uint64_t limit = limit_;
  std::vector<std::uint32_t> turn;  // Since the latest backward branch.
  while (instructions_ < limit && limit_ != 0) {
    watcher->ran(context.r[kPc], 1);
    if (turn.size() < kLongestTurn) turn.push_back(context.r[kPc]);
    limit_ = instructions_ + 1;
    idles_ = false;
    interpret();
    if (loop_start_ + 1 != instructions_) continue;
    if (const std::uint64_t turns = (limit - instructions_) / turn.size();
        idles_ && turns > 0 && turn.size() < kLongestTurn) {
      for (const std::uint32_t address : turn) watcher->ran(address, turns);
      instructions_ += turns * turn.size();
      loop_start_ = instructions_ - 1;
    }
    turn.clear();
  }
}

void Cortex::enter_due_exception() {
  try {
    if (const unsigned exception = nvic.due(masked_)) enter_exception(exception);
  } catch (const Fault&) {
    return;  // `run` will meet it again.
  }
}

void Cortex::stop(Stop reason) {
  stop_ = reason;
  yield();
}

void Cortex::take_fault(const Fault& fault) {
  fault_ = fmt::format("{} {:#x}, at pc {:#x}", fault.cause, fault.address, address_);
  stop_ = Stop::locked;
  if (nvic.running_priority() < 0) return;
  if (thumb_) context.r[kPc] = address_;
  try {
    enter_exception(Nvic::kHardFault);
    stop_ = Stop::faulted;
  } catch (const Fault&) {
    fault_ += ", with no stack for its handler";
  }
}

void Cortex::call_supervisor() {
  nvic.pending |= Nvic::bit(Nvic::kSvCall);
  yield();
  if (!masked_ && nvic.priorities[Nvic::kSvCall] < nvic.running_priority()) return;
  nvic.pending &= ~Nvic::bit(Nvic::kSvCall);
  throw Fault{"a supervisor call that cannot be taken, in exception", exception_};
}

void Cortex::enter_exception(unsigned exception) {
  const std::uint32_t frame = (context.r[kSp] - kFrameBytes) & ~7U;
  for (std::uint32_t index = 0; index < kStacked.size(); ++index)
    store_slowly(frame + 4 * index, 4, context.r[kStacked[index]]);
  store_slowly(frame + kFrameBytes - 4, 4, status_register() | (context.r[kSp] % 8 != 0 ? kRealignedBit : 0));
  const std::uint32_t handler = load_slowly(nvic.vector_table + 4 * exception, 4);

  context.r[kSp] = frame;
  context.r[kLr] = on_process_stack_ ? kToProcessStack : kToMainStack;
  if (exception_ != 0) context.r[kLr] = kToHandler;
  use_process_stack(false);
  context.r[kPc] = handler & ~1U;
  thumb_ = handler % 2 != 0;
  exception_ = exception;
  nvic.pending &= ~Nvic::bit(exception);
  nvic.active |= Nvic::bit(exception);
}

void Cortex::leave_exception(std::uint32_t code) {
  if (code != kToHandler && code != kToMainStack && code != kToProcessStack)
    throw Fault{"a return from an exception with", code};
  nvic.active &= ~Nvic::bit(exception_);
  use_process_stack(code == kToProcessStack);
  const std::uint32_t frame = context.r[kSp];
  for (std::uint32_t index = 0; index < kStacked.size(); ++index)
    context.r[kStacked[index]] = load_slowly(frame + 4 * index, 4);
  const std::uint32_t status = load_slowly(frame + kFrameBytes - 4, 4);
  context.r[kPc] &= ~1U;
  context.r[kSp] = frame + kFrameBytes + ((status & kRealignedBit) != 0 ? 4 : 0);
  set_flags(status);
  thumb_ = (status & kThumbBit) != 0;
  exception_ = code == kToHandler ? status & 0x3FU : 0;
  event_ = true;
  stop(sleeps_on_exit && exception_ == 0 ? Stop::waits : Stop::limit);
}

void Cortex::use_process_stack(bool process) {
  if (std::exchange(on_process_stack_, process) != process) std::swap(context.r[kSp], other_stack_);
}

std::uint32_t Cortex::status_register() const {
  std::uint32_t flags = 0;
  for (const bool flag : {context.negative, context.zero, context.carry, context.overflow})
    flags = flags << 1U | (flag ? 1U : 0U);
  return flags << 28U | (thumb_ ? kThumbBit : 0) | exception_;
}

void Cortex::set_flags(std::uint32_t status) {
  context.negative = (status >> 31U & 1U) != 0;
  context.zero = (status >> 30U & 1U) != 0;
  context.carry = (status >> 29U & 1U) != 0;
  context.overflow = (status >> 28U & 1U) != 0;
}

std::uint32_t Cortex::read_special(std::uint32_t number) const {
  switch (number) {
    case main_stack:
    case process_stack: return on_process_stack_ == (number == process_stack) ? context.r[kSp] : other_stack_;
    case priority_mask: return masked_ ? 1 : 0;
    case control: return (on_process_stack_ ? 2U : 0U) | (unprivileged_ ? 1U : 0U);
    default: break;
  }
  // The views of the status register: one bit of the number adds the exception, and one drops the flags.
  const std::uint32_t shown = (number % 2 != 0 ? 0x3FU : 0U) | ((number & 4U) == 0 ? 0xF0000000U : 0U);
  return number < main_stack ? status_register() & shown : 0;
}

void Cortex::write_special(std::uint32_t number, std::uint32_t value) {
  yield();
  if (number < 4) set_flags(value);
  if (!privileged()) return;
  if (number == main_stack || number == process_stack)
    (on_process_stack_ == (number == process_stack) ? context.r[kSp] : other_stack_) = value & ~3U;
  if (number == priority_mask) masked_ = value % 2 != 0;
  if (number != control) return;
  unprivileged_ = value % 2 != 0;
  if (exception_ == 0) use_process_stack((value & 2U) != 0);
}

std::uint32_t Cortex::load_slowly(std::uint32_t address, std::uint32_t size) {
  if ((address & (size - 1)) != 0) throw Fault{"an unaligned read of", address};
  if (is_register(address, privileged()) && registers_ != nullptr)
    return registers_->read(address & ~3U, lanes_of(address, size)) >> address % 4 * 8;
  const std::span<const std::uint8_t> bytes = view(address, size);
  if (bytes.empty()) throw Fault{"a read of", address};
  std::uint32_t value = 0;
  std::memcpy(&value, bytes.data(), size);
  return value;
}

void Cortex::store_slowly(std::uint32_t address, std::uint32_t size, std::uint32_t value) {
  changed_ = true;
  if ((address & (size - 1)) != 0) throw Fault{"an unaligned write to", address};
  if (is_register(address, privileged()) && registers_ != nullptr) {
    registers_->write(address & ~3U, value << address % 4 * 8, lanes_of(address, size));
    return;
  }
  if (address - stm32wl33::kRamStart >= ram_.size()) throw Fault{"a write to", address};
  std::memcpy(&ram_[address - stm32wl33::kRamStart], &value, size);
}

std::span<const std::uint8_t> Cortex::view(std::uint32_t address, std::size_t size) const {
  using Region = std::pair<std::uint32_t, std::span<const std::uint8_t>>;
  for (const auto& [start, bytes] : {Region{stm32wl33::kFlashStart, *flash_},
                                     Region{stm32wl33::kRamStart, ram_}, Region{kFactoryStart, factory_}}) {
    if (address >= start && address - start + size <= bytes.size())
      return bytes.subspan(address - start, size);
  }
  return {};
}

std::span<std::uint8_t> Cortex::find_memory(std::uint32_t address, std::size_t size) {
  if (const std::size_t offset = address - stm32wl33::kFlashStart; offset < flash_->size()) {
    if (flash_.use_count() > 1) flash_ = std::make_shared<decltype(flash_)::element_type>(*flash_);
    const std::size_t end = std::min(offset + size, flash_->size());
    for (std::size_t page = offset / kPageBytes; page * kPageBytes < end; ++page) pages_changed_.set(page);
  }
  const std::span<const std::uint8_t> bytes = view(address, size);
  return {const_cast<std::uint8_t*>(bytes.data()), bytes.size()};
}

std::span<std::uint8_t> Cortex::memory(std::uint32_t address, std::size_t size) {
  const std::span<std::uint8_t> bytes = find_memory(address, size);
  if (bytes.size() != size) throw Violation(fmt::format("no memory holds {} bytes at {:#x}", size, address));
  return bytes;
}

void Cortex::paint(std::uint32_t from, std::uint32_t to) {
  std::ranges::fill(memory(from, to - from), kPaint);
}

std::uint32_t Cortex::end_of_paint(std::uint32_t from) {
  const std::span<std::uint8_t> ram = memory(from, stm32wl33::kRamStart + ram_.size() - from);
  const auto used = std::ranges::find_if(ram, [](std::uint8_t byte) { return byte != kPaint; });
  return from + static_cast<std::uint32_t>(used - ram.begin());
}

}  // namespace magpie::chip
