// What the peripheral models share: their registers, and time.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>
#include <vector>

#include "chip/chip_map.h"
#include "chip/notice.h"
#include "chip/register_pages.h"
#include "chip/register_table.h"
#include "chip/signals.h"
#include "chip/violation.h"

namespace magpie::chip {

using namespace stm32wl33;  // The models speak of registers as the port does.

class Bus;

/// Calls back once for each start, unless it is started anew or cancelled first. Its action is set for good,
/// so that all there is to save of it is a time.
class Timer {
 public:
  Timer(Bus& bus, std::function<void()> action);

  void start(Nanos delay);
  void start_at(Nanos time);
  void cancel();
  [[nodiscard]] bool running() const { return due() != kForever; }
  [[nodiscard]] Nanos due() const;

 private:
  Bus* bus_;
  std::size_t index_;
};

class Bus {
 public:
  using Action = std::function<void()>;

  Bus();

  // The models' side.

  [[nodiscard, gnu::always_inline]] std::uint32_t get(Register reg) const {
    return slots_[slot_of(reg.address)].value;
  }
  [[nodiscard, gnu::always_inline]] std::uint32_t get(Field field) const {
    return field.of(get(Register{field.address}));
  }
  [[nodiscard, gnu::always_inline]] bool is_set(Field field) const { return get(field) != 0; }
  void put(Register reg, std::uint32_t value) { store(slot_of(reg.address), value); }
  void put(Field field, std::uint32_t value) {
    const Register reg{field.address};
    put(reg, (get(reg) & ~field.mask()) | field(value));
  }

  /// Called after the image's value is stored.
  void on_write(Register reg, Action action);
  /// Called before the image gets the value, which may differ at each read.
  void on_read(Register reg, Action action);
  /// The same, for a value that changes only with a write, a timer or something outside the board.
  void derive(Register reg, Action action);
  /// Called after the image has changed any of these bits. A register may have several of these.
  void watch(Register reg, std::uint32_t bits, Action action);
  /// During a write: what the register held before.
  [[nodiscard]] std::uint32_t previous() const { return previous_; }
  /// During an access: ones in the bytes that it takes in.
  [[nodiscard]] std::uint32_t lanes() const { return lanes_; }
  void ones_clear(Register reg) { slots_[slot_of(reg.address)].ones_clear = true; }
  void read_only(Register reg, std::uint32_t bits = UINT32_MAX) {
    slots_[slot_of(reg.address)].fixed |= bits;
  }
  /// While its clock is off, the block reads as zero and ignores writes.
  void gate(std::string_view block, Field clock);
  /// Called when the block's registers return to their reset values.
  void on_reset(std::string_view block, Action action);
  /// The same, but only if anything was stored in the block since its last reset, so that it costs nothing
  /// to images that leave it alone.
  void on_reset_if_used(std::string_view block, Action action);
  void reset(Blocks blocks);

  /// Returns whether the line rose.
  bool set_line(Line line, bool high) { return change(lines_, line, high) && high; }
  [[nodiscard]] std::uint32_t lines() const { return lines_; }
  void set_request(Request request, bool high) {
    if (change(requests_, request, high) && high) on_request();
  }
  [[nodiscard]] bool requested(Request request) const {
    return (requests_ >> static_cast<unsigned>(request) & 1U) != 0;
  }
  void set_active(Consumer consumer, bool active) { change(consumers_, consumer, active); }
  /// A bit for each that is active.
  [[nodiscard]] std::uint32_t consumers() const { return consumers_; }
  /// An internal line of the power controller has its edge.
  void signal_wake_up(Field enable, Field flag) {
    if (is_set(enable)) put(flag, 1);
  }

  void doubt_unless(bool condition, std::string_view what_is_needed) {
    if (!condition) notices.emplace_back(notice::Doubt{std::string{what_is_needed}});
  }

  /// Breaks the hardware: from now on, this flag never rises.
  void stall(Field flag);

  // The processor's side.

  struct Read {
    std::uint32_t value = 0;
    bool repeatable = true;
  };
  Read read(std::uint32_t address, std::uint32_t lanes = UINT32_MAX);
  /// Returns whether any model acted on it.
  bool write(std::uint32_t address, std::uint32_t value, std::uint32_t lanes);
  /// Whether a line, a consumer or a timer has changed since this was last asked.
  bool take_stir() { return std::exchange(stirred_, false); }
  void stir() { stirred_ = true; }
  /// For a debugger: as last stored, with no effect. Null if it is not modelled.
  [[nodiscard]] const std::uint32_t* peek(std::uint32_t address) const;

  [[nodiscard]] Nanos now() const { return now_; }
  /// No timer may be due before it.
  void move_to(Nanos time) { now_ = time; }
  [[nodiscard]] Nanos next_timer() const { return dues_[first_]; }
  void fire_next_timer();

  /// Once its notices have been taken.
  void archive(auto& archive) {
    archive(slots_, touched_, stalls_, raised_, raised_at_, dues_, running_, first_, now_, used_, lines_,
            requests_, consumers_, stirred_);
  }

  std::vector<Notice> notices;
  Action on_request = [] {};
  /// Whether the image may use only the registers and fields of the port's table. Then the check of that
  /// table against the SVD covers every access that it makes.
  bool port_only = true;

 private:
  friend Timer;
  friend class Instance;
  static constexpr std::size_t kWindowSlots = 64, kWindows = kRegisterPages.size(),
                               kSlots = kWindows * kWindowSlots, kTimers = 44;

