#include "core/flash_record.h"

#include <algorithm>

#include "core/assert.h"
#include "core/bits.h"
#include "core/hash.h"

namespace magpie::core {
namespace {

constexpr std::uint8_t kRecordMagic = 0xA7;
constexpr std::uint8_t kErasedByte = 0xFF;

using Bytes = std::span<const std::uint8_t>;

void put_word(std::span<std::uint8_t> bytes, std::size_t at, std::uint32_t word) {
  for (std::size_t i = 0; i < 4; ++i) bytes[at + i] = static_cast<std::uint8_t>(word >> (8 * i));
}

/// Tells a record in a reserve page from one that the page's earlier owner left.
constexpr std::size_t reserve_mark(std::size_t page) { return page >= 2 ? 1 : 0; }

/// The length that a header at `at` claims, or zero if there is none.
std::size_t claimed_length(Bytes flash, std::size_t at) {
  if (flash[at] != kRecordMagic || flash[at + 1] != FlashRecord::kFormat ||
      flash[at + 3] != reserve_mark(at / kFlashPageBytes))
    return 0;
  const std::size_t length =
      FlashRecord::kHeaderBytes + flash[at + 2] * kFlashWordBytes + FlashRecord::kCrcBytes;
  return length <= kMaxFlashWriteBytes && at % kFlashPageBytes + length <= kFlashPageBytes ? length : 0;
}

/// Where the erased tail of a page begins.
std::size_t written_length(Bytes page) {
  // Most of a boot goes on this, so the loop takes two words at a time.
  const std::uint8_t* at = page.data() + page.size();
  while (at != page.data()) {
    at -= 2 * kFlashWordBytes;
    if ((at[4] & at[5] & at[6] & at[7]) != kErasedByte) return at + 2 * kFlashWordBytes - page.data();
    if ((at[0] & at[1] & at[2] & at[3]) != kErasedByte) return at + kFlashWordBytes - page.data();
  }
  return 0;
}

struct Found {
  std::size_t at = 0;
  std::size_t length = 0;
  std::uint32_t sequence = 0;
};

/// Searching backwards from the tail finds the newest record with a single CRC in the usual case.
Found last_record(Bytes flash, std::size_t page, std::size_t written) {
  for (std::size_t at = page * kFlashPageBytes + written; at > page * kFlashPageBytes;) {
    at -= kFlashWordBytes;
    const std::size_t length = claimed_length(flash, at);
    if (length == 0) continue;
    const std::size_t covered = length - FlashRecord::kCrcBytes;
    if (crc32(flash.subspan(at, covered)) == word_at(&flash[at + covered]))
      return {at, length, word_at(&flash[at + 4])};
  }
  return {};
}

}  // namespace

FlashRecord::FlashRecord(std::size_t first_page, std::size_t pages)
    : base_(first_page * kFlashPageBytes), page_count_(pages) {
  MAGPIE_ASSERT(pages >= 2 && first_page + pages <= kFlashPages);
}

std::span<const std::uint8_t> FlashRecord::open(std::span<const std::uint8_t> flash) {
  if (flash.size() != kFlashBytes) return {};
  flash = flash.subspan(base_, page_count_ * kFlashPageBytes);
  std::array<std::size_t, kFlashPages> written{};
  Found newest;
  for (std::size_t page = 0; page < page_count_; ++page) {
    written[page] = written_length(flash.subspan(page * kFlashPageBytes, kFlashPageBytes));
    const Found found = last_record(flash, page, written[page]);
    if (found.sequence > newest.sequence) newest = found;
    pages_[page].erased = written[page] == 0;
    was_used_ = was_used_ || written[page] > 0;
  }
  sequence_ = newest.sequence;
  page_ = newest.at / kFlashPageBytes;
  choose_spare();

  const std::size_t end = newest.at % kFlashPageBytes + newest.length;
  const std::size_t debris = written[page_] > end ? written[page_] - end : 0;
  // Nothing is appended after debris, so a page never holds more than one cut write.
  used_ = debris == 0 ? end : kFlashPageBytes;
  if (newest.length == 0) return {};
  if (debris > 0) {
    const std::size_t claimed = claimed_length(flash, newest.at + newest.length);
    if (debris > std::max(claimed, kFlashWordBytes)) return {};
  }
  return flash.subspan(newest.at + kHeaderBytes, newest.length - kHeaderBytes - kCrcBytes);
}

bool FlashRecord::has_room(std::size_t records) const {
  return worn_out() || pages_[spare_].erased || used_ + records * kMaxFlashWriteBytes <= kFlashPageBytes;
}

StorageCommand FlashRecord::append(std::size_t payload_bytes) {
  MAGPIE_ASSERT(payload_bytes <= kMaxPayloadBytes);
  lacks_newest_ = false;
  if (worn_out()) return {};
  const std::size_t words = (payload_bytes + kFlashWordBytes - 1) / kFlashWordBytes;
  const std::size_t covered = kHeaderBytes + words * kFlashWordBytes;
  const std::size_t length = covered + kCrcBytes;
  previous_page_ = page_;
  if (used_ + length > kFlashPageBytes) {
    MAGPIE_ASSERT(pages_[spare_].erased);
    page_ = spare_;
    used_ = 0;
    choose_spare();
  }
  pages_[page_].erased = false;
  pending_ = used_ == 0 ? Pending::first_append : Pending::append;
  put_word(
      buffer_, 0,
      static_cast<std::uint32_t>(kRecordMagic | kFormat << 8U | words << 16U | reserve_mark(page_) << 24U));
  put_word(buffer_, 4, ++sequence_);
  put_word(buffer_, covered, crc32(std::span(buffer_).first(covered)));
  const auto offset = static_cast<std::uint16_t>(base_ + page_ * kFlashPageBytes + used_);
  used_ += length;
  return {StorageCommand::Kind::program_flash, offset, std::span(buffer_).first(length)};
}

StorageCommand FlashRecord::erase_spare() {
  MAGPIE_ASSERT(!worn_out());
  pages_[spare_].erased = true;
  pending_ = Pending::erase;
  if (spare_ == page_) {
    used_ = kFlashPageBytes;
    lacks_newest_ = true;
  }
  return {.kind = StorageCommand::Kind::erase_flash,
          .offset = static_cast<std::uint16_t>(base_ + spare_ * kFlashPageBytes)};
}

void FlashRecord::on_failure() {
  if (pending_ == Pending::erase) {
    pages_[spare_].erased = false;
    ++pages_[spare_].failures;
  } else {
    // A page that holds earlier records is only closed. So a bad page holds none that could come back.
    if (pending_ == Pending::first_append) ++pages_[page_].failures;
    page_ = previous_page_;
    used_ = kFlashPageBytes;
    lacks_newest_ = true;
  }
  choose_spare();
}

void FlashRecord::choose_spare() {
  const auto good = [&](std::size_t page) { return pages_[page].failures < kFailuresOfABadPage; };
  for (spare_ = 0; spare_ < page_count_; ++spare_) {
    if (spare_ != page_ && good(spare_)) return;
  }
  spare_ = good(page_) ? page_ : kNoPage;
}

}  // namespace magpie::core
