#include "node/hours.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace magpie::node {

Hours::Hours(const std::vector<Span>& spans, Nanos start, std::vector<Holiday> holidays) : start_(start) {
  std::vector<Span> pieces;
  for (const auto& [from, until] : spans) {
    if (from < Nanos{} || from >= kWeek || until <= from || until - from > kWeek)
      throw std::invalid_argument("a span of hours does not lie in the week");
    pieces.push_back({from, std::min(until, kWeek)});
    if (until > kWeek) pieces.push_back({Nanos{}, until - kWeek});
  }
  if (pieces.empty()) throw std::invalid_argument("no hours are given");
  std::sort(pieces.begin(), pieces.end());
  for (const Span& piece : pieces) {
    if (spans_.empty() || piece.from > spans_.back().until) spans_.push_back(piece);
    spans_.back().until = std::max(spans_.back().until, piece.until);
  }
  if (spans_.front() == Span{Nanos{}, kWeek}) *this = {};
  holidays_ = std::move(holidays);
}

std::vector<Hours::Span>::const_iterator Hours::span_at(Nanos offset) const {
  return std::partition_point(spans_.begin(), spans_.end(),
                              [&](const Span& span) { return span.until <= offset; });
}

std::vector<Hours::Holiday>::const_iterator Hours::holiday_at(TrueTime time) const {
  return std::partition_point(holidays_.begin(), holidays_.end(),
                              [&](const Holiday& holiday) { return holiday.until <= time; });
}

bool Hours::lit(TrueTime time) const {
  const auto holiday = holiday_at(time);
  return (holiday == holidays_.end() || time < holiday->from) && weekly_lit(time);
}

TrueTime Hours::next_change(TrueTime time) const {
  auto holiday = holiday_at(time);
  if (holiday == holidays_.end()) return weekly_change(time);
  if (lit(time)) return std::min(weekly_change(time), holiday->from);
  while (!lit(time)) {
    holiday = holiday_at(time);
    time = holiday != holidays_.end() && holiday->from <= time ? holiday->until : weekly_change(time);
  }
  return time;
}

Nanos Hours::lit_time(TrueTime from, TrueTime until) const {
  Nanos sum = weekly_lit_time(from, until);
  for (auto holiday = holiday_at(from); holiday != holidays_.end() && holiday->from < until; ++holiday)
    sum -= weekly_lit_time(std::max(from, holiday->from), std::min(until, holiday->until));
  return sum;
}

bool Hours::weekly_lit(TrueTime time) const {
  if (spans_.empty()) return true;
  const Nanos offset = into_week(time);
  const auto span = span_at(offset);
  return span != spans_.end() && span->from <= offset;
}

TrueTime Hours::weekly_change(TrueTime time) const {
  if (spans_.empty()) return kEndOfTime;
  const Nanos offset = into_week(time);
  const auto span = span_at(offset);
  Nanos change = kWeek + spans_.front().from;
  if (span != spans_.end()) {
    change = span->from > offset ? span->from : span->until;
    // Sunday's last span goes on into Monday's first.
    if (change == kWeek && spans_.front().from == Nanos{}) change += spans_.front().until;
  }
  return saturating_add(time, (change - offset).count());
}

Nanos Hours::weekly_lit_time(TrueTime from, TrueTime until) const {
  if (spans_.empty()) return until - from;
  const auto since_first_monday = [this](TrueTime time) {
    const std::int64_t weeks = (time.time_since_epoch() + start_) / kWeek;
    Nanos sum{};
    for (const Span& span : spans_) {
      sum +=
          weeks * (span.until - span.from) + std::clamp(into_week(time), span.from, span.until) - span.from;
    }
    return sum;
  };
  return since_first_monday(until) - since_first_monday(from);
}

}  // namespace magpie::node
