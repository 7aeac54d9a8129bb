#include "checker/service_ledger.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace magpie::checker {
namespace {

constexpr int kPromptPeriods = 3;

void add_reporter(Periods& total, std::optional<WorstReporter>& worst, NodeId id, const Periods& own) {
  total.met += own.met;
  std::transform(own.missing.begin(), own.missing.end(), total.missing.begin(), total.missing.begin(),
                 std::plus{});
  const std::optional<double> yield = own.yield();
  if (yield && (!worst || *yield < worst->yield)) worst = {id, *yield};
}

void add_far(Periods& total, const Periods& far, const auto& is_for_distance) {
  total.met += far.met;
  for (std::size_t reason = 0; reason < far.missing.size(); ++reason) {
    const auto why = static_cast<Missing>(reason);
    total[is_for_distance(why) ? Missing::out_of_reach : why] += far[why];
  }
}

ServiceSpan sum_up(ServiceSpan span, const Distribution& latency,
                   const std::vector<ReporterService>& reporters, Yields ReporterService::*yields) {
  span.latency = latency.quantiles();
  for (const ReporterService& reporter : reporters) {
    add_reporter(span.periods.all, span.worst, reporter.id, (reporter.*yields).all);
    add_reporter(span.periods.lit, span.worst_lit, reporter.id, (reporter.*yields).lit);
  }
  return span;
}

FirstHeard first_heard_among(std::vector<Nanos> times, std::size_t reporters) {
  std::sort(times.begin(), times.end());
  const auto by = [&](std::size_t percent) {
    const std::size_t needed = (reporters * percent + 99) / 100;
    return needed <= times.size() ? std::optional{times[needed - 1]} : std::nullopt;
  };
  return {by(50), by(95), by(100)};
}

void add_rates(Service& service, TrueTime now) {
  std::vector<double> counts;
  counts.reserve(service.reporters.size());
  for (const ReporterService& reporter : service.reporters)
    counts.push_back(static_cast<double>(reporter.readings.delivered));
  const NodeId fewest = service.reporters[std::min_element(counts.begin(), counts.end()) - counts.begin()].id;
  service.worst_reporter = service.whole.worst ? service.whole.worst->id : fewest;
  if (now == TrueTime{}) return;
  std::sort(counts.begin(), counts.end());
  const double hours = to_seconds(now) / 3600;
  service.least_per_hour = counts.front() / hours;
  service.median_per_hour = (counts[(counts.size() - 1) / 2] + counts[counts.size() / 2]) / 2 / hours;
}

}  // namespace

ServiceLedger::ServiceLedger(const manifest::Manifest& manifest, const Truth& truth, const Reach& reach,
                             const ReadingCounter& readings, const RelayTracker& relays,
                             const ProtocolChecker& protocol)
    : truth_(truth),
      reach_(reach),
      readings_(readings),
      relays_(relays),
      protocol_(protocol),
      period_(manifest.report_every.value_or(Nanos{})),
      period_end_(manifest.report_every ? TrueTime{period_} : TrueTime::max()),
      alarms_(manifest) {
  for (std::uint16_t id = 1; id <= manifest.reporters; ++id)
    reporters_.push_back({.account{.id{id}},
                          .far{.id{id}},
                          .hours = manifest.devices[id].exposure.hours,
                          .installed = TrueTime{manifest.devices[id].installed}});
  if (manifest.judge_from) judged_ = Arrivals{.counts{.from = TrueTime{*manifest.judge_from}}};
}

void ServiceLedger::book(ReporterService& account, TrueTime start, auto change) const {
  if (start < reporters_[account.id.value - 1].installed) return;
  const bool lit = reporters_[account.id.value - 1].hours.lit_throughout(start, start + period_);
  const auto apply = [&](Yields& yields) {
    change(yields.all);
    if (lit) change(yields.lit);
  };
  apply(account.whole);
  if (judged_ && start >= judged_->counts.from) apply(account.judged);
}

void ServiceLedger::observe(const node::Record& record) {
  newly_met_.clear();
  if (period_ > Nanos{} && !truth_.is_sink(record.device)) {
    Reporter& reporter = reporters_[record.device.value - 1];
    if (std::holds_alternative<node::record::SensorRead>(record.what)) {
      reporter.running.took = true;
      ++reporter.running.unsettled;
    }
    reporter.running.lost_power |= std::holds_alternative<node::record::PowerChange>(record.what);
  }
  for (const ReadingOutcome& reading : readings_.settled()) {
    if (truth_.is_sink(reading.source)) continue;
    if (reading.arrival) count_arrival(whole_, reading.taken, *reading.arrival);
    if (reading.arrival && judged_) count_arrival(*judged_, reading.taken, *reading.arrival);
    if (period_ > Nanos{}) settle(reading);
    alarms_.observe(reading);
  }
}

void ServiceLedger::count_arrival(Arrivals& arrivals, TrueTime taken,
                                  const ReadingOutcome::Arrival& arrival) const {
  ServiceSpan& counts = arrivals.counts;
  if (taken < counts.from) return;
  arrivals.latency.add(arrival.time - taken);
  ++counts.arrived;
  if (arrival.time - taken <= kPromptPeriods * period_) ++counts.prompt;
  if (!arrival.stated) return;
  ++counts.stated;
  if (std::chrono::abs(*arrival.stated - taken) <= kRightTime) ++counts.right;
}

