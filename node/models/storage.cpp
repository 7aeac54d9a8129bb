#include "models/storage.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>
#include <vector>

namespace magpie::node {
namespace {

using StorageKind = core::StorageCommand::Kind;

constexpr std::uint8_t kErased = 0xFF;
// FNV-1a, which takes the bytes one at a time as they land.
constexpr std::uint64_t kHashStart = 0xCBF29CE484222325;
constexpr std::uint64_t kHashPrime = 0x100000001B3;

void count(std::span<const std::uint8_t> landed, record::Commit& commit) {
  std::uint64_t hash = commit.hash;
#pragma GCC unroll 4
  for (const std::uint8_t byte : landed) hash = (hash ^ byte) * kHashPrime;
  commit.hash = hash;
  commit.bytes += static_cast<std::uint16_t>(landed.size());
}

}  // namespace

Storage::Storage(const Hardware& hardware, std::uint64_t seed, NodeId device)
    : backup_byte_time_(hardware.backup_byte_time),
      flash_word_time_(hardware.flash_word_time),
      flash_erase_time_(hardware.flash_erase_time),
      endurance_(hardware.flash_endurance),
      random_(seed, device.value, "storage") {
  backup_.fill(kErased);
  flash_.fill(kErased);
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

void Storage::write_backup(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit) {
  std::ranges::copy(bytes, backup_.begin() + offset);
  backup_written_ |= ~decltype(backup_written_){} >> (core::kBackupBytes - bytes.size()) << offset;
  count(bytes, commit);
}

void Storage::program(std::size_t offset, std::span<const std::uint8_t> bytes, record::Commit& commit) {
  for (std::size_t word = 0; word < bytes.size(); word += core::kFlashWordBytes) {
    const auto target = flash().subspan(offset + word, core::kFlashWordBytes);
    if (erases_[(offset + word) / core::kFlashPageBytes] > endurance_) continue;
    if (!std::all_of(target.begin(), target.end(), [](auto byte) { return byte == kErased; })) continue;
    const auto landing = bytes.subspan(word, std::min(core::kFlashWordBytes, bytes.size() - word));
    for (std::size_t i = 0; i < landing.size(); ++i) {
      flash_[offset + word + i] = landing[i];
      flash_written_.set(offset + word + i);
    }
    count(landing, commit);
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
    write_backup(command.offset, command.bytes.first(done), commit);
  } else if (command.kind == StorageKind::program_flash) {
    program(command.offset, command.bytes.first(done), commit);
  } else if (command.kind == StorageKind::erase_flash) {
    const std::size_t page = command.offset / core::kFlashPageBytes;
    ++erases_[page];
    const auto erased = std::span(flash_).subspan(page * core::kFlashPageBytes, done);
    std::ranges::fill(erased, kErased);
    count(erased, commit);
  }
  commit.torn = elapsed < whole;
  return commit;
}

void Storage::lose_backup() {
  std::ranges::generate(backup_, [&] { return static_cast<std::uint8_t>(random_.next()); });
}

void Storage::corrupt(const input::CorruptStorage& fault) {
  if (fault.bytes == input::CorruptStorage::kNewBoard) {
    backup_.fill(kErased);
    flash_.fill(kErased);
    backup_written_.reset();
    flash_written_.reset();
    for (std::uint64_t& erases : erases_) earlier_erases_ += std::exchange(erases, 0);
    return;
  }
  std::vector<std::uint8_t*> candidates;
  const auto offer = [&](auto& cells, const auto& written) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (written[i]) candidates.push_back(&cells[i]);
    }
  };
  if (fault.backup) offer(backup_, backup_written_);
  if (fault.flash) offer(flash_, flash_written_);
  for (std::uint32_t i = 0; i < fault.bytes && !candidates.empty(); ++i) {
    std::swap(candidates[random_.below(candidates.size())], candidates.back());
    *candidates.back() ^= static_cast<std::uint8_t>(random_.between(1, 255));
    candidates.pop_back();
  }
}

void Storage::read_meters(DeviceSnapshot& snapshot) const {
  snapshot.flash_bytes = programmed_bytes_;
  snapshot.flash_erases = std::accumulate(erases_.begin(), erases_.end(), earlier_erases_);
}

}  // namespace magpie::node
