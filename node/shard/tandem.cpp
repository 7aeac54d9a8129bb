#include "shard/tandem.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace magpie::node {
namespace {

/// The promised quiet is granted in this many parts, so that each thread has one to work on.
constexpr std::int64_t kStagesAhead = 4;

std::vector<bool> mark(const std::vector<DeviceSpec>& devices) {
  std::vector<bool> marks;
  for (const DeviceSpec& spec : devices) {
    marks.resize(std::max<std::size_t>(marks.size(), spec.config.id.value + 1U));
    marks[spec.config.id.value] = true;
  }
  return marks;
}

}  // namespace

Tandem::Tandem(std::vector<DeviceSpec> behind, std::vector<DeviceSpec> in_front, unsigned threads)
    : is_in_front_(mark(in_front)),
      behind_(std::move(behind), 1),
      in_front_(std::move(in_front), threads - 1) {}

bool Tandem::is_in_front(NodeId device) const {
  return device.value < is_in_front_.size() && is_in_front_[device.value];
}

void Tandem::grant(const Grant& grant) {
  horizon_ = std::max(horizon_, grant.horizon);
  quiet_until_ = std::max({quiet_until_, horizon_, grant.quiet_until});
  for (const Input& input : grant.inputs) {
    if (is_in_front(input.device)) {
      front_grant_.inputs.push_back(input);
      first_unposted_ = std::min(first_unposted_, input.time);
      frontier_ = std::min(frontier_, input.time);
    } else {
      behind_grant_.inputs.push_back(input);
      behind_next_ = std::min(behind_next_, input.time);
    }
  }
}

void Tandem::collect(Report& report) {
  const bool has_work = frontier_ < quiet_until_ && quiet_until_ > posted_until_;
  if (has_work && (quiet_until_ - posted_until_) * kStagesAhead >= quiet_until_ - horizon_) post();

  const TrueTime others_next = std::exchange(report.next_event, kEndOfTime);
  if (behind_next_ < horizon_) {
    behind_grant_.horizon = horizon_;
    behind_.grant(behind_grant_);
    behind_grant_.inputs.clear();
    behind_.collect(report);
    behind_next_ = report.next_event;
  }
  while (frontier_ < horizon_) {
    if (received_ == posted_) post();
    receive();
  }
  report.next_event = std::min({others_next, behind_next_, frontier_, hand_over(report)});
}

void Tandem::post() {
  if (posted_ - oldest_ == stages_.size()) {
    if (received_ == oldest_) receive();
    const std::span<const Record> left = stage(oldest_++).records;
    put_by_.insert(put_by_.end(), left.begin(), left.end());
  }
  stage(posted_++) = {.first_input = std::exchange(first_unposted_, kEndOfTime)};
  front_grant_.horizon = horizon_;
  front_grant_.quiet_until = posted_until_ = quiet_until_;
  queue_.post(front_grant_);
}

void Tandem::receive() {
  const Report& report = queue_.await(meanwhile_);
  stage(received_++).records = report.records;
  frontier_ = std::min(report.next_event, first_unposted_);
  for (std::uint64_t later = received_; later < posted_; ++later)
    frontier_ = std::min(frontier_, stage(later).first_input);
}

TrueTime Tandem::hand_over(Report& report) {
  TrueTime next = kEndOfTime;
  if (!put_by_.empty()) {
    const auto is_due = [this](const Record& record) { return record.time < horizon_; };
    std::ranges::copy_if(put_by_, std::back_inserter(report.records), is_due);
    std::erase_if(put_by_, is_due);
    for (const Record& record : put_by_) next = std::min(next, record.time);
  }
  for (std::uint64_t number = oldest_; number < received_; ++number) {
    std::span<const Record>& records = stage(number).records;
    for (; !records.empty() && records.front().time < horizon_; records = records.subspan(1))
      report.records.push_back(records.front());
    if (!records.empty()) next = std::min(next, records.front().time);
  }
  while (oldest_ < received_ && stage(oldest_).records.empty()) ++oldest_;
  return next;
}

void Tandem::receive_all() {
  while (received_ < posted_) receive();
  front_grant_.horizon = behind_grant_.horizon = horizon_;
  front_grant_.quiet_until = posted_until_;
  in_front_.grant(front_grant_);
  behind_.grant(behind_grant_);
  front_grant_.inputs.clear();
  behind_grant_.inputs.clear();
  first_unposted_ = kEndOfTime;
}

std::vector<DeviceSnapshot> Tandem::snapshot(TrueTime time) {
  receive_all();
  std::vector<DeviceSnapshot> all = behind_.snapshot(time);
  std::ranges::copy(in_front_.snapshot(time), std::back_inserter(all));
  return all;
}

std::vector<DeviceState> Tandem::save(TrueTime time) {
  receive_all();
  std::vector<DeviceState> all = behind_.save(time);
  std::ranges::move(in_front_.save(time), std::back_inserter(all));
  return all;
}

void Tandem::restore(TrueTime time, const std::vector<DeviceState>& states) {
  std::vector<DeviceState> behind;
  std::vector<DeviceState> in_front;
  for (const DeviceState& state : states) (is_in_front(state.device) ? in_front : behind).push_back(state);
  behind_.restore(time, behind);
  in_front_.restore(time, in_front);
  horizon_ = quiet_until_ = posted_until_ = frontier_ = behind_next_ = time;
}

}  // namespace magpie::node
