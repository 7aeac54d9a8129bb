#include "run/fleet.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "node/plain_firmware.h"

namespace magpie::run {
namespace {

/// A device may lead by four of these: one for the medium to work through, one that is under way, and two
/// in which a vigil can be reported and answered with a guess.
constexpr Nanos kReliefPeriod = node::kLongestLead / 4;
constexpr Nanos kSoon = std::chrono::milliseconds{40};
constexpr std::size_t kRecordsPerNudge = 512;

std::vector<Nanos> wake_delays(const std::vector<node::DeviceSpec>& devices) {
  std::vector<Nanos> delays(devices.size());
  std::transform(devices.begin(), devices.end(), delays.begin(), [](const node::DeviceSpec& spec) {
    return spec.hardware.wur_response - spec.hardware.wur_jitter;
  });
  return delays;
}

}  // namespace

Fleet::Fleet(std::vector<node::DeviceSpec> devices, const Placement& placement,
             std::vector<std::unique_ptr<node::ScoutLink>> links, unsigned threads)
    : posts_(links.size()), far_(devices.size()), held_(devices.size()), forecast_(wake_delays(devices)) {
  std::vector<node::DeviceSpec> near;
  for (std::size_t id = 0; id < devices.size(); ++id) {
    held_.move(id, kEndOfTime);
    if (const std::optional<std::size_t> post = placement(devices[id])) {
      far_[id].post = &posts_.at(*post);
      far_[id].place = posts_[*post].devices++;
      far_[id].goes_back = node::can_go_back(devices[id]);
      needs_quiet_ = needs_quiet_ || !far_[id].goes_back;
    } else {
      near.push_back(std::move(devices[id]));
    }
  }
  for (std::size_t i = 0; i < posts_.size(); ++i) {
    posts_[i].link = std::move(links[i]);
    posts_[i].frontiers = node::Agenda(posts_[i].devices);
  }
  near_ = std::make_unique<node::Worker>(std::move(near), threads);
}

void Fleet::grant(const node::Grant& grant) {
  horizon_ = std::max(horizon_, grant.horizon);
  quiet_until_ = std::max({quiet_until_, horizon_, grant.quiet_until});
  for (const node::Input& input : grant.inputs) {
    if (far_.at(input.device.value).post == nullptr) {
      near_grant_.inputs.push_back(input);
      near_next_ = std::min(near_next_, input.time);
    } else if (!forecast_.confirm(input)) {
      revise(input.device, input.time).grant.inputs.push_back(input);
    }
  }
}

void Fleet::collect(node::Report& report) {
  withdraw_guesses();
  if (horizon_ >= next_relief_) relieve();
  if (frontier_ < horizon_) catch_up();
  if (held_.earliest() < horizon_) hand_over(report);
  const TrueTime others_next = std::exchange(report.next_event, kEndOfTime);
  if (near_next_ < horizon_) {
    near_grant_.horizon = horizon_;
    near_->grant(near_grant_);
    near_grant_.inputs.clear();
    near_->collect(report);
    near_next_ = report.next_event;
  }
  report.next_event = std::min({others_next, near_next_, held_.earliest(), frontier_, forecast_.next()});
}

void Fleet::withdraw_guesses() {
  // The medium gives every input before the window that it falls in.
  while (forecast_.next() < horizon_) {
    const node::Input guess = forecast_.withdraw_next();
    revise(guess.device, guess.time).withdrawn.push_back(guess);
  }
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
  if (time < far.post->frontiers.time_of(far.place)) far.post->frontiers.move(far.place, time);
  frontier_ = std::min(frontier_, time);
  return far.post->leg;
}

void Fleet::catch_up() {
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

void Fleet::relieve() {
  next_relief_ = horizon_ + kReliefPeriod;
  for (Post& post : posts_) {
    if (post.sent) receive(post);
  }
  for (const node::Input& guess : forecast_.guess(horizon_)) {
    revise(guess.device, guess.time).grant.inputs.push_back(guess);
  }
  for (Post& post : posts_) {
    const TrueTime frontier = post.frontiers.earliest();
    if (post.has_news() || frontier < horizon_ + node::kLongestLead) send(post, frontier < horizon_);
  }
  find_frontier();
}

void Fleet::send(Post& post, bool urgent) {
  node::Leg& leg = post.leg;
  leg.grant.horizon = horizon_;
  leg.grant.quiet_until = quiet_until_;
  post.link->send(leg, urgent);
  post.sent = horizon_;
  for (auto* changes : {&leg.grant.inputs, &leg.withdrawn}) {
    for (const node::Input& change : *changes) far_[change.device.value].void_from = kEndOfTime;
    changes->clear();
  }
  leg.meter_times.clear();
}

Fleet::Far& Fleet::far_of(NodeId device, const Post& post) {
  Far& far = far_.at(device.value);
  if (far.post != &post) throw std::runtime_error("a worker reported on a device that it does not host");
  return far;
}

void Fleet::receive(Post& post) {
  post.link->receive(report_);
  post.sent.reset();
  for (const node::Progress& progress : report_.progress) {
    Far& far = far_of(progress.device, post);
    post.frontiers.move(far.place, std::min(progress.frontier, far.void_from));
    if (far.void_from == kEndOfTime) forecast_.note(progress);
    if (2 * far.taken < far.records.size()) continue;
    far.records.erase(far.records.begin(), far.records.begin() + static_cast<std::ptrdiff_t>(far.taken));
    far.taken = 0;
  }
  for (const node::Record& record : report_.records) {
    Far& far = far_of(record.device, post);
    if (far.goes_back && record.time >= far.void_from) continue;
    if (far.records.size() == far.taken) held_.move(record.device.value, record.time);
    far.records.push_back(record);
    if (const auto* transmit = std::get_if<node::record::Transmit>(&record.what)) forecast_.note(*transmit);
  }
  for (const auto& [time, meters] : report_.meterings) {
    const auto wanted = meters_.find(time);
    if (time > far_of(meters.device, post).void_from || wanted == meters_.end()) continue;
    wanted->second.resize(far_.size());
    wanted->second[meters.device.value] = meters;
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
      report.records.push_back(far.records[far.taken]);
      ++records_unnudged_;
    }
    held_.move(id, far.taken < far.records.size() ? far.records[far.taken].time : kEndOfTime);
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
  withdraw_guesses();
  meters_.erase(meters_.begin(), meters_.lower_bound(time));
  expect_snapshot(time);
  Meters& by_id = meters_[time];
  by_id.resize(far_.size());

  const auto for_each_lacking = [&](auto act) {
    for (std::size_t id = 0; id < far_.size(); ++id) {
      if (far_[id].post != nullptr && !by_id[id]) act(*far_[id].post);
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

  near_->grant({.horizon = time});
  for (const node::DeviceSnapshot& meters : near_->snapshot(time)) by_id[meters.device.value] = meters;
  std::vector<node::DeviceSnapshot> all;
  all.reserve(by_id.size());
  for (const std::optional<node::DeviceSnapshot>& meters : by_id) {
    if (!meters) throw std::runtime_error("a worker sent too few meters");
    all.push_back(*meters);
  }
  return all;
}

}  // namespace magpie::run
