// The whole boundary between firmware and the hardware under it, real or emulated:
// one event in, a few commands out.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "core/status.h"
#include "core/units.h"

namespace magpie::core {

inline constexpr std::size_t kWakeFrameBytes = 8;
inline constexpr std::size_t kPacketBytes = 32;
/// Where Config::radio allows long packets. They are passed by reference, so that a Frame stays small.
inline constexpr std::size_t kLongPacketBytes = 255;
/// Channel 0 is the provisioned carrier, and the others lie above it.
inline constexpr unsigned kChannels = 128;
inline constexpr std::uint32_t kChannelSpacingKhz = 100;
inline constexpr std::size_t kBackupBytes = 256;
inline constexpr std::size_t kFlashWordBytes = 4;
inline constexpr std::size_t kFlashPageBytes = 2048;
inline constexpr std::size_t kFlashPages = 4;
inline constexpr std::size_t kFlashBytes = kFlashPageBytes * kFlashPages;
/// The longest single write to backup RAM and to flash, which sizes the commit terms of Eq. (4).
inline constexpr std::size_t kMaxBackupWriteBytes = 128;
inline constexpr std::size_t kMaxFlashWriteBytes = 288;
inline constexpr Duration kLongestSensing = seconds(60);
inline constexpr Duration kLongestComputation = seconds(1);
/// Of lamps on 50 Hz mains.
inline constexpr Duration kFlickerPeriod = milliseconds(10);

/// A frame's payload. The radios add preamble and CRC, and hand over only frames that pass it.
struct Frame {
  std::array<std::uint8_t, kPacketBytes> bytes{};
  std::uint8_t size = 0;
  friend bool operator==(const Frame&, const Frame&) = default;
};

/// The values of a reading after its first. Those past `count` are zero.
struct FurtherValues {
  static constexpr std::size_t kMost = 3;
  std::array<std::uint16_t, kMost> values{};
  std::uint16_t count = 0;

  [[nodiscard]] std::span<const std::uint16_t> all() const { return {values.data(), count}; }
  friend bool operator==(const FurtherValues&, const FurtherValues&) = default;
};

/// A level at the antenna.
struct Dbm {
  std::int16_t value = 0;
  friend constexpr auto operator<=>(Dbm, Dbm) = default;
};
/// What the amplifier can give.
inline constexpr Dbm kLeastPower{-30}, kMostPower{20};
/// The bottom of the receiver's scale.
inline constexpr Dbm kNoLevel{-160};

/// The 16-bit sync word of a wake-up frame. A wake-up receiver matches one pattern at a time.
struct WakePattern {
  std::uint16_t value = 0;
  friend constexpr auto operator<=>(WakePattern, WakePattern) = default;
};

enum class EventKind : std::uint8_t {
  boot,       ///< First event of a new Firmware object: power came up, or the clock failed.
  alarm,      ///< The clock reached Commands::alarm, or was already past it.
  threshold,  ///< The voltage is at or above `watch_above`, or below `watch_below`.
  wake,       ///< The wake-up receiver fired. A false wake has an empty frame.
  packet,     ///< The main radio received a packet, and is off again.
  timeout,    ///< The main radio's window closed with no packet.
  sensed,     ///< Carrier sense has ended, and the main radio is off again.
};

struct Event {
  EventKind kind = EventKind::alarm;
  LocalTime now;
  /// When the interrupt came: before `now` if the device was busy. For a packet, the frame's end.
  LocalTime stamp;
  Millivolts voltage;
  Frame frame;
  /// The result of the latest Commands::sample_sensor.
  std::uint16_t sensor = 0;

  /// Boot only: the oscillator-failure flag, and storage as it stands. The spans last for this call.
  bool clock_failed = false;
  std::span<const std::uint8_t> backup;
  std::span<const std::uint8_t> flash;

  /// When the flicker detector last fired, if it is on and has seen any. Only Flync's node has one.
  std::optional<LocalTime> flicker_edge;
  /// A flash program or erase among the previous event's commands did not take: it reads back otherwise.
  bool flash_failed = false;

