// An append-only log over two flash pages in turn, whose newest whole record is the state.
//
// A record is: magic, format, payload words and 1 if in a reserve page (a byte each); a 32-bit sequence
// number; the payload; a CRC-32 of all that. A write cut at any byte fails its CRC and leaves the record
// before it.
//
// A page that fails gives way to a reserve page. The last good one is erased in place, when a cut leaves no
// state. After that nothing is stored, and no outdated record is left for a boot to find.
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

  /// Pages after the first two are the reserve.
  explicit FlashRecord(std::size_t first_page = kFamilyFirstPage, std::size_t pages = 2);

  /// Returns the newest payload, within `flash`. It is empty if there is none, or if there is more damage
  /// after it than one cut write explains: an older state could reuse slots, while none at all is safe.
  std::span<const std::uint8_t> open(std::span<const std::uint8_t> flash);

  /// First in every turn: learns whether the last append or erase took.
  void notice(const Event& event) {
    if (pending_ != Pending::nothing && event.flash_failed) on_failure();
    pending_ = Pending::nothing;
  }
  /// The last payload is not in flash after all. Its owner must make room and append it again.
  [[nodiscard]] bool lacks_newest() const { return lacks_newest_; }
  /// No good page is left. There is then always room, and an append stores nothing.
  [[nodiscard]] bool worn_out() const { return spare_ == kNoPage; }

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
  enum class Pending : std::uint8_t { nothing, append, first_append, erase };
  struct Page {
    bool erased = false;
    std::uint8_t failures = 0;  ///< Since boot: of an erase, or of the first append after one.
  };
  static constexpr std::size_t kNoPage = kFlashPages;
  /// One failure may be a stray bit in a page that was erased long ago. The second follows a fresh erase.
  static constexpr std::uint8_t kFailuresOfABadPage = 2;

  void on_failure();
  void choose_spare();

  std::array<std::uint8_t, kMaxFlashWriteBytes> buffer_{};
  std::size_t base_;
  std::size_t page_count_;
  std::array<Page, kFlashPages> pages_{};
  std::uint32_t sequence_ = 0;
  std::size_t page_ = 0;
  std::size_t used_ = 0;  ///< Of that page.
  std::size_t previous_page_ = 0;
  std::size_t spare_ = 1;  ///< The page to use next.
  Pending pending_ = Pending::nothing;
  bool lacks_newest_ = false;
  bool was_used_ = false;
};

}  // namespace magpie::core
