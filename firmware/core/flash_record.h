// An append-only log over two flash pages, whose newest whole record is the state.
//
// A record is: magic, format, payload words (a byte each) and a zero byte; a 32-bit sequence number; the
// payload; a CRC-32 of all that. A write cut at any byte fails its CRC and leaves the record before it.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "core/port.h"

namespace magpie::core {

/// Where each flash record's two pages start.
inline constexpr std::size_t kFamilyFirstPage = 0;
inline constexpr std::size_t kOverflowFirstPage = 2;

class FlashRecord {
 public:
  static constexpr std::uint8_t kFormat = 1;
  static constexpr std::size_t kHeaderBytes = 8;
  static constexpr std::size_t kCrcBytes = 4;
  static constexpr std::size_t kMaxPayloadBytes = kMaxFlashWriteBytes - kHeaderBytes - kCrcBytes;

  explicit FlashRecord(std::size_t first_page = kFamilyFirstPage) : base_(first_page * kFlashPageBytes) {}

  /// Returns the newest payload, within `flash`. It is empty if there is none, or if there is more damage
  /// after it than one cut write explains: an older state could reuse slots, while none at all is safe.
  std::span<const std::uint8_t> open(std::span<const std::uint8_t> flash);

  /// Whether anything, whole or not, had been written when it was opened.
  [[nodiscard]] bool was_used() const { return was_used_; }
  /// Whether this many records can be appended before an erase.
  [[nodiscard]] bool has_room(std::size_t records) const;
  /// Where to put the next payload.
  std::span<std::uint8_t> payload() { return std::span(buffer_).subspan(kHeaderBytes, kMaxPayloadBytes); }
  /// Needs has_room(1).
  StorageCommand append(std::size_t payload_bytes);
  /// Erases the page that is not in use. It takes long, so it is done ahead, when energy is plentiful.
  StorageCommand erase_spare();

 private:
  std::array<std::uint8_t, kMaxFlashWriteBytes> buffer_{};
  std::size_t base_;
  std::uint32_t sequence_ = 0;
  std::size_t page_ = 0;
  std::size_t used_ = 0;  ///< Of that page.
  bool spare_erased_ = false;
  bool was_used_ = false;
};

}  // namespace magpie::core