  /// Of a packet; after sensing, the strongest in the window, with noise. The wake-up receiver measures none.
  Dbm level = kNoLevel;
  /// A packet of more than kPacketBytes, for which `frame` is empty. It lasts for this call.
  std::span<const std::uint8_t> long_packet;

  /// Boot only: from the chip's random number generator.
  std::uint32_t entropy = 0;
  /// With `threshold`: it is the sensor that has crossed one, and a reading is wanted at a sink at once.
  bool sensor_alarm = false;
  /// With `sensor`: as many as Config::further_values.
  FurtherValues further;

  /// The payload, whatever its length.
  [[nodiscard]] std::span<const std::uint8_t> bytes() const {
    return long_packet.empty() ? std::span{frame.bytes.data(), frame.size} : long_packet;
  }
};

struct RadioCommand {
  enum class Kind : std::uint8_t { none, send_wake, send_packet, receive, sense };
  Kind kind = Kind::none;
  WakePattern pattern;  ///< send_wake
  Frame frame;          ///< send_wake, send_packet
  Duration window;      ///< receive: the whole packet must fall inside it. sense: how long to measure
  /// send_packet, in place of `frame`: up to kLongPacketBytes. Owned by the firmware, until its next event.
  std::span<const std::uint8_t> long_packet;
  std::uint8_t channel = 0;
  std::optional<Dbm> power;  ///< Of what is sent. Without one, the provisioned power.

  [[nodiscard]] std::span<const std::uint8_t> bytes() const {
    return long_packet.empty() ? std::span{frame.bytes.data(), frame.size} : long_packet;
  }
};

struct StorageCommand {
  enum class Kind : std::uint8_t { none, write_backup, program_flash, erase_flash, clear_clock_failure };
  Kind kind = Kind::none;
  /// In bytes. Flash is programmed in whole erased words, and erased by the page at this offset.
  std::uint16_t offset = 0;
  /// Owned by the firmware, and valid until its next event.
  std::span<const std::uint8_t> bytes;
};

struct Reading {
  std::uint32_t sequence = 0;  ///< With the source, tells one reading from another.
  std::uint16_t value = 0;
  Age age;  ///< At the hand-over, as far as the firmware knows.
  FurtherValues further;
};

/// One slot's packet, as a sink hands it to its host.
struct Reception {
  static constexpr std::size_t kMaxReadings = 8;
  NodeId source;
  Epoch epoch;
  std::uint16_t slot = 0;
  std::uint8_t count = 0;
  std::array<Reading, kMaxReadings> readings{};
};

/// A reading of any source, for a sink's host.
struct Delivery {
  NodeId source;
  Reading reading;
};

/// What firmware wants after an event. Each event starts from a default Commands.
///
/// The port runs `radio` (Config::action_delay after the event), then the sensor, then `storage` in
/// order, and holds later events back until they are done. Only `receive` goes on in the background,
/// until its packet or timeout event; another radio command ends it without either.
struct Commands {
  // Standing requests: one that is not repeated is withdrawn.
  LocalTime alarm = kNever;
  std::optional<Millivolts> watch_above;
  std::optional<Millivolts> watch_below;
  std::optional<WakePattern> listen;
  bool sense_flicker = false;

  RadioCommand radio;
  bool sample_sensor = false;
  std::array<StorageCommand, 4> storage{};
  std::optional<Reception> reception;
  Notes notes;
  Drop drop;
  /// Handed over after `reception`. Owned by the firmware, and valid until its next event.
  std::span<const Delivery> deliveries;
  /// How much longer than Config::action_delay this event computes. All its commands wait for that.
  Duration computation;
};

/// A protocol role. It is constructed from its Config at each boot and destroyed by each brownout.
class Firmware {
 public:
  virtual void handle(const Event& event, Commands& commands) = 0;
  /// As of the latest event. For observers only, like a debugger's view of memory.
  [[nodiscard]] virtual Status status() const = 0;
  /// What it would take for network time at this clock reading. Also for observers only.
  [[nodiscard]] virtual std::optional<NetworkTime> network_time(LocalTime /*now*/) const { return {}; }

 protected:
  // Not virtual, so that an image links no operator delete. Owners hold the concrete type.
  ~Firmware() = default;
};

}  // namespace magpie::core
