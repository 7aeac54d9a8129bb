#include "node/hours.h"

#include <algorithm>
#include <stdexcept>

namespace magpie::node {

Hours::Hours(const std::vector<Span>& spans, Nanos start) : start_(start) {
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
}

std::vector<Hours::Span>::const_iterator Hours::span_at(Nanos offset) const {
  return std::partition_point(spans_.begin(), spans_.end(),
                              [&](const Span& span) { return span.until <= offset; });
}

bool Hours::lit(TrueTime time) const {
  if (always()) return true;
  const Nanos offset = into_week(time);
  const auto span = span_at(offset);
  return span != spans_.end() && span->from <= offset;
}

TrueTime Hours::next_change(TrueTime time) const {
  if (always()) return kEndOfTime;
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

Nanos Hours::lit_time(TrueTime from, TrueTime until) const {
  if (always()) return until - from;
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
