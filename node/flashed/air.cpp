#include "flashed/air.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "stm32wl33/crc16.h"
#include "stm32wl33/sync_word.h"

namespace magpie::flashed {
namespace {

constexpr chip::AirFormat kWakeFormat{.symbols_per_second = 2000, .on_off_keyed = true, .manchester = true};
constexpr std::size_t kPreambleBytes = 5, kCrcBytes = 2;
/// What a receiver is assumed to need of a preamble.
constexpr std::uint32_t kLeastPreambleBits = 16;

/// The mask is its own inverse.
core::WakePattern pattern_for(std::uint16_t sync) { return {stm32wl33::sync_word({sync})}; }

constexpr chip::AirFormat kPaddedFormat{.symbols_per_second = node::kBitRate,
                                        .whitened = true,
                                        .preamble_bits = 32,
                                        .sync_bits = 32,
                                        .crc_bits = 16,
                                        .sync_word = stm32wl33::kPacketSyncWord,
                                        .crc_mode = 2,
                                        .crc_seed = UINT32_MAX,
                                        .whitening_seed = 0x1FF};

std::uint32_t in_khz(std::int64_t hertz) { return static_cast<std::uint32_t>((hertz + 500) / 1000); }

/// Where the radio leaves a packet's bytes as they are, nothing on the air shows where the sync word begins
/// or ends, and wM-Bus receivers cut it otherwise than their senders do. So the medium matches its first 16
/// bits that are no preamble, and carries the rest in front of the packet.
struct SplitSync {
  chip::AirFormat matched;
  std::vector<std::uint8_t> tail;
};

SplitSync split_sync(chip::AirFormat format) {
  constexpr std::uint32_t kMatchedBits = 16, kPreambleByte = 0x55;
  const bool plain = format.crc_bits + format.length_bits + format.bit_mapping == 0 && !format.whitened &&
                     format.coding == chip::AirFormat::Coding::none;
  if (!plain || format.sync_bits % 8 != 0 || format.sync_bits <= kMatchedBits) return {format};
  for (; format.sync_bits > kMatchedBits && format.sync_word >> 24U == kPreambleByte; format.sync_bits -= 8)
    format.sync_word <<= 8U;
  std::vector<std::uint8_t> tail;
  for (std::uint32_t bit = kMatchedBits; bit < format.sync_bits; bit += 8)
    tail.push_back(static_cast<std::uint8_t>(format.sync_word >> (24 - bit)));
  format.sync_bits = kMatchedBits;
  format.sync_word &= UINT32_MAX << (32 - kMatchedBits);
  return {format, std::move(tail)};
}

/// Never zero. A receiver needs only enough of a preamble, so its length is left out.
std::uint16_t hash_of(chip::AirFormat format) {
  // The header of an 802.15.4 frame tells the receiver these.
  if (format.is_802_15_4) {
    format.whitened = false;
    format.crc_bits = format.crc_mode = format.crc_seed = format.whitening_seed = 0;
  }
  std::uint64_t hash = 0;
  for (const std::int64_t part : std::initializer_list<std::int64_t>{
           format.symbols_per_second, format.on_off_keyed, format.manchester, format.whitened,
           format.sync_bits, format.crc_bits, format.sync_word, format.length_bits, format.four_levels,
           format.crc_mode, format.crc_seed, format.whitening_seed, format.bit_mapping,
           static_cast<std::int64_t>(format.coding), format.is_802_15_4}) {
    hash = Random(hash, static_cast<std::uint64_t>(part), "").next();
  }
  return static_cast<std::uint16_t>(1 + hash % UINT16_MAX);
}

/// The longest payload that its CRC vouches for, since zeros in front of one leave the CRC as it is.
void read_wake_frame(const chip::AirFrame& frame, node::record::Transmit& transmit) {
  const std::span<const std::uint8_t> bytes = frame.bytes;
  // Until it proves to be a frame, it is noise with the sync word that no receiver can use.
  transmit.pattern = pattern_for(0);
  const std::int64_t rate = kWakeFormat.symbols_per_second;
  if (std::abs(frame.format.symbols_per_second - rate) > rate * 3 / 100) return;
  for (std::size_t length = core::kWakeFrameBytes; length > 0; --length) {
    if (bytes.size() < kPreambleBytes + 1 + length + kCrcBytes) continue;
    const auto payload = bytes.last(length + kCrcBytes).first(length);
    const auto head = bytes.first(bytes.size() - length - kCrcBytes);
    const auto word_before = [](std::span<const std::uint8_t> run) {
      return static_cast<std::uint16_t>(run[run.size() - 2] << 8U | run.back());
    };
    const auto preamble = head.first(head.size() - 2);
    if (stm32wl33::crc16(payload) != word_before(bytes) ||
        std::ranges::count(preamble, 0) != std::ssize(preamble))
      continue;
    transmit.pattern = pattern_for(word_before(head));
    transmit.frame = node::first_frame_of(payload);
    return;
  }
}

}  // namespace

std::uint16_t format_tag(const chip::AirFormat& format) {
  // With 32 bytes, the length that the radio adds is the same on the air as a padded packet's size byte.
  chip::AirFormat with_length = kPaddedFormat;
  with_length.length_bits = 8;
  return format == kPaddedFormat || format == with_length ? 0 : hash_of(split_sync(format).matched);
}

std::uint16_t sync_tag(const chip::AirFormat& format) {
  return format.up_to_sync() == kPaddedFormat.up_to_sync() ? 0 : hash_of(format.up_to_sync());
}

std::vector<std::uint8_t> payload_of(const chip::AirFrame& frame) {
  const std::vector<std::uint8_t>& bytes = frame.bytes;
  if (frame.format != kPaddedFormat) {
    std::vector<std::uint8_t> payload = split_sync(frame.format).tail;
    payload.insert(payload.end(), bytes.begin(), bytes.end());
    return payload;
  }
  chip::require(bytes.size() == 1 + core::kPacketBytes && bytes[0] <= core::kPacketBytes,
                "a packet in the port's format must be a size byte and 32 more");
  return {bytes.begin() + 1, bytes.begin() + 1 + bytes[0]};
}

node::record::Transmit to_medium(const chip::AirFrame& frame) {
  node::record::Transmit transmit{.start = TrueTime{frame.start},
                                  .end = TrueTime{frame.end},
                                  .power = node::HalfDbm{static_cast<std::int16_t>(frame.half_dbm)},
                                  .carrier_khz = in_khz(frame.carrier_hz)};
  if (frame.format.bare_manchester()) {
    transmit.radio = node::Radio::wake;
    read_wake_frame(frame, transmit);
    return transmit;
  }
  transmit.pattern = {format_tag(frame.format)};
  transmit.sync_format = sync_tag(frame.format);
  transmit.frame = node::first_frame_of(payload_of(frame));
  transmit.bit_rate =
      static_cast<std::uint32_t>(frame.format.symbols_per_second * (frame.format.four_levels ? 2 : 1));
  transmit.bits =
      static_cast<std::uint32_t>(std::llround(to_seconds(frame.end - frame.start) * transmit.bit_rate));
  if (transmit.pattern.value != 0 && frame.format.preamble_bits > kLeastPreambleBits) {
    transmit.spare_preamble_us =
        static_cast<std::uint32_t>(frame.format.time_of(frame.format.preamble_bits - kLeastPreambleBits, 0) /
                                   std::chrono::microseconds{1});
  }
  return transmit;
}

node::record::Receive to_medium(const chip::notice::WindowOpened& window, TrueTime now) {
  return {.start = now,
          .end = TrueTime{window.end},
          .format = format_tag(window.format),
          .carrier_khz = in_khz(window.carrier_hz),
          .filter_hz = static_cast<std::uint32_t>(window.filter_hz),
          .sync_format = sync_tag(window.format)};
}

std::optional<std::vector<std::uint8_t>> packet_bytes(std::vector<std::uint8_t> payload,
                                                      const chip::AirFormat& format) {
  if (format != kPaddedFormat) {
    const std::vector<std::uint8_t> tail = split_sync(format).tail;
    const auto [unmatched, rest] = std::ranges::mismatch(tail, payload);
    if (unmatched != tail.end()) return {};
    payload.erase(payload.begin(), rest);
    return payload;
  }
  const std::size_t size = payload.size();
  payload.resize(std::max(size, core::kPacketBytes));
  payload.insert(payload.begin(), static_cast<std::uint8_t>(size));
  return payload;
}

std::optional<core::WakePattern> pattern_of(const chip::WakeReceiverModel& receiver) {
  return receiver.listening() ? std::optional{pattern_for(receiver.sync_word())} : std::nullopt;
}

void offer_wake_frame(chip::WakeReceiverModel& receiver, const core::Frame& payload) {
  if (!receiver.listening()) return;
  if (payload.size == 0) {
    receiver.latch({});  // A false wake.
    return;
  }
  chip::AirFrame frame{.format = kWakeFormat, .bytes = std::vector<std::uint8_t>(kPreambleBytes)};
  const auto append = [&](std::uint16_t word) {
    frame.bytes.push_back(static_cast<std::uint8_t>(word >> 8U));
    frame.bytes.push_back(static_cast<std::uint8_t>(word));
  };
  if (receiver.sync_bits() == 8) frame.bytes.pop_back();
  append(receiver.sync_word());
  const auto bytes = std::span{payload.bytes}.first(payload.size);
  frame.bytes.insert(frame.bytes.end(), bytes.begin(), bytes.end());
  append(stm32wl33::crc16(bytes));
  if (const auto taken = receiver.decode(frame)) receiver.latch(*taken);
}

}  // namespace magpie::flashed
