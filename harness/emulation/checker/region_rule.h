// Holds what goes on the air to the rules of the manifest's region.
#pragma once

#include <bitset>
#include <cstdint>
#include <deque>
#include <set>
#include <string>
#include <vector>

#include "checker/airtime.h"
#include "checker/violation.h"
#include "manifest/manifest.h"

namespace magpie::checker {

/// A device is reported once for each rule that it breaks.
class RegionRule {
 public:
  explicit RegionRule(const manifest::Manifest& manifest);

  /// `hour` is the sender's worst, with this frame.
  void observe(const medium::FrameOutcome& frame, const WorstHour& hour, Violations& violations);
  void audit(TrueTime time, Violations& violations);

  void archive(auto& archive) { archive(devices_); }

 private:
  enum class Breach : std::uint8_t { band, power, duty_cycle };
  struct Burst {
    std::uint32_t carrier_khz = 0;
    TrueTime start;
    Nanos length{};
  };
  struct Device {
    std::bitset<3> reported;
    // Of its frames that only a hopping system may send.
    std::deque<Burst> recent;
    std::set<std::uint32_t> channels;
    std::uint64_t frames = 0, visits = 0;
    Burst visit;  ///< The first frame of its latest stay on a channel.
    double loudest_dbm = 0;

    void archive(auto& archive) { archive(reported, recent, channels, frames, visits, visit, loudest_dbm); }
  };

  void observe_hopping(const medium::FrameOutcome& frame, Violations& violations);
  void report_power(NodeId id, TrueTime time, const std::string& how, Violations& violations);
  void report(Breach breach, NodeId id, TrueTime time, const std::string& what, Violations& violations);

  const manifest::Region* region_;
  TrueTime end_;
  std::vector<Device> devices_;
};

}  // namespace magpie::checker
