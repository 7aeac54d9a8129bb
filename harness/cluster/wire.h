// The devices' messages as Protocol Buffers. Decoding trusts nothing, and throws Malformed.
#pragma once

#include <stdexcept>
#include <vector>

#include "node/messages.h"
#include "proto/devices.pb.h"

namespace magpie::cluster {

class Malformed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

TrueTime decode_time(std::int64_t nanoseconds);

void encode(const node::Grant& grant, v1::Grant& message);
void decode(const v1::Grant& message, node::Grant& grant);

void encode(const node::Report& report, v1::Report& message);
/// Appends to the records.
void decode(const v1::Report& message, node::Report& report);

void encode(const std::vector<node::DeviceSnapshot>& snapshots, v1::Snapshots& message);
std::vector<node::DeviceSnapshot> decode(const v1::Snapshots& message);

}  // namespace magpie::cluster
