#include "capture/timeline.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

#include "capture/describe.h"
#include "node/remarks.h"
#include "results/progress.h"
#include "run/emulate.h"
#include "text/quantity.h"

namespace magpie::capture {
namespace {

namespace record = node::record;

std::string spaced(std::string_view name) { return text::replace_all(std::string(name), "_", " "); }

class Timeline final : public run::Observer, public run::Control {
 public:
  Timeline(const TimelineQuery& query, std::function<void(const std::string&)> print)
      : query_(query), devices_(query.others.begin(), query.others.end()), print_(std::move(print)) {
    devices_.insert(query.device);
  }

  void on_start(const run::Emulation& emulation) override {
    checker_ = &emulation.checker();
    magpie_format_ = speaks_magpie(emulation.manifest());
    carrier_khz_ = emulation.manifest().medium.carrier_khz;
  }

  void on_record(const node::Record& record) override {
    if (!turn_to(record.device) || !wanted(record.time)) return;
    std::visit([&](const auto& what) { note(record.time, what); }, record.what);
  }

  void on_frame(const medium::FrameOutcome& frame) override {
    const record::Transmit& sent = frame.transmit;
    if (turn_to(frame.sender) && wanted(sent.start)) {
      add(sent.start, "sends",
          fmt::format("{}{}{}, at {}: {}", describe(frame, magpie_format_),
                      sent.power ? fmt::format(", at {:+g} dBm", frame.power_dbm) : "",
                      channel_words(sent.carrier_khz), describe(sent.voltage), spaced(name(frame.fate))));
    }
    for (const medium::Hearing& hearing : frame.hearings) {
      if (!turn_to(hearing.listener) || !wanted(sent.end)) continue;
      const std::string what = fmt::format(
          "from {}: {}{}", frame.sender.value, describe(frame, magpie_format_),
          hearing.level_dbm == medium::Hearing::kNoLevel ? ""
                                                         : fmt::format(", at {:.1f} dBm", hearing.level_dbm));
      if (medium::arrived(hearing.fate)) {
        add(sent.end, "hears", what);
      } else {
        add(sent.end, "misses", fmt::format("{}: {}", what, spaced(name(hearing.fate))));
      }
    }
  }

  void on_slot(const checker::SlotOutcome& slot) override {
    if (!turn_to(slot.reporter) || !wanted(slot.time)) return;
    add(slot.time, "slot", slot.lost ? "lost: " + spaced(name(*slot.lost)) : "delivered");
  }

  void on_fault(const faults::Event& event) override {
    const bool begins = event.phase == faults::Event::Phase::begins;
    const bool lasts = manifest::Fault{.kind = event.kind}.lasts();
    if (!wanted(event.time) || (!begins && !lasts)) return;
    const char* opening = lasts ? "begins" : "strikes";
    const std::string what = fmt::format("{} {}", name(event.kind), begins ? opening : "ends");
    bool struck = false;
    for (const NodeId device : event.devices) {
      if (!turn_to(device)) continue;
      add(event.time, "fault", what);
      struck = true;
    }
    subject_.reset();
    if (!struck) add(event.time, "fault", event.devices.empty() ? what : what + ", on other devices");
  }

  [[nodiscard]] TrueTime next_snapshot(TrueTime now) const override {
    if (first_meters_.empty()) return query_.from;
    return now < query_.to ? query_.to : kEndOfTime;
  }

  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override {
    for (const node::DeviceSnapshot& meters : devices) {
      if (turn_to(meters.device)) add_state(time, meters);
    }
  }

  /// A slot is settled up to a round after its time, so lines wait that long for their turn.
  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    const TrueTime settled = emulation.now() - 2 * checker_->slots().cycle() - std::chrono::seconds{1};
    print_before(settled);
    if (settled >= query_.to) emulation.stop(run::Ending::stopped);
    if (emulation.now() >= query_.from) {
      progress_.clear();
    } else if (progress_.due()) {
      progress_.show(to_seconds(emulation.now()) / to_seconds(query_.from), "repeating the run");
    }
    return horizon;
  }

  void on_finish(const run::Result& /*result*/) override { print_before(kEndOfTime); }

 private:
  [[nodiscard]] bool wanted(TrueTime time) const { return time >= query_.from && time < query_.to; }

  void add(TrueTime time, std::string_view verb, std::string_view rest) {
    const std::string who =
        devices_.size() == 1 ? "" : fmt::format("{:>6}  ", subject_ ? std::to_string(subject_->value) : "");
    waiting_.emplace(time, fmt::format("{:14.6f}  {}{:<8}{}", to_seconds(time), who, verb, rest));
  }

  [[nodiscard]] std::string channel_words(std::uint32_t carrier_khz) const {
    return carrier_khz == carrier_khz_ ? "" : fmt::format(", on {:g} MHz", carrier_khz / 1e3);
  }

  /// Whether the device is shown. The lines that follow are its.
  bool turn_to(NodeId device) {
    subject_ = device;
    return devices_.contains(device);
  }

