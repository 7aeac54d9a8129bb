#include "shard/runner.h"

#include <algorithm>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "node/archive.h"
#include "node/plain_firmware.h"
#include "shard/hosting.h"

namespace magpie::node {
namespace {

constexpr Nanos kInstant{1};
/// About T_resp, within which a new wake-up is rare.
constexpr Nanos kShortestLead = std::chrono::milliseconds{100};
/// A device leads by this many times as long as it has gone unsurprised, or by its last spell of calm. That
/// bounds the work thrown away.
constexpr std::int64_t kTrust = 4;
/// Surprises that are closer than this count as one.
constexpr Nanos kShortestCalm = std::chrono::seconds{1};
/// A save costs about as much as four events, and a state for the medium as twelve.
constexpr std::size_t kFewestEventsPerSave = 12;
constexpr std::size_t kMostEventsPerSave = 32;
constexpr std::size_t kFewestEventsPerShipment = 64;
constexpr std::size_t kMostEventsPerShipment = 256;
/// A device that has gone unsurprised for this long is unlikely to need its understudy.
constexpr Nanos kSettledAfter = std::chrono::minutes{15};

}  // namespace

Runner::Runner(const DeviceSpec& spec, std::size_t index)
    : index_(index),
      can_go_back_(can_go_back(spec)),
      portable_(is_portable(spec)),
      can_be_saved_(can_be_saved(spec)),
      step_(spec.machine ? Machine::kStep : kInstant),
      wake_delay_(spec.hardware.wur_response - spec.hardware.wur_jitter) {
  baton_.device = spec.config.id;
}

void Runner::accept(const Input& input, Actors& actors) {
  change_course(input.time, actors);
  hold(input, baton_);
  if (can_go_back_) inputs_.push_back(input);
}

void Runner::withdraw(const Input& guess, Actors& actors) {
  change_course(guess.time, actors);
  const auto remove_from = [&](auto& inputs) {
    const auto found = find_wake(inputs, guess);
    if (found == inputs.end()) throw std::invalid_argument("withdrawal of an input that was not given");
    inputs.erase(found);
  };
  remove_from(inputs_);
  remove_from(baton_.inputs);
}

void Runner::change_course(TrueTime time, Actors& actors) {
  if (time < done_before_) {
    go_back(time, actors);
    events_per_save_ = kFewestEventsPerSave;
    if (time - surprised_at_ > kShortestCalm) last_calm_ = time - surprised_at_;
    surprised_at_ = time;
  }
  reported_until_ = std::min(reported_until_, time);
  metered_until_ = std::min(metered_until_, time);
  due_ = TrueTime::min();
}

void Runner::herald_until(TrueTime time) {
  herald_until_ = std::max(herald_until_, time);
  due_ = TrueTime::min();
}

void Runner::meter_from(TrueTime time, Actors& actors) {
  if (can_go_back_ && time < done_before_) go_back(time, actors);
  metered_until_ = std::min(metered_until_, time - kInstant);
  due_ = std::min(due_, worthwhile_from(std::min(time - kInstant, next_event())));
}

void Runner::go_back(TrueTime time, Actors& actors) {
  while (!saves_.empty() && saves_.back()->done_before > time) saves_.pop_back();
  if (saves_.empty()) throw std::invalid_argument("input for a time that has passed");
  const Save& save = *saves_.back();
  baton_ = save.baton;
  actors.restore(index_, baton_, save.parts);
  ear_ = save.ear;
  done_before_ = save.done_before;
  events_unsaved_ = 0;
  events_unshipped_ = save.events_unshipped;
  baton_.inputs.clear();
  for (const Input& input : inputs_) {
    if (input.time >= done_before_) hold(input, baton_);
  }
}

void Runner::save(TrueTime horizon, Actors& actors) {
  // Only a guess that is withdrawn late can lie behind a leg's horizon, and that leg has taken it by now.
  std::unique_ptr<Save> save;
  while (saves_.size() > 1 && saves_[1]->done_before <= horizon) {
    save = std::move(saves_.front());
    saves_.erase(saves_.begin());
  }
  if (save) {
    std::erase_if(inputs_, [this](const Input& input) { return input.time < saves_.front()->done_before; });
  } else {
    save = std::make_unique<Save>();
  }
  save->done_before = done_before_;
  save->baton = baton_;
  save->ear = ear_;
  const bool is_settled = done_before_ >= surprised_at_ + kSettledAfter;
  if (portable_ && events_unshipped_ >= (is_settled ? kMostEventsPerShipment : kFewestEventsPerShipment))
    ship(actors);
  save->events_unshipped = events_unshipped_;
  actors.save(index_, baton_, save->parts);
  saves_.push_back(std::move(save));
  events_unsaved_ = 0;
  events_per_save_ = std::clamp(2 * events_per_save_, kFewestEventsPerSave, kMostEventsPerSave);
}

void Runner::ship(Actors& actors) {
  Archive archive;
  actors.archive(index_, baton_, archive);
  states_.push_back({baton_.device, done_before_, archive.packed()});
  events_unshipped_ = 0;
}

DeviceState Runner::save_at(TrueTime time, Actors& actors) {
  if (!can_be_saved_) throw std::invalid_argument("this device cannot be saved");
  if (time < done_before_) go_back(time, actors);
  while (!baton_.failure && next_event() < time) step(next_event(), time, time, actors);
  Archive archive;
  actors.archive(index_, baton_, archive);
  begin_at(time);
  return {baton_.device, time, archive.packed()};
}

void Runner::restore(TrueTime time, const DeviceState& state, Actors& actors) {
  if (!can_be_saved_) throw std::invalid_argument("this device cannot be restored");
  Archive archive(state.bytes);
  actors.archive(index_, baton_, archive);
  begin_at(time);
}

void Runner::begin_at(TrueTime time) {
  ear_ = {};
  done_before_ = reported_until_ = surprised_at_ = herald_until_ = time;
  metered_until_ = time - kInstant;
  last_calm_ = kLongestLead;
  due_ = TrueTime::min();
  inputs_.assign(baton_.inputs.rbegin(), baton_.inputs.rend());
  saves_.clear();
  events_unsaved_ = events_per_save_ = events_unshipped_ = 0;
  records_.clear();
}

TrueTime Runner::next_event() const {
  if (baton_.failure) return done_before_ - kInstant;
  return baton_.inputs.empty() ? baton_.next_event : std::min(baton_.next_event, baton_.inputs.back().time);
}

bool Runner::holds_wake_before(TrueTime frame_end) const {
  return std::ranges::any_of(baton_.inputs, [&](const Input& input) {
    const auto* wake = std::get_if<input::Wake>(&input.what);
    return wake != nullptr && wake->frame_end < frame_end;
  });
}

bool Runner::keeps_vigil() const {
  const std::optional<TrueTime> until = ear_.vigil_until(baton_.wake.pattern);
  return until && !holds_wake_before(*until);
}

bool Runner::awaits_answer(TrueTime horizon) const {
  const std::optional<TrueTime> due = ear_.answer_due();
  return portable_ && !is_herald_ && due && horizon < *due && !holds_wake_before(*due);
}

TrueTime Runner::worthwhile_from(TrueTime time) const {
  if (!can_go_back_) return time;
  // Its frames take a leg and a half to reach the others.
  if (is_herald_) return time - std::min(lead_ * 7 / 4, kLongestLead);
  const TrueTime trusted = std::min(time - last_calm_, surprised_at_ + (time - surprised_at_) / (kTrust + 1));
  return std::min(time - kShortestLead, std::max(time - lead_, trusted));
}

void Runner::run(const Course& course, Actors& actors) {
  lead_ = course.lead;
  is_herald_ = herald_until_ > course.horizon;
  if (!can_go_back_) return run_safely(course, actors);
  try {
    run_ahead(course, actors);
  } catch (...) {
    baton_.failure = std::current_exception();
    done_before_ = {};
  }
}

void Runner::run_safely(const Course& course, Actors& actors) {
  if (next_event() < course.quiet_until) {
    Trickle nothing;
    baton_.horizon = course.horizon;
    baton_.quiet_until = course.quiet_until;
    actors.run(index_, baton_, nothing);
    take_records({});
    // It cannot take a failure back, so that ends the run at once.
    done_before_ = baton_.failure ? TrueTime{} : course.horizon;
  }
  due_ = next_event();
  for (const TrueTime time : course.meter_times) {
    if (time <= metered_until_ || baton_.failure) continue;
    if (time > course.horizon) {
      due_ = std::min(due_, time - kInstant);
      break;
    }
    read_meters(time, course.horizon, actors);
  }
}

void Runner::run_ahead(const Course& course, Actors& actors) {
  auto meter_time = std::upper_bound(course.meter_times.begin(), course.meter_times.end(), metered_until_);
  for (std::size_t events = 0;;) {
    const TrueTime time = next_event();
    // Meters that are read at some time show everything before it.
    const bool meters_first = meter_time != course.meter_times.end() && *meter_time <= time;
    const TrueTime next = meters_first ? *meter_time - kInstant : time;
    due_ = baton_.failure ? time : worthwhile_from(next);
    if (baton_.failure || due_ >= course.quiet_until) return;
    if (next >= course.horizon && keeps_vigil()) {
      if (make_guess(course)) continue;
      return;
    }
    if (next >= course.horizon && awaits_answer(course.horizon)) {
      // Its understudy takes the answer, and then has nothing to replay.
      if (events_unshipped_ > 0) ship(actors);
      return;
    }
    if (meters_first) {
      read_meters(*meter_time++, course.horizon, actors);
      continue;
    }
    if (time >= course.horizon && ++events > course.most_events) return;
    if (events_unsaved_ >= events_per_save_) save(course.horizon, actors);
    const TrueTime end =
        std::min(time + step_, meter_time != course.meter_times.end() ? *meter_time : kEndOfTime);
    if (!step(time, end, course.horizon, actors)) {
      due_ = time;
      return;
    }
  }
}

bool Runner::step(TrueTime time, TrueTime end, TrueTime horizon, Actors& actors) {
  const std::optional<core::WakePattern> pattern = baton_.wake.pattern;
  if (!baton_.inputs.empty() && baton_.inputs.back().time == time) {
    const auto* wake = std::get_if<input::Wake>(&baton_.inputs.back().what);
    if (wake != nullptr && wake->frame.size > 0) ear_.note_wake(*wake, pattern);
  }
  Trickle nothing;
  baton_.quiet_until = end;
  baton_.horizon = std::min(horizon, baton_.quiet_until);
  actors.run(index_, baton_, nothing);
  if (!baton_.failure && baton_.next_event <= time) return false;
  for (const Record& record : baton_.records) {
    const auto* frame = std::get_if<record::Transmit>(&record.what);
    if (frame != nullptr && frame->radio == Radio::wake) ear_.note_call(*frame);
  }
  take_records(baton_.failure ? kEndOfTime : reported_until_);
  if (baton_.wake.pattern != pattern) ear_.note_tuning(pattern, time);
  done_before_ = std::max(time, baton_.now) + kInstant;
  ++events_unsaved_;
  ++events_unshipped_;
  return true;
}

bool Runner::make_guess(const Course& course) {
  const input::Wake* wake =
      course.almanac.first(baton_.wake.pattern.value_or(core::WakePattern{}), ear_.tuned_at());
  if (wake == nullptr || wake->frame_end >= ear_.tuned_at() + Ear::kPrompt) return false;
  const Input guess{wake->frame_end + wake_delay_, baton_.device, *wake};
  // The medium may use what has been reported before it learns of the guess, so that has to stay true.
  const bool undoes = guess.time < std::max(done_before_, metered_until_) ||
                      reported_until_ > std::max(guess.time, next_event());
  if (undoes || ear_.tuned_at() < course.horizon) return false;
  reported_until_ = std::min(reported_until_, guess.time);
  hold(guess, baton_);
  inputs_.push_back(guess);
  guesses_.push_back(guess);
  return true;
}

void Runner::take_records(TrueTime from) {
  for (const Record& record : baton_.records) {
    if (record.time >= from) records_.push_back(record);
  }
  baton_.records.clear();
}

void Runner::read_meters(TrueTime time, TrueTime horizon, Actors& actors) {
  Trickle nothing;
  ask_for_meters(time, meterings_.emplace_back(Metering{time}).meters, baton_);
  baton_.horizon = horizon;
  actors.run(index_, baton_, nothing);
  baton_.snapshot = nullptr;
  metered_until_ = time;
}

void Runner::report(const Course& course, LegReport& report) {
  const TrueTime next = next_event();
  // A failure that lies ahead may yet turn out to have come of a wrong guess.
  if (next < course.horizon) rethrow_failure(baton_);
  reported_until_ = std::max(reported_until_, next);
  report.next_event = std::min(report.next_event, reported_until_);
  report.records.insert(report.records.end(), records_.begin(), records_.end());
  records_.clear();
  report.meterings.insert(report.meterings.end(), meterings_.begin(), meterings_.end());
  meterings_.clear();
  std::ranges::move(states_, std::back_inserter(report.states));
  states_.clear();
  const bool awaits = !guesses_.empty() || keeps_vigil();
  report.progress.push_back({baton_.device, reported_until_, awaits ? ear_.eager_on() : std::nullopt});
  report.guesses.insert(report.guesses.end(), guesses_.begin(), guesses_.end());
  guesses_.clear();
}

}  // namespace magpie::node
