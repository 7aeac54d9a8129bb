#include "medium/impairments.h"

#include <algorithm>
#include <utility>

#include "medium/topology.h"
#include "node/portable_exp.h"

namespace magpie::medium {
namespace {

template <typename T>
bool lists(const std::vector<T>& sorted, T item) {
  return std::binary_search(sorted.begin(), sorted.end(), item);
}

}  // namespace

void Impairments::add(Impairment impairment) {
  Active active{std::move(impairment), {}, {}};
  if (const auto* cut = std::get_if<LinkCut>(&active.impairment.what)) {
    for (const auto& [a, b] : cut->links) active.cut_pairs.push_back(pair_key(a, b));
    std::sort(active.cut_pairs.begin(), active.cut_pairs.end());
  }
  if (const auto* bursts = std::get_if<BurstLoss>(&active.impairment.what)) {
    active.bursts.resize(bursts->listeners.size());
  }
  active_.push_back(std::move(active));
}

void Impairments::lift(std::size_t fault, TrueTime time) {
  for (Active& active : active_) {
    if (active.impairment.fault == fault) active.impairment.until = time;
  }
}

void Impairments::forget_before(TrueTime time) {
  std::erase_if(active_, [time](const Active& active) { return active.impairment.until <= time; });
}

std::vector<TrueTime> Impairments::edges_after(TrueTime time) const {
  std::vector<TrueTime> edges;
  for (const Active& active : active_) {
    for (const TrueTime edge : {active.impairment.from, active.impairment.until}) {
      if (edge > time) edges.push_back(edge);
    }
  }
  return edges;
}

bool Impairments::separates(NodeId a, NodeId b, const node::record::Transmit& frame) const {
  return std::any_of(active_.begin(), active_.end(), [&](const Active& active) {
    if (!active.overlaps(frame)) return false;
    const auto* partition = std::get_if<Partition>(&active.impairment.what);
    return partition != nullptr ? lists(partition->side, a) != lists(partition->side, b)
                                : lists(active.cut_pairs, pair_key(a, b));
  });
}

bool Impairments::jams(NodeId listener, const node::record::Transmit& frame) const {
  return std::any_of(active_.begin(), active_.end(), [&](const Active& active) {
    const auto* jamming = std::get_if<Jamming>(&active.impairment.what);
    return jamming != nullptr && active.overlaps(frame) &&
           jamming->radio.value_or(frame.radio) == frame.radio && lists(jamming->listeners, listener);
  });
}

bool Impairments::drops(NodeId listener, const node::record::Transmit& frame) {
  bool dropped = false;
  for (Active& active : active_) {
    auto* channel = std::get_if<BurstLoss>(&active.impairment.what);
    if (channel == nullptr || !active.overlaps(frame)) continue;
    const auto place = std::lower_bound(channel->listeners.begin(), channel->listeners.end(), listener);
    if (place == channel->listeners.end() || *place != listener) continue;

    // The chain's transition probability has a closed form, so a long silence costs no more than a short one.
    BurstState& state = active.bursts[place - channel->listeners.begin()];
    const double burst = to_seconds(channel->burst);
    const double gap = to_seconds(channel->gap);
    const double share = burst / (burst + gap);
    const double memory =
        state.seen ? portable_exp(-to_seconds(frame.end - *state.seen) * (1 / burst + 1 / gap)) : 0;
    state.bad = channel->random.chance(share + ((state.bad ? 1 : 0) - share) * memory);
    state.seen = frame.end;
    if (state.bad && channel->random.chance(channel->loss)) dropped = true;
  }
  return dropped;
}

}  // namespace magpie::medium
