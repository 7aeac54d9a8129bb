#include "run/firmware_watch.h"

#include <stdexcept>

#include "node/archive.h"

namespace magpie::run {
namespace {

template <typename Sums>
Sums& sums_named(std::map<std::string, Sums>& all, const std::string& name) {
  const auto found = all.find(name);
  if (found != all.end()) return found->second;
  return all[all.size() < FirmwareTotals::kMostNames ? name : FirmwareTotals::kOtherNames];
}

}  // namespace

Hooks FirmwareWatch::added_to(Hooks hooks) {
  hooks.observers.insert(hooks.observers.begin(), this);
  hooks.controls.insert(hooks.controls.begin(), this);
  return hooks;
}

void FirmwareWatch::on_record(const node::Record& record) {
  using Kind = node::record::Remark::Kind;
  if (std::holds_alternative<node::record::PowerChange>(record.what))
    move(record.device, nullptr, record.time);
  const auto* remark = std::get_if<node::record::Remark>(&record.what);
  if (remark == nullptr) return;
  if (remark->kind == Kind::log) {
    if (!remark->continues) ++totals_.log_lines;
    return;
  }
  const std::optional<std::string> text = joiner_.join(*remark);
  if (!text) return;
  if (remark->kind == Kind::count) {
    FirmwareTotals::Counter& counter = sums_named(totals_.counters, *text);
    counter.total += remark->number;
    counter.by_device[record.device] += remark->number;
  } else if (remark->kind == Kind::state) {
    move(record.device, &sums_named(states_, *text), record.time);
  } else if (!totals_.failure) {
    totals_.failure = {{static_cast<std::uint16_t>(remark->number)}, record.time};
    story_ = *text;
  }
}

void FirmwareWatch::move(NodeId device, StateSums* state, TrueTime time) {
  Stay& stay = stays_[device.value];
  if (stay.state != nullptr) stay.state->nanoseconds += (time - stay.since).count();
  if (state != nullptr) ++state->entered;
  stay = {state, time};
}

TrueTime FirmwareWatch::before_window(Emulation& emulation, TrueTime horizon) {
  // Between two windows, every device's meters can still be read.
  if (totals_.failure) emulation.stop(Ending::stopped);
  return horizon;
}

void FirmwareWatch::annotate(Result& result) const {
  result.firmware = totals_;
  for (const auto& [name, sums] : states_) {
    FirmwareTotals::State& state = result.firmware.states[name];
    __int128 nanoseconds = sums.nanoseconds;
    for (const Stay& stay : stays_) {
      if (stay.state != &sums) continue;
      nanoseconds += std::max(Nanos{}, TrueTime{result.simulated} - stay.since).count();
      ++state.devices;
    }
    state.seconds = static_cast<double>(nanoseconds) / 1e9;
    state.entered = sums.entered;
  }
}

void FirmwareWatch::archive(node::Archive& archive) {
  archive(joiner_, totals_, states_, story_);
  for (Stay& stay : stays_) {
    std::optional<std::string> name;
    for (const auto& [each, sums] : states_) {
      if (!archive.restoring() && &sums == stay.state) name = each;
    }
    archive(name, stay.since);
    stay.state = name ? &states_.at(*name) : nullptr;
  }
}

void FirmwareWatch::on_finish(const Result& /*result*/) {
  if (totals_.failure) throw std::runtime_error(story_);
}

}  // namespace magpie::run
