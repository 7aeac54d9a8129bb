// The devices' messages as Protocol Buffers. Decoding trusts nothing, and throws Malformed.
#pragma once

#include <span>
#include <stdexcept>
#include <vector>

#include "proto/devices.pb.h"
#include "shard/shard.h"

namespace magpie::cluster {

class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline std::int64_t encode_time(TrueTime time) { return time.time_since_epoch().count(); }
NodeId decode_device(std::uint32_t id);
TrueTime decode_time(std::int64_t nanoseconds);

void encode(const node::Grant& grant, v1::Grant& message);
void decode(const v1::Grant& message, node::Grant& grant);

void encode(std::span<const node::Record> records, v1::Report& message);
/// Appends to the records, and sets the next event.
void decode(const v1::Report& message, node::Report& report);

void encode(const std::vector<node::DeviceSnapshot>& snapshots, v1::Snapshots& message);
std::vector<node::DeviceSnapshot> decode(const v1::Snapshots& message);

}  // namespace magpie::cluster
