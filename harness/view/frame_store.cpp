#include "view/frame_store.h"

#include <algorithm>

namespace magpie::view {
namespace {

std::int64_t columns_for(std::size_t devices) {
  constexpr std::size_t kMostCells = 1U << 21U;
  return static_cast<std::int64_t>(std::clamp<std::size_t>(kMostCells / devices, 256, 2048));
}

}  // namespace

Outcome outcome_of(medium::Fate fate) {
  if (arrived(fate)) return Outcome::arrived;
  return fate == medium::Fate::unheard || fate == medium::Fate::out_of_range ? Outcome::unheard
                                                                             : Outcome::lost;
}

void Batch::add(const medium::FrameOutcome& frame) {
  const node::record::Transmit& sent = frame.transmit;
  KeptFrame kept{.start = sent.start,
                 .end = frame.air_end,
                 .sender = frame.sender,
                 .radio = sent.radio,
                 .fate = frame.fate,
                 .size = static_cast<std::uint8_t>(frame.bytes().size()),
                 .first_hearing = static_cast<std::uint16_t>(hearings.size()),
                 .first_byte = static_cast<std::uint32_t>(payloads.size()),
                 .carrier_khz = sent.carrier_khz};
  // Those who were out of range are of interest only if nobody else listened.
  const bool keeps_all = frame.fate == medium::Fate::out_of_range;
  for (const medium::Hearing& hearing : frame.hearings) {
    if (hearing.fate == medium::Fate::out_of_range && !keeps_all) continue;
    ++kept.listeners;
    if (kept.hearings == kHearingsPerFrame) continue;
    hearings.push_back(hearing);
    ++kept.hearings;
  }
  payloads.insert(payloads.end(), frame.bytes().begin(), frame.bytes().end());
  frames.push_back(kept);
}

std::size_t Batch::bytes() const {
  return frames.capacity() * sizeof(KeptFrame) + hearings.capacity() * sizeof(medium::Hearing) +
         payloads.capacity();
}

FrameStore::FrameStore(std::size_t devices, Nanos duration, std::size_t most_bytes)
    : devices_(devices), column_width_(duration / columns_for(devices) + Nanos{1}), most_bytes_(most_bytes) {}

void FrameStore::add(std::uint64_t number, const medium::FrameOutcome& frame) {
  const std::size_t index = number / Batch::kFrames;
  const std::size_t place = number % Batch::kFrames;
  const std::lock_guard held(mutex_);
  if (index >= shelves_.size()) shelves_.resize(index + 1);
  Shelf& shelf = shelves_[index];
  shelf.earliest = std::min(shelf.earliest, frame.transmit.start);
  shelf.latest = std::max(shelf.latest, frame.transmit.end);
  if (number >= counted_) count(frame);
  counted_ = std::max(counted_, number + 1);

  if (place == 0 && !shelf.batch) {
    shelf.batch = std::make_shared<Batch>(Batch{.first_number = number});
    shelf.batch->frames.reserve(Batch::kFrames);
    // Growing by doubling would take up to twice the memory, and fresh memory is most of what a frame costs.
    if (const Batch* before = index > 0 ? shelves_[index - 1].batch.get() : nullptr) {
      shelf.batch->hearings.reserve(before->hearings.size() * 17 / 16);
      shelf.batch->payloads.reserve(before->payloads.size() * 17 / 16);
    }
  }
  if (!shelf.batch || shelf.batch->frames.size() != place) return;
  shelf.batch->add(frame);
  if (place + 1 < Batch::kFrames) return;
  bytes_ += shelf.batch->bytes();
  make_room(index);
}

void FrameStore::count(const medium::FrameOutcome& frame) {
  const auto column = static_cast<std::size_t>(frame.transmit.start.time_since_epoch() / column_width_);
  if (column >= columns_.size()) columns_.resize(column + 1);
  columns_[column].resize(devices_);
  ++columns_[column][frame.sender.value][static_cast<std::size_t>(outcome_of(frame.fate))];
}

void FrameStore::make_room(std::size_t newest) {
  if (bytes_ <= most_bytes_) return;
  // An eighth at a time, so that the walk over every shelf is rare.
  for (std::size_t low = 0, high = shelves_.size() - 1; low < high && bytes_ > most_bytes_ / 8 * 7;) {
    Shelf& shelf = shelves_[newest - low >= high - newest ? low++ : high--];
    if (!shelf.batch || shelf.batch->frames.size() < Batch::kFrames) continue;
    bytes_ -= shelf.batch->bytes();
    shelf.batch.reset();
  }
}

FrameStore::Found FrameStore::find(TrueTime from, TrueTime until) const {
  const std::lock_guard held(mutex_);
  Found found;
  const auto first = std::ranges::lower_bound(shelves_, from, {}, &Shelf::latest);
  // A long frame may begin before those of the shelf before its own.
  for (auto shelf = first; shelf != shelves_.end() && (shelf == first || shelf[-1].earliest <= until);
       ++shelf) {
    if (shelf->earliest > until) continue;
    const std::uint64_t seen = counted_ - (shelf - shelves_.begin()) * Batch::kFrames;
    if (!shelf->batch || shelf->batch->frames.size() < std::min(seen, Batch::kFrames)) found.whole = false;
    if (!shelf->batch) continue;
    const bool is_full = shelf->batch->frames.size() == Batch::kFrames;
    found.batches.push_back(is_full ? shelf->batch : std::make_shared<Batch>(*shelf->batch));
  }
  return found;
}

std::vector<OutcomeCounts> FrameStore::counts(NodeId sender) const {
  const std::lock_guard held(mutex_);
  std::vector<OutcomeCounts> row;
  row.reserve(columns_.size());
  for (const auto& column : columns_) row.push_back(column.empty() ? OutcomeCounts{} : column[sender.value]);
  return row;
}

}  // namespace magpie::view
