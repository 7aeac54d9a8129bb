// Each device's busiest hour on the air, which is what a duty-cycle limit is about.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "medium/fate.h"
#include "node/cache.h"

namespace magpie::checker {

inline constexpr Nanos kHour = std::chrono::hours{1};

struct WorstHour {
  NodeId device;
  Nanos airtime{};  ///< On both radios.
  TrueTime from;

  [[nodiscard]] double share() const { return to_seconds(airtime) / to_seconds(kHour); }
};

struct Airtime {
  std::vector<WorstHour> devices;  ///< By ID.
  WorstHour worst;
  std::optional<double> limit;
  std::size_t devices_over = 0;
};

/// Hours start every ten seconds, and hold the frames that start in them.
class AirtimeMeter {
 public:
  explicit AirtimeMeter(std::size_t devices) : devices_(devices) {}

  /// A hint, as the sender's ring has left the cache since its last frame.
  void expect(NodeId sender, TrueTime start) const {
    const std::vector<Nanos>& steps = devices_[sender.value].steps;
    if (!steps.empty()) {
      const std::int64_t from = devices_[sender.value].latest;
      node::prefetch_line(&steps[from % kSteps]);
      node::prefetch_line(&steps[start.time_since_epoch() / kStep % kSteps]);
    }
  }
  void observe(const medium::FrameOutcome& frame);
  [[nodiscard]] const WorstHour& worst_hour(NodeId device) const { return devices_[device.value].worst; }
  [[nodiscard]] Airtime airtime(std::optional<double> limit) const;

  void archive(auto& archive) { archive(devices_); }

 private:
  static constexpr Nanos kStep = std::chrono::seconds{10};
  static constexpr std::int64_t kSteps = kHour / kStep;

  struct Device {
    std::vector<Nanos> steps;  ///< A ring, from its first frame on.
    std::int64_t latest = 0;
    Nanos hour{};  ///< Their sum.
    WorstHour worst;

    void archive(auto& archive) { archive(steps, latest, hour, worst); }
  };
  std::vector<Device> devices_;
};

}  // namespace magpie::checker
