#include "report/slot_series.h"

namespace magpie::report {
namespace {

constexpr std::size_t kMostSlotCells = std::size_t{1} << 19U;
static_assert(checker::kCauses <= 32, "SlotCell::cause has five bits");

}  // namespace

void SlotCell::absorb(const SlotCell& later) {
  constexpr std::uint32_t kLeadMask = (1U << 27U) - 1;
  delivered += later.delivered;
  const std::uint32_t mine = lead;
  const std::uint32_t theirs = later.lead;
  if (cause == later.cause) {
    lead = (mine + theirs) & kLeadMask;
  } else {
    if (theirs > mine || lost == 0) cause = later.cause;
    lead = (std::max(mine, theirs) - std::min(mine, theirs)) & kLeadMask;
  }
  lost += later.lost;
}

SlotSeries::SlotSeries(std::size_t reporters)
    : network_(checker::kCauses + 1, kMostColumns),
      reporters_(reporters, columns_within(kMostSlotCells, reporters)),
      losses_(reporters) {}

void SlotSeries::add(const checker::SlotOutcome& slot, const checker::SlotLedger& ledger) {
  if (!started_) {
    // Columns of whole rounds hold equally many slots of each reporter, so the map shows no false stripes.
    const TrueTime origin = ledger.formed().value_or(slot.time);
    const Nanos round = std::max<Nanos>(ledger.cycle(), std::chrono::milliseconds{1});
    network_.start(origin, round);
    reporters_.start(origin, round);
    started_ = true;
  }
  const std::size_t row = slot.reporter.value - 1U;
  SlotCell& cell = reporters_.at(slot.time, row);
  if (!slot.lost) {
    ++cell.delivered;
    ++network_.at(slot.time, kDeliveredRow).slots;
    return;
  }
  const auto cause = static_cast<std::uint32_t>(*slot.lost);
  cell.absorb({.lost = 1, .lead = 1, .cause = cause & 0x1FU});
  ++network_.at(slot.time, cause).slots;
  ++losses_[row][*slot.lost];
}

void SlotSeries::write(JsonText& json, TrueTime end, Nanos cycle) {
  json.field("causes", checker::kCauseNames);
  if (!started_) {
    json.key("delivery").null();
    json.key("slots").null();
    return;
  }
  network_.close(end, cycle);
  reporters_.close(end, cycle);
  const auto count = [](Count cell) { return cell.slots; };
  json.key("delivery").object([&] {
    json.field("start_s", network_.origin()).field("step_s", network_.width());
    json.field("delivered", network_.row(kDeliveredRow, count));
    json.key("lost").list([&] {
      for (std::size_t cause = 0; cause < checker::kCauses; ++cause) json.value(network_.row(cause, count));
    });
  });
  const auto by_reporter = [&](std::string_view name, std::uint32_t (*read)(const SlotCell&)) {
    json.key(name).list([&] {
      for (std::size_t row = 0; row < reporters_.rows(); ++row) json.value(reporters_.row(row, read));
    });
  };
  json.key("slots").object([&] {
    json.field("start_s", reporters_.origin()).field("step_s", reporters_.width());
    by_reporter("delivered", [](const SlotCell& cell) { return cell.delivered; });
    by_reporter("lost", [](const SlotCell& cell) { return cell.lost; });
    by_reporter("cause", [](const SlotCell& cell) -> std::uint32_t { return cell.cause; });
    json.key("lost_by_cause").list([&] {
      for (const checker::Losses& lost : losses_) json.value(lost.counts);
    });
  });
}

}  // namespace magpie::report