  struct Slot {
    std::uint32_t value = 0;
    std::uint32_t fixed = 0;  ///< Bits that the image cannot write.
    std::uint32_t watched = 0;
    std::uint8_t block = 0;                 ///< Counted from one; zero if it is not modelled.
    std::uint8_t written = 0, reading = 0;  ///< Into `actions_`.
    bool ones_clear = false, repeatable = true, touched = false, stalled = false;
    bool guarded = false;  ///< By an Omission.
  };
  struct Gate {
    std::uint32_t slot = 0, bit = 0;
  };
  struct Watch {
    std::uint32_t slot = 0, bits = 0;
    Action action;
  };
  struct ResetAction {
    Blocks block = 0;
    bool always = true;
    Action action;
  };
  struct Layout;

  /// Registers lie in a few windows of 256 bytes. The first stands for all other addresses.
  [[gnu::always_inline]] static constexpr std::size_t slot_of(std::uint32_t address) {
    return window_of(address >> 8U) * kWindowSlots + address % 256 / 4;
  }
  [[gnu::always_inline]] static constexpr std::size_t window_of(std::uint32_t page) {
    const std::size_t window = kWindowsByHash[hash_of_page(page)];
    return kRegisterPages[window] == page ? window : 0;
  }
  static const Layout& layout();

  void store(std::size_t index, std::uint32_t value) {
    Slot& slot = slots_[index];
    slot.value = value;
    if (!slot.touched || slot.stalled) finish_store(index);
  }
  bool change(std::uint32_t& set, auto member, bool present) {
    const std::uint32_t bit = 1U << static_cast<unsigned>(member);
    if (((set & bit) != 0) == present) return false;
    set ^= bit;
    stirred_ = true;
    return true;
  }
  void finish_store(std::size_t index);
  /// Returns whether the block has its clock.
  bool reach(const Slot& slot, std::uint32_t address);
  void check_write(std::size_t index, std::uint32_t address, std::uint32_t value) const;
  static void check_in_port(std::uint32_t address);
  void doubt(std::uint32_t address, const char* what);
  static void check_read(std::uint32_t address);
  std::uint8_t add_action(Action action);
  void set_due(std::size_t timer, Nanos due);

  std::vector<Slot> slots_;
  std::vector<std::uint16_t> touched_;  ///< The slots that may not hold their reset values.
  std::array<Gate, 40> gates_{};
  std::vector<Action> actions_;
  std::vector<Watch> watches_;
  std::vector<ResetAction> reset_actions_;
  std::vector<Field> stalls_;
  Blocks used_ = 0;
  std::uint32_t previous_ = 0, lanes_ = 0;
  std::uint32_t lines_ = 0, requests_ = 0, consumers_ = 0;
  bool stirred_ = false;

  /// If the latest access was a write: to which slot, when, and which bits it raised.
  Gate raised_;
  Nanos raised_at_{};

  std::array<Nanos, kTimers> dues_{};
  std::uint64_t running_ = 0;  ///< A bit for each timer.
  std::vector<Action> timer_actions_;
  std::size_t first_ = 0;
  Nanos now_{};
};

inline Nanos Timer::due() const { return bus_->dues_[index_]; }

/// One of two blocks with the same layout, whose model names the registers of the first.
class Instance {
 public:
  /// `first` is the first block's first register, and `own` this one's.
  Instance(Bus& bus, Register first, Register own)
      : bus_(&bus),
        offset_(own.address - first.address),
        shift_(Bus::slot_of(own.address) - Bus::slot_of(first.address)) {}

  [[nodiscard]] Register at(Register reg) const { return {reg.address + offset_}; }
  [[nodiscard, gnu::always_inline]] std::uint32_t get(Register reg) const {
    return bus_->slots_[Bus::slot_of(reg.address) + shift_].value;
  }
  [[nodiscard, gnu::always_inline]] std::uint32_t get(Field field) const {
    return field.of(get(Register{field.address}));
  }
  [[nodiscard, gnu::always_inline]] bool is_set(Field field) const { return get(field) != 0; }
  [[gnu::always_inline]] void put(Register reg, std::uint32_t value) {
    bus_->store(Bus::slot_of(reg.address) + shift_, value);
  }
  [[gnu::always_inline]] void put(Field field, std::uint32_t value) {
    const Register reg{field.address};
    put(reg, (get(reg) & ~field.mask()) | field(value));
  }

 private:
  Bus* bus_;
  std::uint32_t offset_;
  std::size_t shift_;
};

/// The register that lies this many words further on.
constexpr Register operator+(Register reg, std::size_t words) {
  return {reg.address + 4 * static_cast<std::uint32_t>(words)};
}

/// The fewest nanoseconds in which a clock makes this many cycles.
constexpr Nanos cycles_time(std::int64_t cycles, std::int64_t mhz) {
  return Nanos{cycles / mhz * 1000 + (cycles % mhz * 1000 + mhz - 1) / mhz};
}

/// The slow clock's edges, counted from the start of time, and when each comes.
constexpr std::int64_t slow_edges_by(Nanos time) {
  return time.count() / 1'953'125 * 64 + time.count() % 1'953'125 * 64 / 1'953'125;
}
constexpr Nanos time_of_slow_edge(std::int64_t edge) {
  return Nanos{edge / 64 * 1'953'125 + (edge % 64 * 1'953'125 + 63) / 64};
}

/// Periods of the 32.768 kHz slow clock.
constexpr Nanos slow_periods(std::int64_t count) { return Nanos{count * 1'953'125 / 64}; }

}  // namespace magpie::chip
