#include "node/storage.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <vector>

namespace magpie::node {
namespace {

using StorageKind = core::StorageCommand::Kind;

constexpr std::uint8_t kErased = 0xFF;
// FNV-1a, which takes the bytes one at a time as they land.
constexpr std::uint64_t kHashStart = 0xCBF29CE484222325;
constexpr std::uint64_t kHashPrime = 0x100000001B3;

}  // namespace

Storage::Storage(const Hardware& hardware, std::uint64_t seed, NodeId device)
    : backup_byte_time_(hardware.backup_byte_time),
      flash_word_time_(hardware.flash_word_time),
      flash_erase_time_(hardware.flash_erase_time),
      endurance_(hardware.flash_endurance),
      random_(seed, device.value, "storage") {
  cells_.fill(kErased);
}

Nanos Storage::duration(const core::StorageCommand& command) const {
  const std::size_t size = command.bytes.size();
  switch (command.kind) {
    case StorageKind::write_backup:
      if (command.offset + size > core::kBackupBytes) throw std::logic_error("write past backup RAM's end");
      return backup_byte_time_ * static_cast<std::int64_t>(size);
    case StorageKind::program_flash:
      if (command.offset + size > core::kFlashBytes) throw std::logic_error("write past flash's end");
      if (command.offset % core::kFlashWordBytes != 0 || size % core::kFlashWordBytes != 0) {
        throw std::logic_error("flash is programmed in whole words");
      }
      return flash_word_time_ * static_cast<std::int64_t>(size / core::kFlashWordBytes);
    case StorageKind::erase_flash:
      if (command.offset >= core::kFlashBytes) throw std::logic_error("erase past flash's end");
      return flash_erase_time_;
    case StorageKind::clear_clock_failure: return backup_byte_time_;
    case StorageKind::none: break;
  }
  return {};
}

void Storage::put(std::size_t cell, std::uint8_t value, record::Commit& commit) {
  cells_[cell] = value;
  commit.hash = (commit.hash ^ value) * kHashPrime;
  ++commit.bytes;
}

void Storage::program(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit) {
  for (std::size_t word = 0; word < bytes.size(); word += core::kFlashWordBytes) {
    const auto target = flash().subspan(offset + word, core::kFlashWordBytes);
    if (erases_[(offset + word) / core::kFlashPageBytes] > endurance_) continue;
    if (!std::all_of(target.begin(), target.end(), [](auto byte) { return byte == kErased; })) continue;
    for (std::size_t i = word; i < std::min(word + core::kFlashWordBytes, bytes.size()); ++i) {
      put(core::kBackupBytes + offset + i, bytes[i], commit);
      written_.set(core::kBackupBytes + offset + i);
    }
  }
  programmed_bytes_ += commit.bytes;
  commit.failed = !std::ranges::equal(bytes, flash().subspan(offset, bytes.size()));
}

record::Commit Storage::apply(const core::StorageCommand& command, Nanos elapsed) {
  const Nanos whole = duration(command);
  const std::size_t size =
      command.kind == StorageKind::erase_flash ? core::kFlashPageBytes : command.bytes.size();
  const std::size_t done =
      elapsed >= whole ? size : static_cast<std::size_t>(elapsed * static_cast<std::int64_t>(size) / whole);
  record::Commit commit{.kind = command.kind, .offset = command.offset, .hash = kHashStart};
  if (command.kind == StorageKind::write_backup) {
    for (std::size_t i = 0; i < done; ++i) {
      put(command.offset + i, command.bytes[i], commit);
      written_.set(command.offset + i);
    }
  } else if (command.kind == StorageKind::program_flash) {
    program(command.offset, command.bytes.first(done), commit);
  } else if (command.kind == StorageKind::erase_flash) {
    const std::size_t page = command.offset / core::kFlashPageBytes;
    ++erases_[page];
    for (std::size_t i = 0; i < done; ++i) {
      put(core::kBackupBytes + page * core::kFlashPageBytes + i, kErased, commit);
    }
  }
  commit.torn = elapsed < whole;
  return commit;
}

void Storage::lose_backup() {
  std::generate_n(cells_.begin(), core::kBackupBytes,
                  [&] { return static_cast<std::uint8_t>(random_.next()); });
}

void Storage::corrupt(const input::CorruptStorage& fault) {
  std::vector<std::size_t> candidates;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    if (written_[cell] && (cell < core::kBackupBytes ? fault.backup : fault.flash))
      candidates.push_back(cell);
  }
  for (std::uint32_t i = 0; i < fault.bytes && !candidates.empty(); ++i) {
    std::swap(candidates[random_.below(candidates.size())], candidates.back());
    cells_[candidates.back()] ^= static_cast<std::uint8_t>(random_.between(1, 255));
    candidates.pop_back();
  }
}

void Storage::read_meters(DeviceSnapshot& snapshot) const {
  snapshot.flash_bytes = programmed_bytes_;
  snapshot.flash_erases = std::accumulate(erases_.begin(), erases_.end(), std::uint64_t{0});
}

}  // namespace magpie::node
