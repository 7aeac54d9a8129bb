#include "core/reading_queue.h"

#include <algorithm>
#include <bit>
#include <span>

#include "core/bits.h"
#include "core/hash.h"
#include "core/sampler.h"

namespace magpie::core {
namespace {

/// Listening for a confirmation costs half a packet, so it is shared among this many readings. A packet
/// holds twice as many, which leaves room for a few losses before a new reading has to wait.
constexpr std::uint8_t kReadingsPerConfirmation = Reception::kMaxReadings / 2;

std::uint32_t in_age_units(LocalTime time) {
  return static_cast<std::uint32_t>(time.since_zero / Age::kUnit);
}

}  // namespace

Drop ReadingQueue::open(const Event& boot) {
  const auto header = header_.open(boot.backup);
  stored_ = true;
  numbered_ = !header.empty();
  BitReader reader(header);
  bool away = false;
  std::uint16_t check = 0;
  reader(first_, 32);
  reader(size_, 8);
  reader(in_ring_, 7);
  reader(away, 1);
  reader(check, 16);
  if (size_ > kCapacity || in_ring_ > size_ || in_ring_ >= kRingSlots) size_ = in_ring_ = 0;
  for (std::uint32_t number = ring_start(); number != first_ + size_; ++number) {
    BitReader(boot.backup.subspan(kRingOffset + number % kRingSlots * 2, 2))(value(number), 16);
  }
  // Which of them went out is not stored, so any may have.
  sent_ = std::min<std::uint8_t>(size_, Reception::kMaxReadings);
  untimed_ = size_;

  Drop lost{.cause = DropCause::storage_damaged};
  const bool overflow_whole = load_overflow(boot);
  if (check != ring_check()) {
    lost.count = size_;
  } else if (!overflow_whole) {
    // After a gap in the numbers, no sink can tell which of those that went out it has.
    lost.count = std::max<std::uint16_t>(size_ - in_ring_, sent_);
    if (!overflow_.was_used()) lost.cause = DropCause::storage_failed;
  }
  discard(static_cast<std::uint8_t>(lost.count));
  if (numbered_ && !away && lost.count == 0) home_ = kSinkId;
  return lost;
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

void ReadingQueue::mend(Turn& turn) {
  if (overflow_.lacks_newest() && overflow_.has_room(1) && !turn.stores() && turn.may_do_long_job())
    spill(turn);
}

void ReadingQueue::push(Turn& turn, std::uint16_t reading, std::uint32_t first_number, LocalTime taken) {
  // One slot stays free, so that writing a reading never damages one that the stored header counts.
  const bool ring_full = in_ring_ == kRingSlots - 1;
  if (size_ == kCapacity || (ring_full && !overflow_.has_room(1))) {
    turn.commands.notes.reading_dropped = true;
    return;
  }
  if (ring_full) {
    spill(turn);
    in_ring_ = 0;
  }
  if (!numbered_) first_ = first_number;
  numbered_ = true;

  const std::uint32_t number = first_ + size_;
  value(number) = reading;
  if (periodic(turn.config)) taken_[number % kCapacity] = in_age_units(taken);
  ++size_;
  if (!stored_) return;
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
}

void ReadingQueue::load_packet(Data& data) {
  Reception& reception = data.reception;
  reception.count = std::min(size_, data.capacity());
  for (std::uint32_t i = 0; i < reception.count; ++i) reception.readings[i] = {first_ + i, value(first_ + i)};
  data.repeats = std::min(sent_, reception.count);
  sent_ = reception.count;
}

void ReadingQueue::confirm(Turn& turn, std::uint32_t next) {
  if (next == first_ || next - first_ > sent_) return;
  discard(static_cast<std::uint8_t>(next - first_));
  write_header(turn);
}

void ReadingQueue::compose(const Turn& turn, Data& data) {
  Reception& reception = data.reception;
  const bool announcing = stored_ && !home_;
  data.timed = periodic(turn.config);
  reception.readings[0].sequence = first_;
  if (!announcing) load_packet(data);
  if (data.timed) {
    const std::uint32_t now = in_age_units(turn.now());
    for (std::uint32_t i = untimed_; i < reception.count; ++i)
      reception.readings[i].age = {now - taken_[(first_ + i) % kCapacity]};
  }
  if (!stored_) return discard(reception.count);

  data.home = home_.value_or(kSinkId);
  // With a period, readings are too far apart to wait for company.
  data.confirm = announcing || data.timed || reception.count >= kReadingsPerConfirmation;
  data.any_sink = unanswered_ >= turn.config.r_max;
  if (data.confirm && !data.any_sink) ++unanswered_;
}

void ReadingQueue::on_confirmation(Turn& turn, const Confirmation& confirmation) {
  if (confirmation.from == home_) {
    unanswered_ = 0;
    confirm(turn, confirmation.next);
  } else if (stored_ && confirmation.next == first_) {
    // Any other sink only offers to become the home.
    home_ = confirmation.from;
    unanswered_ = sent_ = 0;
    write_header(turn);
  }
}

void ReadingQueue::discard(std::uint8_t oldest) {
  MAGPIE_ASSERT(oldest <= size_);
  first_ += oldest;
  size_ = static_cast<std::uint8_t>(size_ - oldest);
  in_ring_ = std::min(in_ring_, size_);
  sent_ = static_cast<std::uint8_t>(sent_ - std::min(sent_, oldest));
  untimed_ = static_cast<std::uint8_t>(untimed_ - std::min(untimed_, oldest));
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
  writer(in_ring_, 7);
  // There is no room for an ID, so any other home than the first sink is found again after a boot.
  writer(home_ != kSinkId, 1);
  writer(ring_check(), 16);
  turn.store(header_.write());
}

}  // namespace magpie::core
