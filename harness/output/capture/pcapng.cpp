#include "capture/pcapng.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <string_view>

#include "text/version.h"

namespace magpie::capture {
namespace {

static_assert(std::endian::native == std::endian::little, "Fields are written as they lie in memory");

constexpr std::uint32_t kSectionBlock = 0x0A0D0D0A;
constexpr std::uint32_t kInterfaceBlock = 1;
constexpr std::uint32_t kPacketBlock = 6;
constexpr std::uint32_t kByteOrderMagic = 0x1A2B3C4D;
constexpr std::uint16_t kLinkTypeUser0 = 147;
constexpr std::uint16_t kEndOfOptions = 0;
constexpr std::uint16_t kApplicationOption = 4;
constexpr std::uint16_t kInterfaceNameOption = 2;
constexpr std::uint16_t kResolutionOption = 9;
constexpr std::string_view kNanoseconds = "\x09";

constexpr std::uint8_t kPacketLayoutVersion = 1;
constexpr std::size_t kPacketHeaderBytes = 21;
constexpr std::size_t kHearingBytes = 3;
/// The trailer has the power, the carrier, a level for each listener, and any payload past 255 bytes.
constexpr std::size_t kTrailerBytes = 6, kLevelBytes = 2;
constexpr unsigned kSlotDataFlag = 1;
constexpr unsigned kMagpieFormatFlag = 2;

template <typename Field>
void put(std::string& bytes, auto value) {
  const auto field = static_cast<Field>(value);
  bytes.append(reinterpret_cast<const char*>(&field), sizeof field);
}

void put_tenths(std::string& bytes, double dbm) {
  put<std::int16_t>(bytes, std::lround(std::clamp<double>(10 * dbm, INT16_MIN, INT16_MAX)));
}

void put_bytes(std::string& bytes, std::span<const std::uint8_t> more) {
  bytes.append(more.begin(), more.end());
}

void pad(std::string& bytes) { bytes.resize((bytes.size() + 3) / 4 * 4); }

void put_option(std::string& bytes, std::uint16_t code, std::string_view value) {
  put<std::uint16_t>(bytes, code);
  put<std::uint16_t>(bytes, value.size());
  bytes += value;
  pad(bytes);
}

void put_block(std::string& bytes, std::uint32_t type, auto put_body) {
  const std::size_t start = bytes.size();
  put<std::uint32_t>(bytes, type);
  put<std::uint32_t>(bytes, 0);
  put_body();
  pad(bytes);
  const auto length = static_cast<std::uint32_t>(bytes.size() + sizeof(std::uint32_t) - start);
  put<std::uint32_t>(bytes, length);
  std::memcpy(&bytes[start + sizeof type], &length, sizeof length);
}

}  // namespace

std::string pcapng_header() {
  std::string bytes;
  put_block(bytes, kSectionBlock, [&] {
    put<std::uint32_t>(bytes, kByteOrderMagic);
    put<std::uint16_t>(bytes, 1);  // Version 1.0.
    put<std::uint16_t>(bytes, 0);
    put<std::int64_t>(bytes, -1);  // The section's length is not known.
    put_option(bytes, kApplicationOption, "Magpie " + text::program_version());
    put_option(bytes, kEndOfOptions, {});
  });
  for (const std::string_view radio : medium::kRadioNames) {
    put_block(bytes, kInterfaceBlock, [&] {
      put<std::uint32_t>(bytes, kLinkTypeUser0);  // With 16 reserved bits.
      put<std::uint32_t>(bytes, 0);               // No packet is cut to a length.
      put_option(bytes, kInterfaceNameOption, radio);
      put_option(bytes, kResolutionOption, kNanoseconds);
      put_option(bytes, kEndOfOptions, {});
    });
  }
  return bytes;
}

void append_packet(std::string& blocks, const medium::FrameOutcome& frame, bool magpie_format) {
  const node::record::Transmit& sent = frame.transmit;
  put_block(blocks, kPacketBlock, [&] {
    const auto time = static_cast<std::uint64_t>(sent.start.time_since_epoch().count());
    const std::size_t length = kPacketHeaderBytes + frame.bytes().size() + kTrailerBytes +
                               (kHearingBytes + kLevelBytes) * frame.hearings.size();
    const std::size_t size = std::min<std::size_t>(frame.bytes().size(), UINT8_MAX);
    put<std::uint32_t>(blocks, sent.radio);
    put<std::uint32_t>(blocks, time >> 32U);
    put<std::uint32_t>(blocks, time);
    put<std::uint32_t>(blocks, length);  // As captured, and as it was.
    put<std::uint32_t>(blocks, length);

    put<std::uint8_t>(blocks, kPacketLayoutVersion);
    put<std::uint8_t>(blocks, sent.radio);
    put<std::uint8_t>(blocks, frame.fate);
    put<std::uint8_t>(blocks, (sent.slot_data ? kSlotDataFlag : 0) | (magpie_format ? kMagpieFormatFlag : 0));
    put<std::uint16_t>(blocks, frame.sender.value);
    put<std::uint16_t>(blocks, sent.radio == node::Radio::wake ? sent.pattern.value : 0);
    put<std::uint64_t>(blocks, (frame.air_end - sent.start).count());
    put<std::uint16_t>(blocks, sent.voltage.value);
    put<std::uint16_t>(blocks, frame.hearings.size());
    put<std::uint8_t>(blocks, size);
    put_bytes(blocks, frame.bytes().first(size));
    for (const medium::Hearing& hearing : frame.hearings) {
      put<std::uint16_t>(blocks, hearing.listener.value);
      put<std::uint8_t>(blocks, hearing.fate);
    }
    put_tenths(blocks, frame.power_dbm);
    put<std::uint32_t>(blocks, sent.carrier_khz);
    for (const medium::Hearing& hearing : frame.hearings) put_tenths(blocks, hearing.level_dbm);
    put_bytes(blocks, frame.bytes().subspan(size));
  });
}

}  // namespace magpie::capture
