#include "building/reading_log.h"

#include <algorithm>

#include "core/assert.h"
#include "core/bits.h"
#include "core/hash.h"

namespace magpie::building {
namespace {

using core::StorageCommand;

constexpr std::uint8_t kFormatOfSeries0 = 0xB1;
constexpr std::uint8_t kFormatOfSeries = 0x40;
constexpr std::uint8_t kFormatOfFurtherValues = 0x80;
constexpr std::uint8_t kFormatOfSeveralValued = 0xC0;
constexpr unsigned kSeries = 1U << Batch::kSeriesBits;
constexpr std::size_t kCheckedBytes = 10;
constexpr std::size_t kMarkOffset = 12;
constexpr std::uint32_t kErasedWord = UINT32_MAX;
constexpr Duration kTimeUnit = core::milliseconds(100);

/// Sequence numbers wrap, and are compared as serial numbers.
bool before(std::uint32_t a, std::uint32_t b) { return (a - b) % Batch::kSequences >= Batch::kSequences / 2; }
std::uint32_t after(std::uint32_t sequence, std::uint32_t count = 1) {
  return (sequence + count) % Batch::kSequences;
}

std::uint16_t check_of(std::span<const std::uint8_t> entry) {
  // Never ends in an erased byte, so that a cut entry cannot pass by chance.
  const auto check = static_cast<std::uint16_t>(core::crc32(entry.first(kCheckedBytes)));
  return check >= 0xFF00 ? check & 0x7FFFU : check;
}

bool is_whole(std::span<const std::uint8_t> entry) {
  return core::word_at(&entry[8]) >> 16U == check_of(entry);
}

std::uint8_t format_of(std::uint8_t series, bool several_valued) {
  if (several_valued) return kFormatOfSeveralValued | series;
  return series == 0 ? kFormatOfSeries0 : kFormatOfSeries | series;
}

/// That of the first whole entry.
std::optional<std::uint8_t> series_in(std::span<const std::uint8_t> flash) {
  for (std::size_t at = 0; at < core::kFlashBytes; at += ReadingLog::kEntryBytes) {
    const std::uint8_t format = flash[at + 3];
    const auto series = static_cast<std::uint8_t>(format == kFormatOfSeries0 ? 0 : format % kSeries);
    if (format == format_of(series, format >= kFormatOfSeveralValued) && is_whole(flash.subspan(at)))
      return series;
  }
  return {};
}

std::optional<core::FurtherValues> further_values_in(std::span<const std::uint8_t> entry,
                                                     std::uint32_t sequence) {
  core::FurtherValues further{.count = static_cast<std::uint16_t>(entry[3] - kFormatOfFurtherValues)};
  if (further.count > further.values.size() || core::word_at(entry.data()) % Batch::kSequences != sequence ||
      !is_whole(entry))
    return {};
  core::BitReader reader(entry.subspan(4));
  for (std::size_t index = 0; index < further.count; ++index) reader(further.values[index], 16);
  return further;
}

bool erased(std::span<const std::uint8_t> flash, std::size_t place) {
  const std::uint8_t* entry = &flash[place * ReadingLog::kEntryBytes];
  for (std::size_t word = 0; word < ReadingLog::kEntryBytes; word += core::kFlashWordBytes) {
    if (core::word_at(entry + word) != kErasedWord) return false;
  }
  return true;
}

std::uint32_t ticks_of(LocalTime time) { return static_cast<std::uint32_t>(time.since_zero / kTimeUnit); }

}  // namespace

std::optional<ReadingLog::Entry> ReadingLog::read(std::span<const std::uint8_t> flash,
                                                  std::size_t place) const {
  const auto bytes = flash.subspan(place * kEntryBytes, kEntryBytes);
  const bool several_valued = bytes[3] >= kFormatOfSeveralValued;
  if (bytes[3] != format_of(series_, several_valued) || !is_whole(bytes)) return {};
  Entry entry{core::word_at(bytes.data()) % Batch::kSequences, core::word_at(&bytes[4]),
              static_cast<std::uint16_t>(core::word_at(&bytes[8])), static_cast<std::uint16_t>(place)};
  if (!several_valued) return entry;
  if (place % kPageEntries == 0) return {};
  const auto further = further_values_in(flash.subspan((place - 1) * kEntryBytes), entry.sequence);
  if (!further) return {};
  entry.further = *further;
  return entry;
}

core::Drop ReadingLog::open(std::span<const std::uint8_t> flash, bool restored, std::uint32_t entropy) {
  MAGPIE_ASSERT(flash.size() >= core::kFlashBytes);
  if (const auto series = restored ? series_ : series_in(flash)) {
    series_ = *series;
  } else if (entropy != 0) {
    // In the lower half, so that the numbers rise for eight million readings before they wrap.
    next_sequence_ = confirmed_to_ = entropy % (Batch::kSequences / 2);
    series_ = static_cast<std::uint8_t>(1 + entropy / (Batch::kSequences / 2) % (kSeries - 1));
  }
  // Each page's newest entry and newest mark tell which pages hold the queue, and in what order.
  std::array<std::optional<Entry>, core::kFlashPages> newest;
  bool knows_confirmed = restored;
  for (std::size_t page = 0; page < pages_.size(); ++page) {
    for (std::size_t index = kPageEntries; index-- > 0;) {
      const std::size_t place = page * kPageEntries + index;
      if (erased(flash, place)) continue;
      pages_[page].used = std::max(pages_[page].used, static_cast<std::uint16_t>(index + 1));
      const bool marked = core::word_at(&flash[place * kEntryBytes + kMarkOffset]) != kErasedWord;
      const std::optional<Entry> entry = marked || !newest[page] ? read(flash, place) : std::nullopt;
      if (!entry) continue;
      if (!newest[page]) newest[page] = entry;
      if (!marked) continue;
      if (!knows_confirmed || before(confirmed_to_, after(entry->sequence)))
        confirmed_to_ = after(entry->sequence);
      knows_confirmed = true;
      break;
    }
  }

  // A page without a whole entry may have held the newest numbers, unless an earlier boot has skipped them.
  std::uint32_t unreadable = 0;
  for (std::size_t number = 0; number < pages_.size(); ++number) {
    Page& page = pages_[number];
    const auto entries = static_cast<std::uint8_t>(newest[number] ? 0 : page.used);
    unreadable += entries - (entries < page.unreadable ? 0 : page.unreadable);
    page.unreadable = entries;
  }

  std::optional<Entry> last;
  for (;;) {
    const auto older = [](const std::optional<Entry>& a, const std::optional<Entry>& b) {
      return a && (!b || before(a->sequence, b->sequence));
    };
    std::optional<Entry>& next = *std::min_element(newest.begin(), newest.end(), older);
    if (!next) break;
    if (!last && !knows_confirmed) confirmed_to_ = after(next->sequence, Batch::kSequences - kPageEntries);
    last = next;
    next.reset();
    page_ = static_cast<std::uint8_t>(last->place / kPageEntries);
    if (!before(last->sequence, confirmed_to_)) load(flash, page_);
  }
  if (!knows_confirmed && size_ > 0) confirmed_to_ = at(0).sequence;

  if (last) {
    // Whatever follows the last whole entry was a reading too.
    const auto from_last = static_cast<std::uint32_t>(pages_[page_].used - last->place % kPageEntries);
    const std::uint32_t next = after(last->sequence, from_last + unreadable);
    if (!restored || before(next_sequence_, next)) next_sequence_ = next;
  } else if (restored) {
    next_sequence_ = after(next_sequence_, unreadable);
  }
  if (!restored) timed_from_ = next_sequence_;
  if (last && after(last->sequence) == next_sequence_ && !before(last->sequence, timed_from_)) {
    last_taken_ = LocalTime{kTimeUnit * last->taken};
  }
  return count_missing();
}

void ReadingLog::forget_times() {
  timed_from_ = next_sequence_;
  last_taken_.reset();
}

bool ReadingLog::worn_out() const {
  return std::all_of(pages_.begin(), pages_.end(), [](const Page& page) { return page.worn; });
}

core::Drop ReadingLog::count_missing() {
  const std::uint32_t owed = (next_sequence_ - confirmed_to_) % Batch::kSequences;
  const auto missing = static_cast<std::uint16_t>(std::clamp<std::uint32_t>(owed, size_, UINT16_MAX) - size_);
  const core::Drop drop{static_cast<std::uint16_t>(missing - std::min(missing, missing_)),
                        unsaved_ > 0 ? core::DropCause::storage_failed : core::DropCause::storage_damaged};
  missing_ = missing;
  unsaved_ = 0;
  return drop;
}

void ReadingLog::load(std::span<const std::uint8_t> flash, std::size_t page) {
  for (std::size_t index = 0; index < pages_[page].used && size_ < kCapacity; ++index) {
    const std::optional<Entry> entry = read(flash, page * kPageEntries + index);
    if (!entry || before(entry->sequence, confirmed_to_)) continue;
    // A write that seemed to fail is made again elsewhere, and both may have taken.
    if (size_ > 0 && !before(at(size_ - 1).sequence, entry->sequence)) continue;
    push(*entry);
    ++pages_[page].waiting;
  }
}

void ReadingLog::push(const Entry& entry) {
  at(size_++) = entry;
  if (entry.further.count > 0) ++several_valued_;
}

void ReadingLog::add(std::uint16_t value, LocalTime taken, const core::FurtherValues& further) {
  MAGPIE_ASSERT(!full() && (further.count == 0 || places_ > 1));
  push({next_sequence_, ticks_of(taken), value, kNowhere, further});
  next_sequence_ = after(next_sequence_);
  ++unsaved_;
  last_taken_ = taken;
}

Batch ReadingLog::batch(std::size_t from, LocalTime now, Duration period) const {
  MAGPIE_ASSERT(from < size_);
  const Entry& first = at(from);
  const bool timed = !before(first.sequence, timed_from_);
  Batch batch{.first = first.sequence, .series = series_};
  if (timed) {
    const std::int64_t age = kTimeUnit * (ticks_of(now) - first.taken) / Batch::kAgeUnit;
    batch.age = static_cast<std::uint32_t>(std::min<std::int64_t>(age, Batch::kUnknownAge));
  }
  // The sink takes them to be one period apart, so one that was not starts the next batch.
  const Duration tolerance = std::clamp(period / 4, kTimeUnit, core::seconds(1));
  const std::size_t end = std::max(sendable(), from + 1);
  for (; batch.count < batch.values.size() && from + batch.count < end; ++batch.count) {
    const Entry& entry = at(from + batch.count);
    if (entry.sequence != after(first.sequence, batch.count)) break;
    if (timed == before(entry.sequence, timed_from_) || entry.further.count != first.further.count) break;
    const Duration late = kTimeUnit * (entry.taken - first.taken) - period * batch.count;
    if (timed && (late > tolerance || late + tolerance < Duration{})) break;
    batch.values[batch.count] = entry.value;
    batch.further[batch.count] = entry.further;
  }
  return batch;
}

void ReadingLog::confirm(std::size_t count) {
  MAGPIE_ASSERT(count <= size_);
  for (; count > 0; --count) {
    const Entry& entry = at(0);
    const std::uint32_t gap = (entry.sequence - confirmed_to_) % Batch::kSequences;
    missing_ = static_cast<std::uint16_t>(missing_ - std::min<std::uint32_t>(gap, missing_));
    confirmed_to_ = after(entry.sequence);
    if (entry.place != kNowhere) {
      mark_due_ = entry.place;
      --pages_[entry.place / kPageEntries].waiting;
    }
    if (entry.further.count > 0) --several_valued_;
    oldest_ = static_cast<std::uint16_t>((oldest_ + 1) % kCapacity);
    --size_;
  }
  unsaved_ = std::min(unsaved_, size_);
  // Serial numbers are only comparable while they stay close.
  if (before(timed_from_, confirmed_to_)) timed_from_ = confirmed_to_;
}

void ReadingLog::verify(const core::Event& event) {
  const Writing finished = writing_;
  writing_ = Writing::nothing;
  if (finished == Writing::nothing || !event.flash_failed) return;
  if (finished == Writing::erasure) {
    pages_[written_].worn = true;
    return;
  }
  Page& page = pages_[written_ / kPageEntries];
  page.worn = true;
  --page.waiting;
  at(size_ - ++unsaved_).place = kNowhere;
}

void ReadingLog::store(core::Turn& turn) {
  awaits_charge_ = false;
  if (mark_due_ != kNowhere) {
    buffer_.fill(0);
    turn.store({StorageCommand::Kind::program_flash,
                static_cast<std::uint16_t>(mark_due_ * kEntryBytes + kMarkOffset),
                std::span(buffer_).first(core::kFlashWordBytes)});
    mark_due_ = kNowhere;
    if (unsaved_ > 0) turn.wake_at(turn.now());
  } else if (find_room(turn) && unsaved_ > 0) {
    write_entry(turn, at(size_ - unsaved_));
  }
}

bool ReadingLog::find_room(core::Turn& turn) {
  if (!pages_[page_].worn && pages_[page_].used <= kPageEntries - places_) return true;
  // The oldest page comes first, and the present one last.
  for (std::size_t step = 1; step <= pages_.size(); ++step) {
    const auto number = static_cast<std::uint8_t>((page_ + step) % pages_.size());
    Page& page = pages_[number];
    if (page.worn || page.waiting > 0) continue;
    // Erasing the present page loses the sequence number, until the next entry brings it back.
    if (page.used > 0 && number == page_ && unsaved_ == 0) return false;
    const core::Config& config = turn.config;
    awaits_charge_ = page.used > 0 &&
                     !turn.has(config.extensions.deep_gates ? config.spending.spare : config.levels.wur_1x);
    if (awaits_charge_) return false;
    page_ = number;
    if (page.used == 0) return true;
    page.used = page.unreadable = 0;
    turn.store(
        {StorageCommand::Kind::erase_flash, static_cast<std::uint16_t>(number * core::kFlashPageBytes)});
    writing_ = Writing::erasure;
    written_ = number;
    turn.wake_at(turn.now());
    return false;
  }
  return false;
}

void ReadingLog::write_entry(core::Turn& turn, Entry& entry) {
  Page& page = pages_[page_];
  const std::size_t first_place = page_ * kPageEntries + page.used;
  const bool several_valued = entry.further.count > 0;
  std::span<std::uint8_t> bytes(buffer_);
  if (several_valued) {
    core::BitWriter writer(bytes);
    writer(entry.sequence, 24);
    writer(kFormatOfFurtherValues + entry.further.count, 8);
    for (const std::uint16_t value : entry.further.values) writer(value, 16);
    writer(check_of(bytes), 16);
    writer(kErasedWord, 32);
    bytes = bytes.subspan(kEntryBytes);
    ++page.used;
  }
  entry.place = static_cast<std::uint16_t>(page_ * kPageEntries + page.used++);
  ++page.waiting;
  --unsaved_;

  core::BitWriter writer(bytes);
  writer(entry.sequence, 24);
  writer(format_of(series_, several_valued), 8);
  writer(entry.taken, 32);
  writer(entry.value, 16);
  writer(check_of(bytes), 16);
  turn.store({StorageCommand::Kind::program_flash, static_cast<std::uint16_t>(first_place * kEntryBytes),
              std::span(buffer_).first((entry.place - first_place) * kEntryBytes + kMarkOffset)});
  writing_ = Writing::entry;
  written_ = entry.place;
  // Only the next event tells whether it took.
  turn.wake_at(turn.now());
}

}  // namespace magpie::building
