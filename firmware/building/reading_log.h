// The readings that no sink has confirmed, kept in flash so that they outlast the clock's reservoir.
//
// Flash is a ring of 16-byte entries, format 1: sequence number 24, format 8, time taken 32 (in 100 ms of the
// device's clock), value 16, the low half of a CRC-32 of those; and a last word that stays erased until this
// reading and all before it are confirmed. An entry cut at any byte fails its CRC. The format is 0xB1 for
// series 0, which release 0.2.0 wrote, and otherwise 0x40 plus the series.
//
// A reading of several values takes the place before its entry too: sequence number 24, 0x80 plus their
// number 8, three further values 48, a CRC as before, and a word of ones. Its entry's format is 0xC0 plus the
// series.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "building/frames.h"
#include "core/turn.h"

namespace magpie::building {

class ReadingLog {
 public:
  static constexpr std::size_t kEntryBytes = 16;
  static constexpr std::size_t kPageEntries = core::kFlashPageBytes / kEntryBytes;
  /// One page must be free to be erased. It is half as many readings, if they have several values.
  static constexpr std::size_t kCapacity = kPageEntries * (core::kFlashPages - 1);

  ReadingLog() = default;
  explicit ReadingLog(std::uint8_t further_values) : places_(further_values == 0 ? 1 : 2) {}

  /// At boot, after stored_fields. Returns the readings that it now finds missing. If neither the record nor
  /// flash tells which numbers have been used, `entropy` chooses where they start.
  core::Drop open(std::span<const std::uint8_t> flash, bool restored, std::uint32_t entropy = 0);
  /// After `open`, if the clock has failed.
  void forget_times();

  [[nodiscard]] std::size_t size() const { return size_; }
  /// The oldest so many. A number goes on the air only once flash has it, so that it is never used again.
  [[nodiscard]] std::size_t sendable() const { return worn_out() ? size_ : size_ - unsaved_; }
  [[nodiscard]] bool full() const { return std::size_t{size_} + several_valued_ + places_ > kCapacity; }
  /// When the newest was taken, if on this clock, confirmed or not.
  [[nodiscard]] std::optional<LocalTime> last_taken() const { return last_taken_; }

  /// Needs room.
  void add(std::uint16_t value, LocalTime taken, const core::FurtherValues& further = {});
  /// As many as one report holds, from this place in the queue on.
  [[nodiscard]] Batch batch(std::size_t from, LocalTime now, Duration period) const;
  void confirm(std::size_t count);

  /// With every event: learns whether the last write took.
  void verify(const core::Event& event);
  /// Gives the next flash command that is due, if any.
  void store(core::Turn& turn);

  /// Those that only RAM holds.
  [[nodiscard]] std::uint16_t unsaved() const { return unsaved_; }

  /// Whether they wait for the energy to erase a page.
  [[nodiscard]] bool awaits_charge() const { return awaits_charge_; }

  void stored_fields(auto& io) {
    io(next_sequence_, 24);
    io(timed_from_, 24);
    io(confirmed_to_, 24);
    io(unsaved_, 16);
    io(missing_, 16);
    io(series_, Batch::kSeriesBits);
    for (Page& page : pages_) io(page.unreadable, 8);
  }

 private:
  static constexpr std::uint16_t kNowhere = UINT16_MAX;
  struct Entry {
    std::uint32_t sequence = 0;
    std::uint32_t taken = 0;
    std::uint16_t value = 0;
    std::uint16_t place = kNowhere;  ///< Counted in entries from the start of flash.
    core::FurtherValues further;
  };
  struct Page {
    std::uint16_t used = 0;     ///< Entries up to the last that is not erased.
    std::uint16_t waiting = 0;  ///< Those of them in the queue.
    bool worn = false;
    std::uint8_t unreadable = 0;  ///< `used` at the latest boot, if it then had no whole entry.
  };
  enum class Writing : std::uint8_t { nothing, entry, erasure };

  [[nodiscard]] std::optional<Entry> read(std::span<const std::uint8_t> flash, std::size_t place) const;
  [[nodiscard]] bool worn_out() const;
  Entry& at(std::size_t index) { return queue_[(oldest_ + index) % kCapacity]; }
  [[nodiscard]] const Entry& at(std::size_t index) const { return queue_[(oldest_ + index) % kCapacity]; }
  core::Drop count_missing();
  void load(std::span<const std::uint8_t> flash, std::size_t page);
  void push(const Entry& entry);
  bool find_room(core::Turn& turn);
  void write_entry(core::Turn& turn, Entry& entry);

  std::uint16_t places_ = 1;  ///< That a new reading takes.
  std::array<Entry, kCapacity> queue_{};
  std::uint16_t oldest_ = 0;
  std::uint16_t size_ = 0;
  std::uint16_t several_valued_ = 0;
  std::uint16_t unsaved_ = 0;  ///< The newest so many.
  std::uint16_t missing_ = 0;  ///< Gaps in the queue's sequence that have been counted as dropped.

  std::uint8_t series_ = 0;
  std::uint32_t next_sequence_ = 0;
  std::uint32_t timed_from_ = 0;    ///< Earlier readings were taken on a clock that has been lost.
  std::uint32_t confirmed_to_ = 0;  ///< The first that is not.
  std::optional<LocalTime> last_taken_;

  std::array<Page, core::kFlashPages> pages_{};
  std::uint8_t page_ = 0;  ///< The one being filled.
  bool awaits_charge_ = false;
  std::uint16_t mark_due_ = kNowhere;
  Writing writing_ = Writing::nothing;
  std::uint16_t written_ = 0;  ///< The place or the page.
  std::array<std::uint8_t, 2 * kEntryBytes> buffer_{};
};

}  // namespace magpie::building
