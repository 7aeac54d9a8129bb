// Turns faults into inputs for devices and damage to the channel, each at its time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "faults/event.h"
#include "faults/installations.h"
#include "faults/thermal_drift.h"
#include "manifest/manifest.h"
#include "medium/false_wakes.h"
#include "medium/impairments.h"
#include "node/messages.h"
#include "node/random.h"

namespace magpie::faults {

/// Makes a lasting fault end at `time`, or a repeating one strike no more from then on. Returns false, and
/// changes nothing, if it has not begun by then or is over anyway.
bool cut_short(manifest::Fault& fault, TrueTime time);

/// Faults may overlap: outages nest, harvest factors multiply, and drift offsets add.
class Injector {
 public:
  class Target {
   public:
    virtual ~Target() = default;
    virtual void give(const node::Input& input) = 0;
    virtual void impair(medium::Impairment impairment) = 0;
    virtual void disturb(medium::FalseWakeSource source) = 0;
    virtual void on_fault(const Event& event) = 0;
  };

  /// Takes the manifest's faults, the changes of its temperatures, and its installations.
  Injector(const manifest::Manifest& manifest, Target& target);

  /// Acts as if the manifest had listed it last.
  void add(manifest::Fault fault);
  /// Acts as if the manifest had listed `fault`, which was cut short at `time`, at `index`.
  void lift(std::size_t index, manifest::Fault fault, TrueTime time);
  [[nodiscard]] TrueTime next() const {
    return std::min(
        {thermal_.next(), installations_.next(), agenda_.empty() ? kEndOfTime : agenda_.begin()->first.time});
  }
  /// Does all that is due at `now`. `cycle` is the network's, or zero.
  void act(TrueTime now, Nanos cycle);

  void archive(auto& archive) { archive(sources_, agenda_, conditions_, thermal_, installations_); }

 private:
  struct Source {
    manifest::Fault fault;
    Random random;
    std::uint64_t strikes = 0;

    void archive(auto& archive) { archive(random, strikes); }
  };
  /// One fault's strikes act in order, and faults in the order of the list.
  struct Appointment {
    TrueTime time;
    std::size_t source = 0;
    std::uint64_t strike = 0;
    friend auto operator<=>(const Appointment&, const Appointment&) = default;
  };
  struct Strike {
    bool begun = false;
    std::vector<NodeId> devices;
    TrueTime start, end;
    Drift added;  ///< So far.

    void archive(auto& archive) { archive(begun, devices, start, end, added); }
  };
  struct Condition {
    std::uint32_t outages = 0;
    std::vector<double> harvest_factors;
    Drift drift;

    void archive(auto& archive) { archive(outages, harvest_factors, drift); }
  };

  void plan_strike(std::size_t source, TrueTime time);
  void begin(const Appointment& appointment, Nanos cycle);
  void go_on(const Appointment& appointment, Strike strike);
  void strike_device(Source& source, NodeId device, TrueTime now);
  void strike_channel(std::size_t index, const Strike& strike);
  void restore_device(const manifest::Fault& fault, NodeId device, TrueTime now);
  void install(const Installations::Step& step);
  void scale_harvest(NodeId device, TrueTime now);
  void set_added_drift(Strike& strike, Drift added, TrueTime now);
  void add_drift(NodeId device, Drift change, TrueTime now);

  std::uint64_t seed_;
  Target& target_;
  std::vector<NodeId> sinks_;
  std::vector<Source> sources_;
  std::map<std::pair<Nanos, manifest::Fault::Kind>, std::uint64_t> twins_;
  std::map<Appointment, Strike> agenda_;
  std::vector<Condition> conditions_;
  ThermalDrift thermal_;
  Installations installations_;
};

}  // namespace magpie::faults
