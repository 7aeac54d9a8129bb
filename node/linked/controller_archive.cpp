// A controller's state, for another process to go on from.
#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "linked/controller.h"
#include "node/archive.h"
#include "node/plain_firmware.h"

// The linker's names for the two ends of the program.
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
extern "C" const char __executable_start, _end;
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

namespace magpie::node {
namespace {

struct Region {
  std::uintptr_t start = 0, end = 0;
};
/// All that plain firmware can point to: itself, its settings, and the program's code and constants.
using Regions = std::array<Region, 3>;

Region region_of(const void* start, const void* end) {
  return {reinterpret_cast<std::uintptr_t>(start), reinterpret_cast<std::uintptr_t>(end)};
}

std::uintptr_t relocated(std::uintptr_t word, const Regions& from, const Regions& to) {
  for (std::size_t i = 0; i < from.size(); ++i) {
    if (word >= from[i].start && word <= from[i].end) return word - from[i].start + to[i].start;
  }
  return word;
}

void restore_plain(std::span<std::byte> memory, const Regions& there, const Regions& here, Archive& archive) {
  std::vector<std::uintptr_t> words(memory.size() / sizeof(std::uintptr_t));
  archive.pass_bytes(std::as_writable_bytes(std::span(words)));
  for (std::size_t i = 0; i < words.size(); ++i) {
    std::uintptr_t fresh = 0;
    std::memcpy(&fresh, &memory[i * sizeof fresh], sizeof fresh);
    // A pointer is known by pointing where the new object's does.
    if (words[i] == fresh || relocated(words[i], there, here) == fresh) continue;
    std::memcpy(&memory[i * sizeof fresh], &words[i], sizeof fresh);
  }
}

}  // namespace

std::span<std::byte> LinkedController::firmware_memory() {
  const auto* plain = spec_.firmware.target<PlainFirmware>();
  return plain != nullptr && session_.firmware ? plain->memory(*session_.firmware) : std::span<std::byte>{};
}

void LinkedController::archive(Archive& archive) {
  archive(sensor_, entropy_, alarms_, connected_, powered_, resetting_, plan_stale_, cut_, published_,
          storage_, more_bytes_, long_packet_);
  archive(session_.free_at, session_.work, session_.jobs, session_.receiving, session_.sensing_from,
          session_.radio_interrupt, session_.wakes, session_.alarm, session_.watch_above,
          session_.watch_below, session_.uncommitted_status, session_.sensor, session_.flash_failed,
          session_.awaits_charge, session_.flicker_on_since);
  bool booted = session_.firmware != nullptr;
  archive(booted);
  if (archive.restoring()) session_.firmware = booted ? spec_.firmware(spec_.config) : nullptr;

  const auto* archived = spec_.firmware.target<ArchivedFirmware>();
  const std::span<std::byte> memory =
      archived != nullptr ? archived->archive(session_.firmware.get(), archive) : firmware_memory();
  const Regions here{region_of(memory.data(), memory.data() + memory.size()),
                     region_of(&spec_.config, &spec_.config + 1), region_of(&__executable_start, &_end)};
  Regions there = here;
  archive(there);
  if (!archive.restoring()) return archive.pass_bytes(firmware_memory());

  restore_plain(firmware_memory(), there, here, archive);
  for (Job& job : session_.jobs) {
    const auto start = relocated(reinterpret_cast<std::uintptr_t>(job.command.bytes.data()), there, here);
    job.command.bytes = {reinterpret_cast<const std::uint8_t*>(start), job.command.bytes.size()};
  }
}

}  // namespace magpie::node
