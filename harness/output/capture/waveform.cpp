#include "capture/waveform.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>

#include "chip/wiring.h"
#include "flashed/pin_remark.h"
#include "run/emulate.h"

namespace magpie::capture {
namespace {

class Probe final : public run::Observer, public run::Control {
 public:
  explicit Probe(const WaveformQuery& query) : waveform_{query}, next_(query.from) {}

  void on_record(const node::Record& record) override {
    if (record.device != waveform_.query.device || record.time >= waveform_.query.to) return;
    if (const auto* remark = std::get_if<node::record::Remark>(&record.what)) {
      const auto change = flashed::pin_change_in(*remark);
      if (change) note({record.time, change->pin, change->high ? '1' : '0'});
    }
    const auto* power = std::get_if<node::record::PowerChange>(&record.what);
    if (power == nullptr || power->kind == node::record::PowerChange::Kind::boot) return;
    for (const unsigned pin : pins_) note({record.time, pin, 'z'});
  }

  [[nodiscard]] TrueTime next_snapshot(TrueTime /*now*/) const override { return next_; }

  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override {
    const WaveformQuery& query = waveform_.query;
    if (time < next_) return;
    const node::DeviceSnapshot& meters =
        *std::ranges::find(devices, query.device, &node::DeviceSnapshot::device);
    run::EnergyTotals totals;
    totals.add(meters);
    const Reading now{time, totals.consumed(), meters.voltage.value / 1e3};
    if (latest_) {
      waveform_.samples.push_back(
          {latest_->time, (now.consumed - latest_->consumed).joules() / to_seconds(time - latest_->time),
           (latest_->volts + now.volts) / 2});
    }
    latest_ = now;
    next_ = time < query.to ? std::min(time + query.step, query.to) : kEndOfTime;
  }

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (next_ == kEndOfTime) emulation.stop(run::Ending::stopped);
    return horizon;
  }

  Waveform take() {
    for (const auto& [pin, level] : levels_before_)
      waveform_.edges.insert(waveform_.edges.begin(), {waveform_.query.from, pin, level});
    return std::move(waveform_);
  }

 private:
  struct Reading {
    TrueTime time;
    Energy consumed;
    double volts = 0;
  };

  void note(const Waveform::Edge& edge) {
    constexpr std::size_t kMostEdges = 10'000'000;
    if (waveform_.edges.size() == kMostEdges)
      throw std::runtime_error("the pins change over ten million times; choose a shorter span");
    if (edge.level != 'z') pins_.insert(edge.pin);
    if (edge.time <= waveform_.query.from) {
      levels_before_[edge.pin] = edge.level;
    } else {
      waveform_.edges.push_back(edge);
    }
  }

  Waveform waveform_;
  TrueTime next_;
  std::optional<Reading> latest_;
  std::set<unsigned> pins_;
  std::map<unsigned, char> levels_before_;
};

}  // namespace

Waveform record_waveform(const manifest::Manifest& manifest, const WaveformQuery& query) {
  Probe probe(query);
  const run::Result result = run::emulate(manifest, {.observers = {&probe}, .controls = {&probe}});
  if (result.ending == run::Ending::broken) throw std::runtime_error(result.error);
  return probe.take();
}

std::string as_vcd(const Waveform& waveform) {
  std::string dump = fmt::format(
      "$timescale 1 ns $end\n$scope module device_{} $end\n"
      "$var real 64 I current_mA $end\n$var real 64 V voltage_V $end\n",
      waveform.query.device.value);
  const auto out = std::back_inserter(dump);
  std::set<unsigned> pins;
  for (const Waveform::Edge& edge : waveform.edges) pins.insert(edge.pin);
  for (const unsigned pin : pins) fmt::format_to(out, "$var wire 1 {0} {0} $end\n", chip::pin_name(pin));
  dump += "$upscope $end\n$enddefinitions $end\n";

  std::optional<TrueTime> stamped;
  const auto stamp = [&](TrueTime time) {
    if (std::exchange(stamped, time) != time) fmt::format_to(out, "#{}\n", time.time_since_epoch().count());
  };
  auto edge = waveform.edges.begin();
  const auto edges_before = [&](TrueTime time) {
    for (; edge != waveform.edges.end() && edge->time < time; ++edge) {
      stamp(edge->time);
      fmt::format_to(out, "{}{}\n", edge->level, chip::pin_name(edge->pin));
    }
  };
  for (const Waveform::Sample& sample : waveform.samples) {
    edges_before(sample.time);
    stamp(sample.time);
    fmt::format_to(out, "r{:.6g} I\nr{:.5g} V\n", sample.amperes() * 1e3, sample.volts);
  }
  edges_before(waveform.query.to);
  stamp(waveform.query.to);
  return dump;
}

std::string as_csv(const Waveform& waveform) {
  std::string table = "time_s,current_mA,power_mW,voltage_V\n";
  for (const Waveform::Sample& sample : waveform.samples) {
    fmt::format_to(std::back_inserter(table), "{:.9f},{:.6g},{:.6g},{:.5g}\n", to_seconds(sample.time),
                   sample.amperes() * 1e3, sample.watts * 1e3, sample.volts);
  }
  return table;
}

}  // namespace magpie::capture
