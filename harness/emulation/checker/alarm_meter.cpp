#include "checker/alarm_meter.h"

namespace magpie::checker {

AlarmMeter::AlarmMeter(const manifest::Manifest& manifest)
    : judged_from_(manifest.judge_from.value_or(Nanos{})) {
  if (!manifest.alarms) return;
  within_ = manifest.alarms->within;
  for (const manifest::Device& device : manifest.devices)
    times_.emplace_back(manifest.alarms_of(device), manifest.seed, device.config.id);
}

void AlarmMeter::count(Counts& counts, TrueTime raised, bool in_time) const {
  for (AlarmCounts* span : {&counts.whole, &counts.judged}) {
    if (span == &counts.judged && raised < judged_from_) return;
    ++span->raised;
    span->in_time += in_time ? 1 : 0;
  }
}

void AlarmMeter::observe(const ReadingOutcome& reading) {
  if (times_.empty() || !reading.arrival) return;
  for (node::AlarmTimes& times = times_[reading.source.value]; times.next() <= reading.taken; times.advance())
    count(counts_, times.next(), reading.arrival->time - times.next() <= within_);
}

void AlarmMeter::count_into(Service& service, TrueTime now) const {
  if (times_.empty()) return;
  Counts counts = counts_;
  for (node::AlarmTimes times : times_) {
    for (; times.next() < now - within_; times.advance()) count(counts, times.next(), false);
  }
  service.whole.alarms = counts.whole;
  if (service.judged) service.judged->alarms = counts.judged;
}

}  // namespace magpie::checker
