#include "core/reading_queue.h"

#include <algorithm>
#include <bit>
#include <span>

#include "core/bits.h"
#include "core/hash.h"

namespace magpie::core {

void ReadingQueue::open(const Event& boot) {
  const auto header = header_.open(boot.backup);
  numbered_ = !header.empty();
  BitReader reader(header);
  std::uint16_t check = 0;
  reader(first_, 32);
  reader(size_, 8);
  reader(in_ring_, 8);
  reader(check, 16);
  if (size_ > kCapacity || in_ring_ > size_ || in_ring_ >= kRingSlots) size_ = in_ring_ = 0;
  for (std::uint32_t number = ring_start(); number != first_ + size_; ++number) {
    BitReader(boot.backup.subspan(kRingOffset + number % kRingSlots * 2, 2))(value(number), 16);
  }
  if (check != ring_check()) discard(size_);
  if (!load_overflow(boot)) discard(static_cast<std::uint8_t>(size_ - in_ring_));
  // Which of them went out is not stored, so any may have.
  sent_ = std::min<std::uint8_t>(size_, Reception::kMaxReadings);
}

bool ReadingQueue::load_overflow(const Event& boot) {
  BitReader reader(overflow_.open(boot.flash));
  std::uint32_t first = 0;
  std::uint8_t size = 0;
  reader(first, 32);
  reader(size, 8);
  const std::uint32_t wanted = size_ - in_ring_;
  if (first_ - first > size || first_ - first + wanted > size) return wanted == 0;
  for (std::uint32_t number = first; number != ring_start(); ++number) {
    std::uint16_t stored = 0;
    reader(stored, 16);
    if (number - first_ < wanted) value(number) = stored;
  }
  return true;
}

void ReadingQueue::push(Turn& turn, std::uint16_t reading, std::uint32_t first_number) {
  // One slot stays free, so that writing a reading never damages one that the stored header counts.
  const bool ring_full = in_ring_ == kRingSlots - 1;
  if (size_ == kCapacity || (ring_full && !overflow_.has_room(1))) {
    turn.commands.notes.reading_dropped = true;
    return;
  }
  if (ring_full) spill(turn);
  if (!numbered_) first_ = first_number;
  numbered_ = true;

  const std::uint32_t number = first_ + size_;
  value(number) = reading;
  ++size_;
  ++in_ring_;
  BitWriter{slot_bytes_}(reading, 16);
  turn.store({StorageCommand::Kind::write_backup,
              static_cast<std::uint16_t>(kRingOffset + number % kRingSlots * 2), slot_bytes_});
  write_header(turn);
}

void ReadingQueue::spill(Turn& turn) {
  BitWriter writer(overflow_.payload());
  writer(first_, 32);
  writer(size_, 8);
  static_assert(std::endian::native == std::endian::little, "Values are stored as they lie in memory");
  const auto to_end = std::span(values_).subspan(first_ % kCapacity);
  const std::size_t before_wrap = std::min<std::size_t>(size_, to_end.size());
  writer.bytes(std::as_bytes(to_end.first(before_wrap)));
  writer.bytes(std::as_bytes(std::span(values_).first(size_ - before_wrap)));
  turn.store(overflow_.append(writer.bytes_used()));
  in_ring_ = 0;
}

void ReadingQueue::load_packet(Data& data) {
  Reception& reception = data.reception;
  reception.count = std::min<std::uint8_t>(size_, Reception::kMaxReadings);
  for (std::uint32_t i = 0; i < reception.count; ++i) reception.readings[i] = {first_ + i, value(first_ + i)};
  data.repeats = sent_;
  sent_ = reception.count;
}

void ReadingQueue::confirm(Turn& turn, std::uint32_t next) {
  if (next == first_ || next - first_ > sent_) return;
  discard(static_cast<std::uint8_t>(next - first_));
  write_header(turn);
}

void ReadingQueue::discard(std::uint8_t oldest) {
  first_ += oldest;
  size_ = static_cast<std::uint8_t>(size_ - oldest);
  in_ring_ = std::min(in_ring_, size_);
  sent_ = static_cast<std::uint8_t>(sent_ - std::min(sent_, oldest));
}

std::uint16_t ReadingQueue::ring_check() {
  std::uint32_t check = 0;
  for (std::uint32_t number = ring_start(); number != first_ + size_; ++number)
    check = scramble(check + 1) ^ value(number);
  return static_cast<std::uint16_t>(check);
}

void ReadingQueue::write_header(Turn& turn) {
  BitWriter writer(header_.payload());
  writer(first_, 32);
  writer(size_, 8);
  writer(in_ring_, 8);
  writer(ring_check(), 16);
  turn.store(header_.write());
}

}  // namespace magpie::core