  void add_state(TrueTime time, const node::DeviceSnapshot& meters) {
    add(time, "state",
        fmt::format("{} at {}; {}", meters.powered ? "on" : "off", describe(meters.voltage),
                    describe(checker_->truth()[meters.device].status)));
    run::EnergyTotals totals;
    totals.add(meters);
    const auto [first, is_first] = first_meters_.try_emplace(meters.device, totals);
    if (is_first) return;
    const auto joules = [](Energy energy) {
      return text::describe(energy.joules(), text::Dimension::energy);
    };
    add(time, "energy",
        fmt::format("harvested {} and consumed {} meanwhile",
                    joules(totals.harvested - first->second.harvested),
                    joules(totals.consumed() - first->second.consumed())));
  }

  void print_before(TrueTime time) {
    for (; !waiting_.empty() && waiting_.begin()->first < time; waiting_.erase(waiting_.begin())) {
      print_(waiting_.begin()->second);
    }
  }

  /// Its line comes with the frame's fate.
  void note(TrueTime /*time*/, const record::Transmit& /*sent*/) {}
  void note(TrueTime /*time*/, const record::MoreBytes& /*more*/) {}
  void note(TrueTime time, const record::StatusChange& change) {
    add(time, "status", describe(change.status));
  }
  void note(TrueTime time, record::SensorRead /*read*/) { add(time, "senses", "one reading"); }
  void note(TrueTime /*time*/, record::LowStore /*low*/) {}
  void note(TrueTime time, record::ClockLost /*lost*/) { add(time, "clock", "lost"); }

  void note(TrueTime time, const record::PowerChange& change) {
    constexpr std::array kKinds{"boot", "brownout", "outage", "reset"};
    add(time, "power",
        fmt::format("{} at {}", kKinds.at(static_cast<std::size_t>(change.kind)), describe(change.voltage)));
  }

  void note(TrueTime time, const record::Receive& window) {
    if (window.aborts) return add(time, "radio", "is switched off");
    const char* other = window.measure == record::Receive::Measure::strongest ? "sensing" : "control";
    add(time, "opens",
        fmt::format("a {} window {}{}, at {}", window.slot_data ? "slot" : other,
                    window.end >= kEndOfTime
                        ? "without a set end"
                        : fmt::format("of {:.3f} ms", to_seconds(window.end - window.start) * 1e3),
                    channel_words(window.carrier_khz), describe(window.voltage)));
  }

  void note(TrueTime time, const record::Listen& listen) {
    add(time, "listens", "for " + (listen.pattern ? describe(*listen.pattern, magpie_format_) : "nothing"));
  }

  void note(TrueTime time, const record::Commit& commit) {
    using Kind = core::StorageCommand::Kind;
    const char* torn = commit.torn ? ", torn" : "";
    if (commit.kind == Kind::erase_flash) {
      add(time, "erases", fmt::format("the flash page at {}{}", commit.offset, torn));
    } else if (commit.kind == Kind::clear_clock_failure) {
      add(time, "clock", fmt::format("failure flag cleared{}", torn));
    } else {
      add(time, "writes",
          fmt::format("{} B of {} at {}{}", commit.bytes,
                      commit.kind == Kind::write_backup ? "backup RAM" : "flash", commit.offset, torn));
    }
  }

  void note(TrueTime time, const record::Noted& noted) {
    const core::Notes& notes = noted.notes;
    if (notes.aligned) add(time, "notes", "a handshake is complete");
    if (notes.time_taken) add(time, "notes", "network time taken from that frame");
    if (notes.realigned) add(time, "notes", "re-aligned");
    if (notes.edge_expired) add(time, "notes", "an edge has expired");
    if (notes.reading_dropped) add(time, "notes", "a reading is dropped from the full queue");
  }

  void note(TrueTime time, const record::Delivered& delivered) {
    add(time, "hands",
        fmt::format("over slot {} of device {}", delivered.reception.slot, delivered.reception.source.value));
  }

  void note(TrueTime time, const record::Remark& remark) {
    constexpr std::array kVerbs{"logs", "enters", "counts", "fails"};
    std::optional<std::string> said = remarks_.join(remark);
    if (!said) return;
    if (remark.kind == record::Remark::Kind::count) *said += fmt::format(" +{}", remark.number);
    add(time, kVerbs.at(static_cast<std::size_t>(remark.kind)), said->substr(0, said->find('\n')));
  }

  node::RemarkJoiner remarks_;
  TimelineQuery query_;
  std::set<NodeId> devices_;
  std::optional<NodeId> subject_;
  std::function<void(const std::string&)> print_;
  const checker::Checker* checker_ = nullptr;
  bool magpie_format_ = true;
  std::uint32_t carrier_khz_ = 0;
  std::map<NodeId, run::EnergyTotals> first_meters_;
  std::multimap<TrueTime, std::string> waiting_;
  run::ProgressBar progress_;
};

}  // namespace

void print_timeline(const manifest::Manifest& manifest, const TimelineQuery& query,
                    const std::function<void(const std::string&)>& print) {
  Timeline timeline(query, print);
  const run::Result result = run::emulate(manifest, {.observers = {&timeline}, .controls = {&timeline}});
  if (result.ending == run::Ending::broken) throw std::runtime_error(result.error);
}

}  // namespace magpie::capture
