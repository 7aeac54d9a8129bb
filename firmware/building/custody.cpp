#include "building/custody.h"

#include <algorithm>

#include "core/assert.h"

namespace magpie::building {
namespace {

/// Readings of one run are taken to be a period apart. One joins a run if it is within so much of that.
constexpr Duration kMostMisplaced = core::seconds(3);

std::uint32_t age_units_of(LocalTime time) {
  return static_cast<std::uint32_t>(time.since_zero / Batch::kAgeUnit);
}

Custody::Mark later(Custody::Mark a, Custody::Mark b) {
  return {std::max(a.own, b.own), std::max(a.cargo, b.cargo)};
}

}  // namespace

bool Custody::has_room(const Bundle& bundle) const {
  const auto fits = [this](const Run& run) { return run.batch.further[0].count <= config_.further_values; };
  return cargo() + Bundle::kRuns <= capacity_ && std::all_of(bundle.runs.begin(), bundle.runs.end(), fits);
}

void Custody::take(const Bundle& bundle, LocalTime sent) {
  MAGPIE_ASSERT(has_room(bundle));
  const std::uint32_t now = age_units_of(sent);
  for (const Run& run : bundle.runs) {
    if (run.batch.count > 0) take(run, now);
  }
}

void Custody::take(const Run& run, std::uint32_t now) {
  const Batch& batch = run.batch;
  const bool timed = batch.age != Batch::kUnknownAge;
  const auto further_values = static_cast<std::uint8_t>(batch.further[0].count);
  const auto taken = [&](std::uint32_t index) {
    return now - batch.age + static_cast<std::uint32_t>(plan_.period * index / Batch::kAgeUnit);
  };
  // After a change of route much comes twice, and a queue of single readings would soon fill it.
  std::uint32_t index = 0;
  for (std::uint32_t place = arrived_.cargo; place != end_ && index < batch.count; ++place) {
    Held& held = cargo_[place % capacity_];
    if (held.source != run.source || held.series != batch.series) continue;
    const std::uint32_t at = (batch.first + index - held.first) % Batch::kSequences;
    if (at > held.count) continue;
    index += held.count - at;
    if (place < passed_on_.cargo || held.timed != timed || held.further_values != further_values ||
        index >= batch.count)
      continue;
    const Duration apart =
        Batch::kAgeUnit * static_cast<std::int32_t>(taken(index) - held.taken) - plan_.period * held.count;
    if (timed && (apart > kMostMisplaced || apart + kMostMisplaced < Duration{})) continue;
    while (index < batch.count && held.count < Bundle::kValues) append(place, batch, index++);
  }
  if (index >= batch.count) return;
  cargo_[end_ % capacity_] = {(batch.first + index) % Batch::kSequences,
                              taken(index),
                              run.source,
                              batch.series,
                              0,
                              timed,
                              further_values};
  while (index < batch.count) append(end_, batch, index++);
  ++end_;
}

std::size_t Custody::values_at(std::uint32_t place, std::size_t reading) const {
  return (std::size_t{place % capacity_} * Bundle::kValues + reading) * (1U + config_.further_values);
}

void Custody::append(std::uint32_t place, const Batch& batch, std::uint32_t index) {
  std::size_t at = values_at(place, cargo_[place % capacity_].count++);
  values_[at] = batch.values[index];
  for (const std::uint16_t value : batch.further[index].all()) values_[++at] = value;
}

Run Custody::run_at(std::uint32_t place, LocalTime now) const {
  const Held& held = cargo_[place % capacity_];
  Run run{held.source, {.first = held.first, .count = held.count, .series = held.series}};
  if (held.timed) run.batch.age = std::min(age_units_of(now) - held.taken, Batch::kUnknownAge);
  for (std::size_t index = 0; index < held.count; ++index) {
    std::size_t at = values_at(place, index);
    run.batch.values[index] = values_[at];
    for (core::FurtherValues& further = run.batch.further[index]; further.count < held.further_values;)
      further.values[further.count++] = values_[++at];
  }
  return run;
}

std::size_t Custody::own_after(Mark from) const {
  return log_.sendable() - std::min<std::size_t>(log_.sendable(), from.own - arrived_.own);
}

Custody::Mark Custody::load(Bundle& bundle, Mark from, bool own_first, LocalTime now) const {
  std::uint8_t room = Bundle::kValues;
  for (Run& run : bundle.runs) {
    const bool cargo_fits = from.cargo < end_ && cargo_[from.cargo % capacity_].count <= room;
    if (room > 0 && own_after(from) > 0 && (own_first || !cargo_fits)) {
      run = {config_.id, log_.batch(from.own - arrived_.own, now, plan_.period)};
      run.batch.count = std::min(run.batch.count, room);
      from.own += run.batch.count;
    } else if (cargo_fits) {
      run = run_at(from.cargo++, now);
    }
    room = static_cast<std::uint8_t>(room - run.batch.count);
    own_first = false;
  }
  return from;
}

void Custody::confirm(const Receipt& receipt, Mark from, Mark to) {
  if (receipt.relay != parent_ || receipt.session != session_) {
    parent_ = receipt.relay;
    session_ = receipt.session;
    passed_on_ = arrived_;
    first_parcel_ = parcels_end_;
  }
  // A parent that has just restarted lacks what came before this packet.
  const bool follows_on = from.own <= passed_on_.own && from.cargo <= passed_on_.cargo;
  if (follows_on && !receipt.refused && (to.own > passed_on_.own || to.cargo > passed_on_.cargo)) {
    passed_on_ = later(passed_on_, to);
    // With no place left, the newest parcel grows, and so waits longer.
    if (parcels_end_ - first_parcel_ < parcels_.size()) ++parcels_end_;
    parcels_[(parcels_end_ - 1) % parcels_.size()] = {receipt.ticket, passed_on_};
  }
  for (; first_parcel_ != parcels_end_; ++first_parcel_) {
    const Parcel& parcel = parcels_[first_parcel_ % parcels_.size()];
    if (parcel.ticket > receipt.arrived) break;
    release(parcel.end);
  }
}

void Custody::release(Mark to) {
  to = later(arrived_, to);
  log_.confirm(to.own - arrived_.own);
  arrived_ = to;
  passed_on_ = later(passed_on_, to);
}

}  // namespace magpie::building
