// What passes between the medium and the devices: inputs one way, records the other.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/port.h"
#include "node/transceiver.h"
#include "node/units.h"

namespace magpie::node {

class Archive;

enum class Radio : std::uint8_t { wake, main };

namespace input {
// Simultaneous inputs apply in this order, and before the device's own events.

/// An outage: the main domain is held off, whatever its store holds, until the supply is restored.
struct Supply {
  bool connected = true;
};
/// The oscillator fails: the count restarts and the flag is set. Backup RAM keeps its bytes.
struct ClockLoss {};
struct SetDrift {
  Drift drift;
};
struct ScaleHarvest {
  double factor = 1;
};
/// Power fails for an instant inside the next storage write or erase, this far through it.
struct CutNextWrite {
  double fraction = 0.5;
};
/// Overwrites this many bytes, chosen at random among those that were ever written.
struct CorruptStorage {
  /// As `bytes`: the board is replaced, so its storage is blank and unworn.
  static constexpr std::uint32_t kNewBoard = UINT32_MAX;
  bool backup = true;
  bool flash = true;
  std::uint32_t bytes = 1;
};
/// The next of a long packet's bytes, after those of its Packet. Pieces keep every input cheap to copy.
struct MoreBytes {
  core::Frame frame;
};
/// A packet that ends now.
struct Packet {
  core::Frame frame;
  HalfDbm level;
};
/// The strongest in a sensing window that ends now; for a window that follows the level, what it has become.
struct Level {
  HalfDbm level;
};
/// A packet whose sync word such a window will find is on the air, or its bytes have been replaced. If
/// it survives, a Packet follows.
struct Onset {
  core::Frame frame;    ///< With any MoreBytes. Its firmware may see each only once it has been on the air.
  bool legible = true;  ///< The rest of its format is the window's too.
  HalfDbm level;
  TrueTime end;
};
/// Comes T_resp less the jitter bound after `frame_end`; the wake-up receiver adds its own jitter.
/// A false wake has an empty frame.
struct Wake {
  core::Frame frame;
  TrueTime frame_end;
  friend bool operator==(const Wake&, const Wake&) = default;
};
}  // namespace input

struct Input {
  TrueTime time;
  NodeId device;
  std::variant<input::Supply, input::ClockLoss, input::SetDrift, input::ScaleHarvest, input::CutNextWrite,
               input::CorruptStorage, input::MoreBytes, input::Packet, input::Wake, input::Level,
               input::Onset>
      what;
};

namespace record {

/// Power-off also ends the device's frame, its receive window and its wake-up listening.
struct PowerChange {
  enum class Kind : std::uint8_t { boot, brownout, outage, reset };
  Kind kind = Kind::boot;  ///< All but `boot` turn it off. A reset follows a clock loss or a cut write.
  core::Millivolts voltage;
};
/// A frame that will be on the air from `start` to `end`, unless power fails first.
/// Like Receive, it ends the device's earlier receive window at the record's time.
struct Transmit {
  Radio radio = Radio::main;
  core::WakePattern pattern;  ///< On the main radio, the Receive::format that can take it.
  core::Frame frame;
  TrueTime start, end;
  core::Millivolts voltage;  ///< When the firmware decided.
  bool slot_data = false;
  std::optional<HalfDbm> power;  ///< Without one, the manifest's.
  std::uint32_t carrier_khz = kUsualCarrierKhz;
  std::uint32_t bits = packet_bits(core::kPacketBytes), bit_rate = kBitRate;  ///< Of a packet.
  std::uint16_t sync_format = 0;        ///< As `pattern`, but only of what it takes to find the sync word.
  std::uint32_t spare_preamble_us = 0;  ///< A window may open this much after `start`.
};
/// The next of a long packet's bytes, after its Transmit. Those of a later instant replace all of the
/// packet's, for a chip that has refilled its buffers meanwhile.
struct MoreBytes {
  core::Frame frame;
};
/// The main radio listens from `start` until `end` or the first packet that it is given.
struct Receive {
  TrueTime start, end;
  core::Millivolts voltage;
  bool slot_data = false;
  std::uint16_t format = 0;  ///< Zero, but for an image that sets its radio up in a way of its own.
  bool aborts = false;       ///< It is empty, and only ends the device's window or cuts its frame short.
  enum class Measure : std::uint8_t {
    nothing,
    strongest,  ///< Carrier sense: it takes no packet, and is given one Level at its end.
    changes  ///< It is also given a Level kLevelDelay after its start, and after each change, and each Onset.
  };
  Measure measure = Measure::nothing;
  std::uint32_t carrier_khz = kUsualCarrierKhz, filter_hz = kFilterHz;
  std::uint16_t sync_format = 0;
};
/// The wake-up receiver changed pattern, or was switched off.
struct Listen {
  std::optional<core::WakePattern> pattern;
};
/// A storage command ended, whole or torn.
struct Commit {
  core::StorageCommand::Kind kind{};
  std::uint16_t offset = 0;
  std::uint16_t bytes = 0;  ///< Those really changed.
  std::uint64_t hash = 0;   ///< Of those bytes.
  bool torn = false;
  bool failed = false;  ///< Flash reads back otherwise: a word was not erased, or its page is worn out.
};
/// The firmware's status, when it differs from the last. It waits for that event's commits to finish.
struct StatusChange {
  core::Status status;
};
/// Notes other than `slot_data`, and dropped readings.
struct Noted {
  core::Drop drop;  ///< Counts `notes.reading_dropped` too.
  /// Not first: in a variant, GCC 12 may write another alternative's bool as the bit-field at the same place.
  core::Notes notes;
};
struct SensorRead {
  std::uint16_t value = 0;
  core::FurtherValues further;
};
struct Delivered {
  core::Reception reception;
};
/// By a fault or because its reservoir ran dry.
struct ClockLost {};
/// The store of a device with a schedule was below its highest gate until this event.
struct LowStore {
  bool waiting = false;  ///< It stays so until the next such record: the firmware waits for charge.
};
/// What firmware tells whoever debugs it. No device hears it, and no digest covers it.
struct Remark {
  enum class Kind : std::uint8_t { log, state, count, failure };
  Kind kind = Kind::log;
  bool continues = false;  ///< The text goes on in the device's next record.
  std::uint8_t size = 0;
  std::array<char, 49> letters{};  ///< Few, and not on the heap, so that every record stays cheap to copy.
  std::uint32_t number = 0;        ///< What a count adds, or the ID of the device that failed.

