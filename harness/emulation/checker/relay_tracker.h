// Follows readings from device to device, by what goes on the air.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "checker/reading_counter.h"
#include "checker/truth.h"
#include "medium/fate.h"

namespace magpie::checker {

/// It knows no protocol's format. A frame carries a reading if its sender has that reading and the payload
/// holds its two bytes, in either order. Whoever receives the frame then has it too, by the way that it last
/// came.
class RelayTracker {
 public:
  /// How many readings of others each device is remembered to have.
  static constexpr std::size_t kMostHeld = 1024;

  RelayTracker(const Truth& truth, const ReadingCounter& readings)
      : truth_(truth), readings_(readings), devices_(truth.size()) {}

  /// Without `may_be_relayed`, its payload is not searched.
  void observe(const medium::FrameOutcome& frame, bool may_be_relayed);
  /// Fills in the relays of a reading that has arrived, and stops following it.
  void settle(ReadingOutcome& reading);
  /// Whether a reading that `source` took in this span has reached another reporter, and no sink yet.
  [[nodiscard]] bool has_left(NodeId source, TrueTime from, TrueTime until) const {
    return travelling_.lower_bound({source, from}) != travelling_.lower_bound({source, until});
  }

  void archive(auto& archive) { archive(devices_, travelling_); }

 private:
  using Identity = std::pair<NodeId, TrueTime>;  ///< Its source, and when it was taken.
  struct Held {
    Identity reading;
    std::vector<NodeId> relays;  ///< Before this device.
    TrueTime received;

    void archive(auto& archive) { archive(reading, relays, received); }
  };
  struct Device {
    std::map<std::uint16_t, Held> held;  ///< By value.
    std::deque<std::uint16_t> oldest_first;
    TrueTime heard_by_a_sink = TrueTime::min();  ///< The end of the last such frame.

    void archive(auto& archive) { archive(held, oldest_first, heard_by_a_sink); }
  };

  void pass_on(const medium::FrameOutcome& frame, std::uint16_t value, const Held& copy);

  const Truth& truth_;
  const ReadingCounter& readings_;
  std::vector<Device> devices_;
  std::set<Identity> travelling_;  ///< Those that have left their source, and are not settled.
};

}  // namespace magpie::checker
