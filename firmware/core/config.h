// What a device is provisioned with: its identity, and constants characterised for its hardware.
#pragma once

#include <cstdint>

#include "core/units.h"

namespace magpie::core {

/// The five levels of Eq. (6), highest first.
struct Thresholds {
  Millivolts wur_2x;     ///< Boot. A handshake may be opened.
  Millivolts wur_1x;     ///< One wake-up frame may be sent.
  Millivolts radio_on;   ///< A main-radio transaction may start.
  Millivolts radio_off;  ///< A transaction may go on. Below it, state is committed.
  Millivolts off;        ///< Brownout.
};

struct Extensions {
  bool reliable = false;
  bool membership = false;
  bool adaptive = false;
  bool building = false;
  bool probes = false;
  bool keep_phase = false;
  bool peer_time = false;
  bool deep_gates = false;
  bool relays = false;
};

/// What a device may spend on searching for its network.
struct Spending {
  Millivolts spare;  ///< Above it, energy may go to searching.
  Millivolts step;   ///< The rise that must be saved between two searches.
  Duration stretch;  ///< The longest receive window that a full store affords.
};

/// The preamble, sync word, length and CRC.
inline constexpr std::int64_t kPacketOverheadBytes = 11;

/// How the main radio is set up.
struct RadioSetup {
  std::int8_t power_dbm = 14;  ///< Unless a command gives another.
  /// A packet has up to kLongPacketBytes, and lasts as long as its bytes do. Otherwise each is padded to 32.
  bool long_packets = false;

  /// `usual` is that of 32 bytes.
  [[nodiscard]] constexpr Duration airtime_of(std::int64_t bytes, Duration usual) const {
    return long_packets ? usual * (kPacketOverheadBytes + bytes) / (kPacketOverheadBytes + 32) : usual;
  }
};

/// What the `building` extension is told of its site.
struct Site {
  Duration alarm_within;             ///< By when an alarm is to be at a sink. Zero if there are none.
  std::uint32_t duty_cycle_ppm = 0;  ///< The share of any hour for which it may send. Zero for no limit.
  std::int16_t firm_level_dbm = 0;   ///< A link is relied on from this level up.
  bool added = false;                ///< It is a reporter, though its ID is past N.
};

/// Plain data, the same size and layout on the host and on the chip.
struct Config {
  Duration tick;                 ///< T_clk: one slot.
  Duration guard;                ///< T_guard: half of it on each side of a scheduled packet.
  Duration wake_airtime;         ///< Of a wake-up frame.
  Duration packet_airtime;       ///< Of a main-radio packet of 32 bytes.
  Duration wake_response;        ///< T_resp: mean delay from a wake-up frame's end to its event.
  Duration timing_noise;         ///< Worst error of one timestamp: response jitter plus clock resolution.
  Duration action_delay;         ///< From an event's `now` to the start of the radio command it gives.
  Duration listen_window;        ///< T_listen: the longest stretch of listening for beacons.
  Duration default_charge_time;  ///< Stands in for the quantile until a recharge has been timed.

  // For Eq. (5): energies, as the time for which each would run the wake-up receiver.
  Duration listen_per_event;
  Duration listen_per_store;

  NodeId id;
  std::uint16_t reporters = 0;  ///< N.
  Thresholds levels;
  Millivolts full;                     ///< Just below the clamp: above it, charging cannot be observed.
  std::uint16_t drift_ppm = 0;         ///< Rho of Eq. (3).
  std::uint16_t fixed_k = 0;           ///< K of Eq. (7); zero adapts it to the number of components.
  std::uint8_t quantile_percent = 90;  ///< Alpha of Eq. (11).
  std::uint8_t r_max = 3;
  std::uint8_t l_max = 3;
  bool time_upkeep = true;  ///< Off, offsets are neither refreshed nor aged: for showing what drift does.
  bool notify = true;       ///< Whether a wake-up notification precedes each data packet.
  Extensions extensions;
  /// A reporter owes one reading in each period of this length, whose phase it is not told. Zero for none.
  Duration report_every;
  Spending spending;
  RadioSetup radio;
  Site site;
  std::uint8_t further_values = 0;  ///< Of each reading, after its first. They need long packets.

  [[nodiscard]] constexpr Duration airtime_of(std::int64_t bytes) const {
    return radio.airtime_of(bytes, packet_airtime);
  }

  /// The first sink is device 0, and any others follow the reporters.
  [[nodiscard]] constexpr bool is_sink() const {
    return id == kSinkId || (id.value > reporters && !site.added);
  }
};

}  // namespace magpie::core
