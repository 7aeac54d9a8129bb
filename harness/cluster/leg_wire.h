// Legs and their reports as Protocol Buffers. Decoding trusts nothing, and throws Malformed.
#pragma once

#include "cluster/wire.h"
#include "proto/medium.pb.h"
#include "shard/leg.h"

namespace magpie::cluster {

void encode_leg(const node::Leg& leg, v1::Leg& message);
void decode_leg(const v1::Leg& message, node::Leg& leg);

void encode_leg_report(const node::LegReport& report, v1::LegReport& message);
/// Replaces `report`.
void decode_leg_report(const v1::LegReport& message, node::LegReport& report);

}  // namespace magpie::cluster
