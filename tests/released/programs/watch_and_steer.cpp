// A user's program for 0.2.0, which reads all that its hooks are shown. Never edit it to make it build.
#include <array>
#include <chrono>
#include <iostream>

#include "manifest/load.h"
#include "protocols/registry.h"
#include "results/session.h"
#include "results/summary.h"
#include "run/emulate.h"
#include "run/hooks.h"
#include "run/result.h"

namespace {

using namespace magpie;  // NOLINT(google-build-using-namespace): as the manual's example assumes.
using namespace std::chrono_literals;

void show(const char* label, const auto&... values) {
  std::cout << label;
  ((std::cout << ' ' << values), ...);
  std::cout << '\n';
}

class Watcher final : public run::Observer {
 public:
  void on_start(const run::Emulation& emulation) override { emulation_ = &emulation; }
  void on_record(const node::Record& record) override {
    if (const auto* frame = std::get_if<node::record::Transmit>(&record.what)) {
      data_packets_ += frame->radio == node::Radio::main && frame->slot_data ? 1 : 0;
    }
    settled_ += emulation_->checker().reading_ledger().settled().size();
  }
  void on_frame(const medium::FrameOutcome& frame) override {
    for (const medium::Hearing& hearing : frame.hearings) heard_ += medium::arrived(hearing.fate) ? 1 : 0;
  }
  void on_slot(const checker::SlotOutcome& slot) override {
    slot.lost ? ++lost_[*slot.lost] : values_ += slot.reception.readings[0].value;
  }
  void on_unslotted(const checker::SlotOutcome& /*packet*/) override { ++unslotted_; }
  void on_fault(const faults::Event& event) override {
    show("fault", manifest::name(event.kind), event.phase == faults::Event::Phase::begins,
         to_seconds(event.time));
  }
  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override { return now + 25s; }
  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override {
    show("snapshot", to_seconds(time), devices[1].powered, devices[1].voltage.value,
         devices[1].harvested.joules());
  }
  void on_finish(const run::Result& /*result*/) override {
    show("seen", data_packets_, settled_, heard_, values_, unslotted_,
         lost_[checker::Cause::reporter_outage]);
    const checker::Checker& checker = emulation_->checker();
    const checker::SlotLedger& slots = checker.slots();
    const checker::Truth& truth = checker.truth();
    show("slots", slots.formed().has_value(), to_seconds(slots.cycle()), slots.totals().delivered,
         slots.account({1}).opportunities, checker.clock_errors().packets);
    show("tree", checker::forest_shape(truth).depth, truth.confirmed_parent({2}).value,
         truth[{2}].status.slot, checker.formation().value_or(checker::Formation{}).edges);
    show("rules", checker.promises().forest, checker.violations().count, checker.warnings().count,
         checker.events().alignments, checker.losses().queued(),
         to_seconds(checker.liveness().limit(slots.cycle())));
    show("totals", checker.readings().delivered, checker.service().service(emulation_->now()).reporters_heard,
         checker.airtime().airtime({}).worst.device.value, emulation_->frames().total(node::Radio::main));
  }

 private:
  const run::Emulation* emulation_ = nullptr;
  std::uint64_t data_packets_ = 0, settled_ = 0, heard_ = 0, values_ = 0, unslotted_ = 0;
  checker::Losses lost_;
};

/// Holds reporter 2 off from 40 s, and lets it back at 45 s.
class Steerer final : public run::Control {
 public:
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (emulation.now() < next_halt()) return std::min(horizon, next_halt());
    if (steps_++ == 0) {
      show("inject", emulation.inject({.kind = manifest::Fault::Kind::node_outage, .nodes = {{2}}}));
    } else {
      show("lift", to_seconds(emulation.lift(0).value_or(TrueTime{})), emulation.snapshot()[2].powered);
    }
    return emulation.now();
  }
  [[nodiscard]] TrueTime next_halt() const override {
    return std::array{TrueTime{40s}, TrueTime{45s}, kEndOfTime}.at(steps_);
  }

 private:
  std::size_t steps_ = 0;
};

void run_with(const std::string& protocol, const std::string& setting) {
  const manifest::Manifest manifest = manifest::load_text(
      "{duration: 1min, reporters: 3, harvest: {power: 2mW}}", ".",
      {.overrides = {"protocol.name=" + protocol, setting}, .protocols = protocols::names()});
  show("==", protocol, setting);
  show("manifest", int{manifest.settings.r_max}, manifest.settings.extensions.reliable,
       manifest.devices[1].config.levels.radio_on.value, protocols::find(manifest).promises.fresh_time,
       manifest::to_yaml(manifest::load_text(manifest::to_yaml(manifest))) == manifest::to_yaml(manifest));
  Watcher watcher;
  Steerer steerer;
  const run::Result result = run::emulate(manifest, {.observers = {&watcher}, .controls = {&steerer}});
  show("result", result.digest, run::name(result.ending), run::exit_status(result), result.has_slots(),
       result.has_tree(), result.delivery_ratio().value_or(-1), result.forest.edges, to_seconds(result.cycle),
       result.devices[1].slots.delivered, result.faults.at(0).lost.total(),
       result.energy.consumed().joules());
  if (result.violations.count > 0) show("violation", run::describe(result.violations.first.front()));
  show("summary", run::summary_json(manifest, result).find("\"collection\"") != std::string::npos,
       run::closing_summary(manifest, result).find("Formation") != std::string::npos);
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
  run_with("magpie", "protocol.extensions=[reliable]");
  run_with("fork", "protocol.r_max=5");
  run_with("own_aloha", "reporting.every=5s");
  run_with("wary", "protocol.notify=true");
  run_with("wary", "protocol.notify=false");
}