void ServiceLedger::settle(const ReadingOutcome& reading) {
  Reporter& reporter = reporters_[reading.source.value - 1];
  if (reading.arrival) reporter.freshest = std::max(reporter.freshest, reading.taken);
  const TrueTime start = reading.taken - reading.taken.time_since_epoch() % period_;
  if (start + period_ == period_end_) {
    --reporter.running.unsettled;
    if (reading.arrival && !std::exchange(reporter.running.met, true)) newly_met_.push_back(reading);
    return;
  }
  const auto open = std::lower_bound(reporter.open.begin(), reporter.open.end(), start,
                                     [](const Open& each, TrueTime time) { return each.start < time; });
  if (open == reporter.open.end() || open->start != start) return;
  if (reading.arrival) {
    book(open->far ? reporter.far : reporter.account, start, [&](Periods& periods) {
      --periods[open->why];
      ++periods.met;
    });
    newly_met_.push_back(reading);
  }
  if (reading.arrival || --open->unsettled == 0) reporter.open.erase(open);
}

void ServiceLedger::close_period() {
  const TrueTime start = period_end_ - period_;
  for (Reporter& reporter : reporters_) {
    if (reporter.running.met) {
      book(reporter.account, start, [](Periods& periods) { ++periods.met; });
    } else {
      const Missing why = why_missing(reporter);
      const bool far = !has_path(reporter.account.id, start);
      book(far ? reporter.far : reporter.account, start, [why](Periods& periods) { ++periods[why]; });
      if (reporter.running.unsettled > 0)
        reporter.open.push_back({start, reporter.running.unsettled, why, far});
    }
    reporter.running = {};
  }
  period_end_ += period_;
}

bool ServiceLedger::has_path(NodeId reporter, TrueTime time) const {
  return reach_.reaches_a_sink(reporter, time) || reach_.reaches_through_relays(reporter, time);
}

bool ServiceLedger::joined(NodeId reporter) const {
  return protocol_.is_joined(reporter).value_or(readings_.account(reporter).last_heard.has_value());
}

Missing ServiceLedger::why_missing(const Reporter& reporter) const {
  const NodeId id = reporter.account.id;
  if (reporter.running.took)
    return protocol_.has_sent_data(id) || joined(id) ? Missing::lost : Missing::not_joined;
  if (reporter.running.lost_power || !truth_[id].powered) return Missing::dark;
  return joined(id) ? Missing::skipped : Missing::not_joined;
}

bool ServiceLedger::is_on_its_way(const Reporter& reporter, TrueTime start, TrueTime now) const {
  // A relay shows nothing of what it holds. So a reading is with one until it is overtaken, or later than any
  // has been.
  const NodeId id = reporter.account.id;
  return reach_.reaches_through_relays(id, now) && relays_.has_left(id, start, start + period_) &&
         now - (start + period_) <= readings_.totals().longest_latency;
}

ReporterService ServiceLedger::account_now(const Reporter& reporter, TrueTime now) const {
  ReporterService account = reporter.account;
  account.readings = readings_.account(account.id);
  ReporterService far = reporter.far;
  // Only the firmware knows its queue, and shows just the length: it is taken to hold the newest.
  std::int64_t held = std::int64_t{truth_[account.id].status.queued} - reporter.running.unsettled;
  for (auto open = reporter.open.rbegin(); open != reporter.open.rend(); ++open) {
    if (held <= 0 && open->start < reporter.freshest) break;
    const bool is_held = held > 0 || is_on_its_way(reporter, open->start, now);
    held -= open->unsettled;
    if (!is_held || open->why != Missing::lost) continue;
    book(open->far ? far : account, open->start, [](Periods& periods) {
      --periods[Missing::lost];
      ++periods[Missing::queued];
    });
  }

  const bool heard = account.readings.first_heard.has_value();
  const bool fixed = reach_.has_fixed_links(account.id);
  account.in_reach = has_path(account.id, now) || (heard && fixed);
  // Its path was there all along, before any reading had shown that its firmware relays.
  const bool always_had_path = fixed && has_path(account.id, now);
  const auto is_for_distance = [&](Missing why) {
    // One that has been heard reaches a sink at times, so distance explains only what it failed to get
    // across.
    return !always_had_path && (!heard || why == Missing::lost || why == Missing::not_joined);
  };
  for (Yields ReporterService::*span : {&ReporterService::whole, &ReporterService::judged}) {
    add_far((account.*span).all, (far.*span).all, is_for_distance);
    add_far((account.*span).lit, (far.*span).lit, is_for_distance);
  }
  return account;
}

Service ServiceLedger::service(TrueTime now) const {
  Service service;
  if (period_ > Nanos{}) service.period = period_;
  std::vector<Nanos> heard, heard_lit;
  for (const Reporter& reporter : reporters_) {
    const auto first = service.reporters.emplace_back(account_now(reporter, now)).readings.first_heard;
    if (!first) continue;
    heard.push_back(*first - reporter.installed);
    heard_lit.push_back(reporter.hours.lit_time(reporter.installed, *first));
  }
  service.reporters_heard = heard.size();
  service.first_heard = first_heard_among(std::move(heard), reporters_.size());
  service.first_heard_lit = first_heard_among(std::move(heard_lit), reporters_.size());
  service.whole = sum_up(whole_.counts, whole_.latency, service.reporters, &ReporterService::whole);
  if (judged_)
    service.judged = sum_up(judged_->counts, judged_->latency, service.reporters, &ReporterService::judged);
  add_rates(service, now);
  alarms_.count_into(service, now);
  return service;
}

}  // namespace magpie::checker
