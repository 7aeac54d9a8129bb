#include "run/fleet.h"

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "node/cache.h"
#include "node/plain_firmware.h"

namespace magpie::run {
namespace {

/// Between two legs. A short one throws away less when a device goes back, but must outlast a round trip.
/// Tuned on `./dev benchmark workers slow_link`.
constexpr Nanos kShortestPeriod = std::chrono::seconds{56};
/// Until the first reports come, the understudies play every part.
constexpr Nanos kFirstPeriod = kShortestPeriod / 4;
constexpr Nanos kLongestPeriod = std::chrono::seconds{80};
constexpr std::size_t kFewestRecordsPerPeriod = 1600;
/// One period in which the leg is under way, one for the medium to work through, and a margin.
constexpr Nanos lead_for(Nanos period) { return period * 17 / 8; }
static_assert(lead_for(kLongestPeriod) <= node::kLongestLead);

/// A machine makes up the rest of the period after each receive window, while the medium waits.
constexpr Nanos kMachinePeriod = std::chrono::seconds{15};
constexpr Nanos kMachineMargin = std::chrono::seconds{2};
constexpr Nanos kSoon = std::chrono::milliseconds{40};
constexpr std::size_t kRecordsPerNudge = 512;

std::unique_ptr<node::Worker> make_stage(std::vector<node::DeviceSpec> devices,
                                         const Fleet::Placement& placement, unsigned threads) {
  std::erase_if(devices,
                [&](const node::DeviceSpec& spec) { return placement(spec) && !node::is_portable(spec); });
  return std::make_unique<node::Worker>(std::move(devices), threads);
}

}  // namespace

Fleet::Fleet(const std::vector<node::DeviceSpec>& devices, const Placement& placement,
             std::vector<std::unique_ptr<node::ScoutLink>> links, unsigned threads)
    : posts_(links.size()),
      far_(devices.size()),
      held_(devices.size()),
      guesses_(devices.size()),
      near_(make_stage(devices, placement, threads)),
      understudies_(*near_, devices.size()),
      period_(kFirstPeriod) {
  for (const node::DeviceSpec& spec : devices) {
    const NodeId id = spec.config.id;
    held_.move(id.value, kEndOfTime);
    can_save_ = can_save_ && node::can_be_saved(spec);
    const std::optional<std::size_t> place = placement(spec);
    if (!place) continue;
    Post& post = posts_.at(*place);
    far_[id.value] = {&post, post.devices.size(), node::can_go_back(spec), node::is_portable(spec)};
    post.devices.push_back(id);
    has_machines_ = has_machines_ || spec.machine;
    needs_quiet_ = needs_quiet_ || !node::can_go_back(spec);
    if (node::is_portable(spec)) near_->rest(id);
  }
  for (std::size_t i = 0; i < posts_.size(); ++i) {
    posts_[i].link = std::move(links[i]);
    posts_[i].frontiers = node::Agenda(posts_[i].devices.size());
  }
}

void Fleet::grant(const node::Grant& grant) {
  horizon_ = std::max(horizon_, grant.horizon);
  quiet_until_ = std::max({quiet_until_, horizon_, grant.quiet_until});
  near_grant_.inputs.clear();
  for (const node::Input& input : grant.inputs) {
    const Far& far = far_.at(input.device.value);
    if (far.post == nullptr || far.covered_from != kEndOfTime) {
      near_grant_.inputs.push_back(input);
      near_next_ = std::min(near_next_, input.time);
    }
    if (far.has_understudy) understudies_.note(input);
    if (far.post != nullptr && !guesses_.confirm(input))
      revise(input.device, input.time).grant.inputs.push_back(input);
  }
  near_grant_.horizon = horizon_;
  near_->grant(near_grant_);
}

void Fleet::collect(node::Report& report) {
  // The medium gives every input before the window that it falls in.
  withdraw_guesses(horizon_);
  if (horizon_ >= next_relief_) relieve();
  if (frontier_ < horizon_) catch_up();
  if (held_.earliest() < horizon_) hand_over(report);
  const TrueTime others_next = std::exchange(report.next_event, kEndOfTime);
  if (near_next_ < horizon_) {
    near_->collect(report);
    near_next_ = report.next_event;
  }
  settled_ = horizon_;
  records_in_period_ += report.records.size();
  report.next_event = std::min({others_next, near_next_, held_.earliest(), frontier_, guesses_.next()});
}

void Fleet::withdraw_guesses(TrueTime before) {
  while (guesses_.next() < before) revise(guesses_.next_device(), guesses_.next());
}

node::Leg& Fleet::revise(NodeId device, TrueTime time) {
  Far& far = far_[device.value];
  while (far.goes_back && far.records.size() > far.taken && far.records.back().time >= time) {
    far.records.pop_back();
  }
  if (far.records.size() == far.taken) held_.move(device.value, kEndOfTime);
  for (auto later = meters_.upper_bound(time); later != meters_.end(); ++later) {
    if (!later->second.empty()) later->second[device.value].reset();
  }
  far.void_from = std::min(far.void_from, time);
  guesses_.withdraw(device, time, far.post->leg.withdrawn);
  if (far.has_understudy) understudies_.revise(device, time);
  if (time < far.frontier) move_frontier(far, time);
  return far.post->leg;
}

void Fleet::move_frontier(Far& far, TrueTime frontier) {
  far.frontier = frontier;
  if (far.covered_from != kEndOfTime) return;
  far.post->frontiers.move(far.place, frontier);
  frontier_ = std::min(frontier_, frontier);
}

void Fleet::cover(NodeId device) {
  Far& far = far_[device.value];
  far.covered_from = std::min(far.frontier, horizon_);
  far.post->frontiers.move(far.place, kEndOfTime);
  covered_.push_back(device);
  near_next_ = std::min(near_next_, understudies_.call(device, far.covered_from));
}

void Fleet::uncover(TrueTime time) {
  std::erase_if(covered_, [&](NodeId device) {
    Far& far = far_[device.value];
    if (far.frontier < time) return false;
    understudies_.dismiss(device, settled_);
    far.covered_from = kEndOfTime;
    move_frontier(far, far.frontier);
    return true;
  });
}

void Fleet::catch_up() {
  for (Post& post : posts_) {
    post.frontiers.list_before(horizon_, due_);
    for (const std::size_t place : due_) {
      if (far_[post.devices[place].value].has_understudy) cover(post.devices[place]);
    }
  }
  find_frontier();
  if (frontier_ < horizon_) wait_for_scouts();
}

void Fleet::wait_for_scouts() {
  const auto is_behind = [this](const Post& post) { return post.frontiers.earliest() < horizon_; };
  for (Post& post : posts_) {
    if (post.sent && is_behind(post)) receive(post);
  }
  // Scouts that would soon need a round trip of their own share this one.
  const TrueTime soon = posts_.size() > 1 ? std::max(quiet_until_, horizon_ + kSoon) : horizon_;
  for (Post& post : posts_) {
    if (post.sent && post.frontiers.earliest() < soon && *post.sent < horizon_) receive(post);
    if (!post.sent && post.frontiers.earliest() < soon) send(post, is_behind(post));
  }
  for (Post& post : posts_) {
    if (!is_behind(post)) continue;
    receive(post);
    if (is_behind(post)) throw std::runtime_error("a worker stopped short of its horizon");
  }
  find_frontier();
}

std::span<Fleet::Post> Fleet::change_shift() {
  if (has_machines_) {
    period_ = kMachinePeriod;
  } else if (next_relief_ > TrueTime{} && !second_shift_is_next_) {
    fit_period();
  }
  const bool in_two = !has_machines_ && posts_.size() > 1;
  next_relief_ = horizon_ + (in_two ? period_ / 2 : period_);
  const std::span<Post> all = posts_;
  if (!in_two) return all;
  second_shift_is_next_ = !second_shift_is_next_;
  return second_shift_is_next_ ? all.first(all.size() / 2) : all.subspan(all.size() / 2);
}

void Fleet::relieve() {
  const std::span<Post> shift = change_shift();
  for (Post& post : shift) {
    if (post.sent) receive(post);
  }
  uncover(horizon_ + period_);
  std::erase_if(awaited_, [this](const auto& vigil) { return vigil.second + node::kLongestLead < horizon_; });
  for (Post& post : shift) {
    const bool has_work = !covered_.empty() || post.frontiers.earliest() < horizon_ + lead_for(period_);
    if (post.has_news() || has_work) send(post, false);
  }
  find_frontier();
}

void Fleet::fit_period() {
  const std::size_t records = std::exchange(records_in_period_, 0);
  if (period_ < kShortestPeriod || records < kFewestRecordsPerPeriod) {
    period_ = std::min(2 * period_, kLongestPeriod);
  } else if (records > 3 * kFewestRecordsPerPeriod) {
    period_ = std::max(period_ / 2, kShortestPeriod);
  }
}

void Fleet::send(Post& post, bool urgent) {
  node::Leg& leg = post.leg;
  leg.grant.horizon = horizon_;
  leg.grant.quiet_until = quiet_until_;
  // A machine's receive window soon makes the medium wait for the leg anyway. So all scouts do a period's
  // work at once, side by side, and the legs in between add nothing to it.
  leg.lead = has_machines_ ? std::max(Nanos{}, next_relief_ - horizon_) + kMachineMargin : lead_for(period_);
  post.link->send(leg, urgent);
  post.sent = horizon_;
  for (auto* changes : {&leg.grant.inputs, &leg.withdrawn}) {
    for (const node::Input& change : *changes) far_[change.device.value].void_from = kEndOfTime;
    changes->clear();
  }
  leg.meter_times.clear();
  leg.foreseen.clear();
}

Fleet::Far& Fleet::far_of(NodeId device, const Post& post) {
  Far& far = far_.at(device.value);
  if (far.post != &post) throw std::runtime_error("a worker reported on a device that it does not host");
  return far;
}

void Fleet::receive(Post& post) {
  post.link->receive(report_);
  for (const node::Input& guess : report_.guesses) take_guess(guess, post);
  post.sent.reset();
  for (const node::Progress& progress : report_.progress) {
    Far& far = far_of(progress.device, post);
    move_frontier(far, std::min(progress.frontier, far.void_from));
    if (progress.vigil) awaited_[*progress.vigil] = horizon_;
    if (2 * far.taken < far.records.size()) continue;
    far.records.erase(far.records.begin(), far.records.begin() + static_cast<std::ptrdiff_t>(far.taken));
    far.taken = 0;
  }
  take_records(post);
  for (const auto& [time, meters] : report_.meterings) {
    const auto wanted = meters_.find(time);
    if (time > far_of(meters.device, post).void_from || wanted == meters_.end()) continue;
    wanted->second.resize(far_.size());
    wanted->second[meters.device.value] = meters;
  }
  for (const node::DeviceState& state : report_.states) {
    const Far& far = far_of(state.device, post);
    if (far.has_understudy && state.time <= far.void_from) understudies_.note(state, settled_);
  }
}

void Fleet::take_guess(const node::Input& guess, Post& post) {
  Far& far = far_of(guess.device, post);
  if (guess.time < post.sent) throw std::runtime_error("a worker guessed at a time that had passed");
  std::vector<node::Input>& unsent = post.leg.grant.inputs;
  const auto given = guess.time < far.void_from ? unsent.end() : node::find_wake(unsent, guess);
  if (given == unsent.end()) {
    guesses_.add(guess);
    if (guess.time < horizon_ || guess.time >= far.void_from) revise(guess.device, guess.time);
    return;
  }
  unsent.erase(given);
  far.void_from = kEndOfTime;
  for (const auto* changes : {&unsent, &post.leg.withdrawn}) {
    for (const node::Input& change : *changes) {
      if (change.device == guess.device) far.void_from = std::min(far.void_from, change.time);
    }
  }
}

void Fleet::take_records(Post& post) {
  for (const node::Record& record : report_.records) {
    Far& far = far_of(record.device, post);
    const auto* sent = std::get_if<node::record::Transmit>(&record.what);
    // Even one that is void is likely to be sent again.
    if (sent != nullptr && sent->radio == node::Radio::wake && awaited_.contains(sent->pattern)) {
      for (Post& each : posts_) each.leg.foreseen.push_back(record);
    }
    if (far.goes_back && record.time >= far.void_from) continue;
    if (far.covered_from != kEndOfTime && record.time < settled_) continue;
    if (far.records.size() == far.taken) held_.move(record.device.value, record.time);
    far.records.push_back(record);
  }
}

void Fleet::find_frontier() {
  frontier_ = kEndOfTime;
  for (const Post& post : posts_) frontier_ = std::min(frontier_, post.frontiers.earliest());
}

void Fleet::hand_over(node::Report& report) {
  held_.list_before(horizon_, due_);
  for (const std::size_t id : due_) {
    Far& far = far_[id];
    for (; far.taken < far.records.size() && far.records[far.taken].time < horizon_; ++far.taken) {
      if (far.records[far.taken].time < far.covered_from) report.records.push_back(far.records[far.taken]);
      ++records_unnudged_;
    }
    held_.move(id, far.taken < far.records.size() ? far.records[far.taken].time : kEndOfTime);
  }
  // They came long ago, and have left the cache.
  const Far& next = far_[held_.first()];
  for (std::size_t i = next.taken; i < std::min(next.taken + 3, next.records.size()); ++i) {
    node::prefetch(next.records[i]);
  }
  if (records_unnudged_ < kRecordsPerNudge) return;
  records_unnudged_ = 0;
  for (Post& post : posts_) {
    if (post.sent) post.link->nudge();
  }
}

void Fleet::expect_snapshot(TrueTime time) {
  if (!meters_.try_emplace(time).second) return;
  for (Post& post : posts_) post.leg.meter_times.push_back(time);
}

std::vector<node::DeviceSnapshot> Fleet::snapshot(TrueTime time) {
  grant({.horizon = time});
  withdraw_guesses(horizon_);
  meters_.erase(meters_.begin(), meters_.lower_bound(time));
  expect_snapshot(time);
  Meters& by_id = meters_[time];
  by_id.resize(far_.size());
  settled_ = time;
  for (std::size_t id = 0; id < far_.size(); ++id) {
    const Far& far = far_[id];
    if (far.has_understudy && far.covered_from == kEndOfTime && !by_id[id])
      cover({static_cast<std::uint16_t>(id)});
  }

  const auto for_each_lacking = [&](auto act) {
    for (std::size_t id = 0; id < far_.size(); ++id) {
      if (far_[id].post != nullptr && !far_[id].has_understudy && !by_id[id]) act(*far_[id].post);
    }
  };
  const auto take_reports = [&] {
    for_each_lacking([this](Post& post) {
      if (post.sent) receive(post);
    });
  };
  take_reports();
  for_each_lacking([this](Post& post) {
    if (!post.sent) send(post, true);
  });
  take_reports();
  find_frontier();

  for (const node::DeviceSnapshot& meters : near_->snapshot(time)) by_id[meters.device.value] = meters;
  std::vector<node::DeviceSnapshot> all;
  all.reserve(by_id.size());
  for (const std::optional<node::DeviceSnapshot>& meters : by_id) {
    if (!meters) throw std::runtime_error("a worker sent too few meters");
    all.push_back(*meters);
  }
  return all;
}

std::vector<node::DeviceState> Fleet::save(TrueTime time) {
  grant({.horizon = time});
  settled_ = time;
  for (Post& post : posts_) {
    if (post.sent) receive(post);
    post.leg.saves = true;
  }
  withdraw_guesses(kEndOfTime);
  std::vector<node::DeviceState> states = begin_afresh();
  std::ranges::move(near_->save(time), std::back_inserter(states));
  if (states.size() != far_.size()) throw std::runtime_error("a worker saved too few devices");
  return states;
}

void Fleet::restore(TrueTime time, const std::vector<node::DeviceState>& states) {
  grant({.horizon = time});
  std::vector<node::DeviceState> staged;
  std::ranges::copy_if(states, std::back_inserter(staged), [this](const node::DeviceState& state) {
    const Far& far = far_.at(state.device.value);
    return far.post == nullptr || far.has_understudy;
  });
  near_->restore(time, staged);
  settled_ = near_next_ = time;
  for (const node::DeviceState& state : states) {
    const Far& far = far_[state.device.value];
    if (far.post != nullptr) far.post->leg.states.push_back(state);
    if (far.has_understudy) understudies_.begin_at(state.device, time);
  }
  begin_afresh();
}

std::vector<node::DeviceState> Fleet::begin_afresh() {
  for (Post& post : posts_) {
    send(post, true);
    post.leg = {};
  }
  std::vector<node::DeviceState> states;
  for (Post& post : posts_) {
    receive(post);
    std::ranges::move(report_.states, std::back_inserter(states));
  }
  for (std::size_t id = 0; id < far_.size(); ++id) {
    Far& far = far_[id];
    if (far.post == nullptr) continue;
    far.records.clear();
    far.taken = 0;
    move_frontier(far, horizon_);
    understudies_.revise({static_cast<std::uint16_t>(id)}, horizon_);
    held_.move(id, kEndOfTime);
  }
  uncover(horizon_);
  for (const auto& [time, meters] : std::exchange(meters_, {})) {
    if (time > horizon_) expect_snapshot(time);
  }
  next_relief_ = horizon_;
  find_frontier();
  return states;
}

}  // namespace magpie::run
