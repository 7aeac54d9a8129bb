#include "campaign/run_counter.h"

#include <algorithm>

#include "node/archive.h"

namespace magpie::campaign {

void RunCounter::on_record(const node::Record& record) {
  if (!std::holds_alternative<node::record::Delivered>(record.what)) return;
  for (const checker::ReadingOutcome& reading : checker_->reading_ledger().settled()) {
    if (!reading.arrival || !reading.arrival->relays) continue;
    const std::uint64_t way = reading.arrival->relays->size() + 1;
    ++followed;
    hops += way;
    most_hops = std::max(most_hops, way);
  }
}

void RunCounter::on_frame(const medium::FrameOutcome& frame) {
  airtime[static_cast<std::size_t>(frame.transmit.radio)] += frame.air_end - frame.transmit.start;
}

void RunCounter::on_slot(const checker::SlotOutcome& slot) {
  if (slot.time < window_.from || slot.time >= window_.until) return;
  ++opportunities;
  if (!slot.lost) ++delivered;
}

void RunCounter::archive(node::Archive& archive) {
  archive(opportunities, delivered, airtime, followed, hops, most_hops);
}

}  // namespace magpie::campaign
