// What only a root does: it hands out the slots and keeps the network's time.
#include <algorithm>

#include "core/reporter.h"

namespace magpie::core {

void Reporter::lead(Turn& turn) {
  MAGPIE_ASSERT(family_.is_root());
  using Step = AllocationPolicy::Step;
  const TreeUpkeep::Quantile quantile = network_quantile(turn);
  const Step step =
      policy_.next(turn, family_, clock_, {time_issuer_, quantile.ticks, quantile.everyone_heard});
  if (step == Step::none || !turn.charged_to(config_.levels.radio_on) || !turn.may_do_long_job()) return;
  if (step == Step::start) return family_.start();

  family_.allocate(clock_.running_tag());
  update_state(turn);
  policy_.allocated(turn);
  if (clock_.keeps_time()) return;
  // A root that takes over a network carries its timeline on, so that the old slots work meanwhile.
  time_issuer_ = config_.id;
  follow_issuer(turn, config_.id);
  if (!clock_.known()) SyncSender::begin_timeline(turn, clock_);
  request_backup();
}

void Reporter::keep_time(Turn& turn) {
  if (!clock_.keeps_time()) return;
  // A root whose clock failed asks its children for the time before it makes everyone start over.
  if (!clock_.known() && (family_.subtree().size == 1 || calls_without_time_ >= config_.r_max)) {
    SyncSender::begin_timeline(turn, clock_);
    update_state(turn);
    upkeep_.all_want_time();
    turn.commands.notes.realigned = true;
    request_backup();
  }
  const TreeUpkeep::Quantile quantile = network_quantile(turn);
  const std::uint8_t tag = family_.started() ? tag_of(family_.assignment().version.epoch) : 0;
  if (sync_sender_.run(turn, clock_, {tag, quantile.ticks, quantile.everyone_heard})) {
    update_state(turn);
    request_backup();
  }
}

TreeUpkeep::Quantile Reporter::network_quantile(Turn& turn) {
  TreeUpkeep::Quantile quantile = upkeep_.subtree_quantile(turn, family_, meter_.quantile());
  quantile.ticks = std::max(quantile.ticks, sink_quantile_);
  return quantile;
}

}  // namespace magpie::core
