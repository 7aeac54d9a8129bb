#include "campaign/random_faults.h"

#include <algorithm>

#include "node/random.h"

namespace magpie::campaign {
namespace {

using manifest::Fault;
using std::chrono::milliseconds;

/// Values are round, so that a shrunk manifest reads well.
class FaultDrawer {
 public:
  FaultDrawer(const RandomFaults& settings, std::uint64_t seed, std::uint16_t reporters)
      : settings_(settings), random_(seed, 0, "random faults"), reporters_(reporters) {}

  std::vector<Fault> draw() {
    for (auto count = random_.between(1, settings_.most); count > 0; --count) draw_one();
    std::stable_sort(faults_.begin(), faults_.end(),
                     [](const Fault& a, const Fault& b) { return a.at < b.at; });
    return std::move(faults_);
  }

 private:
  Nanos time_between(Nanos low, Nanos high) {
    return low + milliseconds{random_.between(0, std::max(Nanos{}, high - low) / milliseconds{1})};
  }
  double percent(int low, int high) { return static_cast<double>(random_.between(low, high)) / 100; }

  /// Short faults catch a device in mid-exchange, and long ones outlast its timers.
  Nanos length() {
    const Nanos most = settings_.longest / (std::int64_t{1} << (2 * random_.below(3)));
    return time_between(std::min<Nanos>(settings_.longest, milliseconds{10}), most);
  }

  std::vector<NodeId> some_of(std::uint16_t first, std::size_t count) {
    std::vector<NodeId> ids;
    for (std::uint16_t id = first; id <= reporters_; ++id) {
      if (random_.below(reporters_ - id + 1U) < count - ids.size()) ids.push_back({id});
    }
    return ids;
  }

  /// The root, one device, some, or all.
  std::vector<NodeId> victims(std::uint16_t first) {
    const std::size_t all = reporters_ - first + 1U;
    switch (random_.below(4)) {
      case 0: return {NodeId{1}};
      case 1: return some_of(first, 1);
      case 2: return some_of(first, 1 + random_.below(all));
      default: return some_of(first, all);
    }
  }

  void draw_one() {
    Fault fault;
    fault.kind = settings_.kinds[random_.below(settings_.kinds.size())];
    fault.at = time_between(settings_.from, settings_.until);
    if (fault.lasts()) fault.length = length();
    fault.nodes = victims(fault.kind == Fault::Kind::node_outage ? 1 : 0);
    draw_details(fault);
    faults_.push_back(fault);
    if (fault.kind == Fault::Kind::storage_corruption) reboot(fault);
  }

  void draw_details(Fault& fault) {
    switch (fault.kind) {
      case Fault::Kind::sink_outage: fault.nodes = {kSinkId}; break;
      case Fault::Kind::dimming: fault.factor = percent(1, 50); break;
      case Fault::Kind::drift_ramp: fault.over = std::max<Nanos>(milliseconds{10}, length()); [[fallthrough]];
      case Fault::Kind::drift_step:
        fault.by.ppb = random_.between(-100, 100) * settings_.drift.ppb / 100;
        break;
      case Fault::Kind::link_cut: cut_links(fault); break;
      case Fault::Kind::partition: fault.nodes = some_of(0, 1 + random_.below(reporters_)); break;
      case Fault::Kind::jamming:
        if (random_.chance(0.5)) fault.radio = random_.chance(0.5) ? node::Radio::wake : node::Radio::main;
        break;
      case Fault::Kind::burst_loss:
        fault.loss = percent(50, 100);
        fault.burst = milliseconds{random_.between(10, 3000)};
        fault.gap = milliseconds{random_.between(100, 10'000)};
        break;
      case Fault::Kind::false_wakes: fault.rate_hz = static_cast<double>(random_.between(1, 20)); break;
      case Fault::Kind::storage_corruption:
        fault.area = static_cast<Fault::Area>(random_.below(3));
        fault.bytes = 1U << random_.below(7);
        break;
      default: break;
    }
  }

  /// Between one device and some of the others.
  void cut_links(Fault& fault) {
    const std::vector<NodeId> ends = some_of(0, 2 + random_.below(reporters_));
    const NodeId hub = ends[random_.below(ends.size())];
    for (const NodeId other : ends) {
      if (other != hub) fault.links.emplace_back(hub, other);
    }
    fault.nodes.clear();
  }

  void reboot(const Fault& cause) {
    Fault outage{
        .kind = Fault::Kind::node_outage, .at = cause.at, .length = milliseconds{10}, .nodes = cause.nodes};
    if (std::erase(outage.nodes, kSinkId) > 0) {
      faults_.push_back({Fault::Kind::sink_outage, outage.at, outage.length, {kSinkId}});
    }
    if (!outage.nodes.empty()) faults_.push_back(outage);
  }

  const RandomFaults& settings_;
  Random random_;
  std::uint16_t reporters_;
  std::vector<Fault> faults_;
};

}  // namespace

std::vector<Fault> draw_faults(const RandomFaults& settings, std::uint64_t seed, std::uint16_t reporters) {
  return FaultDrawer(settings, seed, reporters).draw();
}

}  // namespace magpie::campaign
