#include "results/link_table.h"

#include <fmt/format.h>

#include <cmath>
#include <iterator>
#include <map>

#include "results/csv_cell.h"

namespace magpie::run {

void LinkTable::observe(const medium::FrameOutcome& frame) {
  if (frame.sender.value >= by_sender_.size()) by_sender_.resize(frame.sender.value + std::size_t{1});
  auto& links = by_sender_[frame.sender.value];
  const bool wake = frame.transmit.radio == node::Radio::wake;
  for (const medium::Hearing& hearing : frame.hearings) {
    const bool has_level = hearing.level_dbm != medium::Hearing::kNoLevel;
    // A wake-up frame reaches much less far, and is no loss to those that only packets reach.
    if (wake && !has_level) continue;
    auto found = links.find(hearing.listener.value);
    if (found == links.end()) {
      if (!has_level || rows_ >= (wake ? kMostRowsFromWakeUps : kMostRows)) continue;
      found = links.try_emplace(hearing.listener.value).first;
      ++rows_;
    }
    Link& link = found->second;
    ++link.frames;
    if (medium::arrived(hearing.fate)) {
      ++link.received;
      link.wake_ups += wake ? 1 : 0;
      link.sum_received += std::lround(100 * hearing.level_dbm);
    }
    link.collided += hearing.fate == medium::Fate::collision ? 1 : 0;
    link.too_weak += hearing.fate == medium::Fate::out_of_range ? 1 : 0;
  }
}

std::string LinkTable::csv(const manifest::Manifest& manifest) const {
  std::string rows =
      "from,to,frames,received,lost,level_dbm,collided,out_of_range,wake_ups,from_label,to_label\n";
  for (std::size_t from = 0; from < by_sender_.size(); ++from) {
    for (const auto& [to, link] : std::map(by_sender_[from].begin(), by_sender_[from].end())) {
      if (link.received == 0) continue;
      fmt::format_to(std::back_inserter(rows), "{},{},{},{},{},{:.2f},{},{},{},{},{}\n", from, to,
                     link.frames, link.received, link.frames - link.received, link.level_dbm(), link.collided,
                     link.too_weak, link.wake_ups, csv_cell(manifest.devices[from].label),
                     csv_cell(manifest.devices[to].label));
    }
  }
  return rows;
}

}  // namespace magpie::run
