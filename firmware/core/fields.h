// Bit layouts of the parts that both frames and stored records contain.
#pragma once

#include "core/bits.h"
#include "core/messages.h"

namespace magpie::core {

void fields(auto& io, CyclePlan& plan) {
  io(plan.tag, 8);
  io(plan.multiple.code, 8);
  io(plan.next_multiple.code, 8);
}

void fields(auto& io, TimeShare& share) {
  io(share.known, 1);
  io(share.time.since_zero.us, TimeShare::kTimeBits);
  io(share.age, TimeShare::kAgeBits);
  fields(io, share.plan);
}

void fields(auto& io, Version& version) {
  io(version.issuer);
  io(version.epoch);
}

void fields(auto& io, SlotRange& slots) {
  io(slots.first, kIdBits);
  io(slots.size, kIdBits);
}

void fields(auto& io, Subtree& subtree) {
  io(subtree.size, kIdBits);
  io(subtree.fingerprint, 32);
  fields(io, subtree.held);
  io(subtree.highest);
  io(subtree.progress, 2);
}

}  // namespace magpie::core
