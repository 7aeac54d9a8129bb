#include "shard/scout.h"

#include <algorithm>
#include <utility>

#include "shard/agenda.h"
#include "shard/crew.h"
#include "shard/hosting.h"
#include "shard/runner.h"

namespace magpie::node {
namespace {

/// Bounds a report's size, however busy the devices are.
constexpr std::size_t kMostEventsPerLeg = 1U << 16U;

std::vector<Runner> make_runners(const std::vector<DeviceSpec>& devices) {
  std::vector<Runner> runners;
  runners.reserve(devices.size());
  for (const DeviceSpec& spec : devices) runners.emplace_back(spec, runners.size());
  return runners;
}

}  // namespace

class Scout::Party {
 public:
  Party(std::vector<DeviceSpec> devices, unsigned threads)
      : roll_(devices),
        runners_(make_runners(devices)),
        agenda_(runners_.size()),
        actors_(std::move(devices)),
        crew_(threads, [this](std::size_t job) { runners_[active_[job]].run(course_, actors_); }) {
    course_.most_events = 1 + kMostEventsPerLeg / (1 + runners_.size());
    for (std::size_t i = 0; i < runners_.size(); ++i) refile(i);
  }

  void run(const Leg& leg, LegReport& report) {
    course_.horizon = std::max(course_.horizon, leg.grant.horizon);
    course_.quiet_until = std::max({course_.quiet_until, course_.horizon, leg.grant.quiet_until});
    // Each was filed by the lead that it last ran with.
    const bool leads_further = leg.lead > std::exchange(course_.lead, leg.lead);
    for (const Input& input : leg.grant.inputs) tell(&Runner::accept, input);
    for (const Input& guess : leg.withdrawn) tell(&Runner::withdraw, guess);
    if (leg.saves || !leg.states.empty()) return begin_afresh(leg, report);
    plan_meters(leg.meter_times);
    foresee(leg.foreseen);

    agenda_.list_before(leads_further ? kEndOfTime : course_.quiet_until, active_);
    crew_.run(active_.size());
    report.clear();
    for (const std::size_t index : active_) {
      runners_[index].report(course_, report);
      refile(index);
    }
  }

 private:
  void refile(std::size_t index) { agenda_.move(index, runners_[index].due()); }

  void tell(void (Runner::*news)(const Input&, Actors&), const Input& input) {
    const std::size_t index = roll_.index_of(input.device);
    (runners_[index].*news)(input, actors_);
    refile(index);
  }

  void foresee(const std::vector<Record>& frames) {
    course_.almanac.forget_before(course_.horizon);
    for (const Record& frame : frames) {
      course_.almanac.note(std::get<record::Transmit>(frame.what));
      if (!roll_.has(frame.device)) continue;
      runners_[roll_.index_of(frame.device)].herald_until(frame.time);
      refile(roll_.index_of(frame.device));
    }
  }

  void begin_afresh(const Leg& leg, LegReport& report) {
    report.clear();
    report.next_event = course_.horizon;
    meter_times_.clear();
    course_.almanac = {};
    for (const DeviceState& state : leg.states) {
      runners_[roll_.index_of(state.device)].restore(course_.horizon, state, actors_);
    }
    for (std::size_t i = 0; i < runners_.size(); ++i) {
      if (leg.saves) report.states.push_back(runners_[i].save_at(course_.horizon, actors_));
      refile(i);
    }
  }

  void plan_meters(const std::vector<TrueTime>& added) {
    TrueTime first = kEndOfTime;
    for (const TrueTime time : added) {
      if (time < course_.horizon) continue;
      meter_times_.insert(std::upper_bound(meter_times_.begin(), meter_times_.end(), time), time);
      first = std::min(first, time);
    }
    meter_times_.erase(meter_times_.begin(),
                       std::lower_bound(meter_times_.begin(), meter_times_.end(), course_.horizon));
    course_.meter_times = meter_times_;
    for (std::size_t i = 0; first != kEndOfTime && i < runners_.size(); ++i) {
      runners_[i].meter_from(first, actors_);
      refile(i);
    }
  }

  Roll roll_;
  std::vector<Runner> runners_;
  Agenda agenda_;
  std::vector<TrueTime> meter_times_;
  Runner::Course course_;
  std::vector<std::size_t> active_;
  Actors actors_;
  Crew crew_;
};

Scout::Scout(std::vector<DeviceSpec> devices, unsigned threads)
    : party_(std::make_unique<Party>(std::move(devices), threads)) {}
Scout::~Scout() = default;

void Scout::run(const Leg& leg, LegReport& report) { party_->run(leg, report); }

}  // namespace magpie::node