  [[nodiscard]] std::string_view text() const { return {letters.data(), size}; }
};
}  // namespace record

struct Record {
  TrueTime time;
  NodeId device;
  std::variant<record::PowerChange, record::Transmit, record::Receive, record::Listen, record::Commit,
               record::StatusChange, record::Noted, record::SensorRead, record::Delivered, record::ClockLost,
               record::Remark, record::LowStore, record::MoreBytes>
      what;
};

enum class EnergyUse : std::uint8_t {
  sleep,
  cpu,
  sensor,
  storage,
  wur_listen,
  wur_tx,
  radio_tx,
  radio_rx,
  clock,
  conversion,  ///< Lost between the store and the loads.
  charger,     ///< Lost between a cell and the store.
  resistance   ///< Lost in the store's series resistance.
};
inline constexpr std::size_t kEnergyUses = 12;

/// A device's meters at one instant. Reading them changes nothing.
struct DeviceSnapshot {
  NodeId device;
  bool powered = false;
  core::Millivolts voltage;
  Energy harvested, leaked, spilled, stored_delta;
  std::array<Energy, kEnergyUses> consumed{};
  /// What the device would take for network time now, were it asked; for measuring clock error.
  std::optional<core::NetworkTime> network_time;
  std::uint64_t flash_bytes = 0;
  std::uint64_t flash_erases = 0;
};

/// All that a device is at some instant, with the inputs that it holds for later.
struct DeviceState {
  NodeId device;
  TrueTime time;  ///< It has done all that comes before, and nothing else.
  std::string bytes;

  void archive(auto& archive) { archive(device, time, bytes); }
};

}  // namespace magpie::node
