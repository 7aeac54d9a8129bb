// What a reporter keeps through a brownout, and how it takes it up again.
#include "core/reporter.h"

namespace magpie::core {
namespace {

/// A root that has lost its record may have issued any epoch. It skips one turn of the 8-bit tags and a
/// random number more, so that two losses seldom give the same: in all far below the 2^15 that would wrap.
constexpr std::uint32_t kLeastSkip = 256;
constexpr std::uint32_t kSkipSpread = 4096;

Epoch forgotten_epoch(std::uint32_t random) {
  return {static_cast<std::uint16_t>(kLeastSkip + random % kSkipSpread)};
}

}  // namespace

void Reporter::boot(Turn& turn) {
  // Flash first: the edge timers in backup RAM are in the order of the family's neighbours.
  if (const auto payload = flash_record_.open(turn.event.flash); !payload.empty()) {
    BitReader reader(payload);
    family_.load(reader);
  } else if (flash_record_.was_used()) {
    const std::uint32_t garbage = crc32(turn.event.flash.first(kMaxFlashWriteBytes));
    family_.skip_epochs(forgotten_epoch(garbage + turn.random_below(kSkipSpread)));
  }
  if (config_.extensions.reliable) turn.commands.drop = sender_.queue().open(turn.event);
  upkeep_.follow(turn, family_);
  if (auto reader = restore(turn)) {
    (*reader)(time_issuer_);
    (*reader)(sink_quantile_.code, 8);
    discovery_.load(*reader);
    upkeep_.load(turn, now_, *reader);
  }
  was_aligned_ = family_.assignment().version.epoch.exists();
  follow_issuer(turn, family_.assignment().version.issuer);
  if (clock_.keeps_time() && !clock_.known()) upkeep_.all_want_time();
}

void Reporter::save(const Turn& turn, BitWriter& writer) {
  writer(time_issuer_);
  writer(sink_quantile_.code, 8);
  discovery_.save(writer);
  upkeep_.save(turn, writer);
}

void Reporter::check_flash(Turn& turn) {
  flash_record_.notice(turn.event);
  sender_.queue().overflow().notice(turn.event);
  if (!flash_record_.lacks_newest()) return;
  family_.lost();
  // Flash that takes no write looks unused at each boot.
  if (!flash_record_.was_used()) family_.skip_epochs(forgotten_epoch(turn.random_below(kSkipSpread)));
}

void Reporter::store_family(Turn& turn) {
  BitWriter writer(flash_record_.payload());
  family_.save(writer);
  family_.saved();
  turn.store(flash_record_.append(writer.bytes_used()));
}

bool Reporter::make_room(Turn& turn, FlashRecord& flash_record, std::size_t records) {
  if (flash_record.has_room(records)) return false;
  // An erase takes most of the store and holds up the device, so it has a turn to itself.
  if (gate_.may_open(turn)) {
    if (turn.radio_free() && !turn.stores()) turn.store(flash_record.erase_spare());
    turn.wake_at(turn.now());
  }
  return true;
}

}  // namespace magpie::core
