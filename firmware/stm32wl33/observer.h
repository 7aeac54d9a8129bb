// What the port shows of its firmware to an emulator, as a debugger would see it. Nothing flows back.
#pragma once

#include <cstdint>
#include <type_traits>

#include "core/port.h"

namespace magpie::stm32wl33 {

/// Laid out the same on the host and on the chip.
struct Observation {
  /// It goes up with any change to the layout that leaves the size as it was.
  static constexpr std::uint32_t kKey = 0x4D474F02;

  core::Status status;
  core::Notes notes;
  core::Drop drop;
  /// The first is shown as an event's commands are given. The second waits until its writes have ended.
  bool has_notes = false, has_status = false;
  bool watches_above = false;
};
static_assert(std::is_trivially_copyable_v<Observation>);

/// Runs a YIELD with the key, the address and the size in r0 to r2. To a real processor, that is no
/// operation.
void show(const Observation& observation);
/// The same with a size of zero. Until then, a wake-up has been only to look at the store.
void show_start_of_event();

}  // namespace magpie::stm32wl33
