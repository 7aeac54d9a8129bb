#include "sink/reading_filter.h"

#include <algorithm>
#include <utility>

#include "core/hash.h"

namespace magpie::sink {
namespace {

constexpr unsigned kNibble = 0xF;

/// One byte, so that a cut write leaves the old value or the new. The check nibble is never zero.
std::uint8_t stored_byte(core::NodeId source, unsigned next) {
  return static_cast<std::uint8_t>((1 + core::scramble(source.value * 16U + next) % 15) << 4U | next);
}

}  // namespace

void ReadingFilter::boot(core::Turn& turn) {
  if (turn.event.clock_failed) {
    static constexpr std::array<std::uint8_t, kStoredSources> kNothing{};
    return turn.store({core::StorageCommand::Kind::write_backup, kOffset, kNothing});
  }
  for (std::uint16_t id = 1; id <= std::min<std::size_t>(kStoredSources, turn.config.reporters); ++id) {
    const std::uint8_t byte = turn.event.backup[kOffset + id - 1];
    if (byte == stored_byte({id}, byte & kNibble)) expect({id}, byte & kNibble);
  }
}

bool ReadingFilter::offers_itself(core::Turn& turn, const core::Data& data) {
  // Confirmations from two sinks would collide. The first sink answers an announcement at once; when that
  // or the home stays silent, the others toss a coin.
  if (data.reception.count == 0 && turn.config.id == core::kSinkId) return true;
  return data.any_sink && data.confirm && turn.random_below(2) == 0;
}

void ReadingFilter::take(core::Turn& turn, const core::Data& data) {
  core::Reception reception = data.reception;
  if (reception.count == 0 || data.home != turn.config.id) {
    if (!offers_itself(turn, data)) return;
    reception.count = 0;
  }
  const core::NodeId source = reception.source;
  const std::uint32_t first = reception.readings[0].sequence;
  const std::uint32_t next = first + reception.count;

  const std::optional<std::uint8_t> known = expected(source);
  const auto held =
      std::min<std::uint32_t>({known ? (*known - first) & kNibble : kNibble, data.repeats, reception.count});
  left_out_ = {static_cast<std::uint16_t>(known ? 0 : held), core::DropCause::backup_lost};
  std::copy(reception.readings.begin() + held, reception.readings.begin() + reception.count,
            reception.readings.begin());
  reception.count = static_cast<std::uint8_t>(reception.count - held);

  expect(source, next & kNibble);
  if (known != expected(source) && source.value <= kStoredSources) {
    stored_[0] = stored_byte(source, next & kNibble);
    turn.store({core::StorageCommand::Kind::write_backup,
                static_cast<std::uint16_t>(kOffset + source.value - 1), stored_});
  }
  reception_ = reception;
  if (data.confirm) confirmation_ = {source, next, turn.config.id};
  // Power that failed in any write after the mark would lose the readings.
  turn.do_long_job();
  turn.wake_at(turn.now());
}

void ReadingFilter::hand_over(core::Turn& turn) {
  if (!reception_) return;
  turn.commands.reception = std::exchange(reception_, std::nullopt);
  turn.commands.drop = left_out_;
  if (confirmation_ && turn.has(turn.config.levels.radio_off)) turn.send_packet(*confirmation_);
  confirmation_.reset();
}

std::optional<std::uint8_t> ReadingFilter::expected(core::NodeId source) const {
  if ((known_[source.value / 8] >> source.value % 8 & 1U) == 0) return {};
  return next_[source.value / 2] >> source.value % 2 * 4 & kNibble;
}

void ReadingFilter::expect(core::NodeId source, std::uint8_t next) {
  const unsigned shift = source.value % 2 * 4;
  std::uint8_t& pair = next_[source.value / 2];
  pair = static_cast<std::uint8_t>((pair & ~(kNibble << shift)) | unsigned{next} << shift);
  known_[source.value / 8] |= static_cast<std::uint8_t>(1U << source.value % 8);
}

}  // namespace magpie::sink
