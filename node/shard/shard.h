// A share of a run's devices, as the engine sees it: in this process, or behind a connection.
#pragma once

#include <cstddef>
#include <vector>

#include "actors/limits.h"
#include "node/messages.h"

namespace magpie::node {

/// Leave for each device to run to its `run_limit`.
struct Grant {
  Limits limits;
  std::vector<Input> inputs;
  /// Run every device that can, and not only those with an event before the horizon. That saves later grants.
  bool eager = false;
};

struct Report {
  /// In order for each device. Sorting stably by (time, device) gives the one global order.
  std::vector<Record> records;
  /// The earliest thing left to do, held inputs included.
  TrueTime next_event = kEndOfTime;
};

class Shard {
 public:
  virtual ~Shard() = default;

  [[nodiscard]] virtual bool hosts(NodeId device) const = 0;
  /// Whether a grant costs a round trip, during which the engine can do other things.
  [[nodiscard]] virtual bool is_remote() const { return false; }

  /// Each grant is followed by one `collect`, before anything else.
  virtual void grant(const Grant& grant) = 0;
  /// Waits until the devices have stopped, appends their records, and sets the next event.
  virtual void collect(Report& report) = 0;

  // These are for a time before which the devices have done everything, and after which they have done
  // nothing.

  /// Sorted by device.
  virtual std::vector<DeviceSnapshot> snapshot(TrueTime time) = 0;
  [[nodiscard]] virtual bool can_save() const { return false; }
  /// It changes no result.
  virtual std::vector<DeviceState> save(TrueTime /*time*/) { return {}; }
  /// Before the first grant: goes on from what any shards of the same run and build saved of these devices.
  virtual void restore(const std::vector<DeviceState>& /*states*/) {}
};

/// Which of `shards` hosts a device, when they share the devices evenly.
constexpr std::size_t shard_of(NodeId device, std::size_t shards) { return device.value % shards; }

}  // namespace magpie::node
