// The physical constants of one device. The defaults are the `paper` profile.
#pragma once

#include "node/parts.h"
#include "node/transceiver.h"
#include "node/units.h"

namespace magpie::node {

struct Hardware {
  // The main store. Eq. (4) places the three middle thresholds between these two.
  Farads capacitance{100e-6};
  Volts v_off{1.8};
  Volts v_boot{3.4};
  Volts v_max{3.6};         ///< The clamp: harvest beyond it is spilled.
  Amperes leakage{0.5e-6};  ///< At 25 C; see `leaks_at_any_voltage`.
  double efficiency = 0.9;  ///< Of the converter between the store and every load.

  Power sleep_power{3'000};
  Power cpu_power{6'000'000};  ///< Also drawn while sensing and writing storage.
  Nanos boot_time{2'000'000};
  Nanos event_time{300'000};  ///< Waking up and handling one event.
  Nanos sensor_time{200'000};
  Power flicker_power{5'000};  ///< Flync's detector, while firmware has it on.

  Power wur_listen_power{12'000};
  Power wur_tx_power{34'285'714};  ///< Table IV: 38.4 uJ in 1.12 ms.
  Nanos wur_airtime{1'120'000};
  Nanos wur_response{113'000'000};  ///< T_resp, from the frame's end. The receiver is deaf meanwhile.
  Nanos wur_jitter{100'000};        ///< Uniform, either way.

  Power tx_power{40'000'000};
  Power rx_power{15'000'000};
  Nanos packet_airtime{1'020'000};

  Nanos tick{30'000'000};
  Nanos guard{10'000'000};
  Nanos clock_resolution{61'000};
  // The clock's reservoir, Eq. (2). It starts full, and the main store refills it after an outage.
  Farads rtc_capacitance{10e-3};
  Volts rtc_headroom{1.5};
  Amperes rtc_current{55e-9};
  Amperes rtc_leakage{100e-9};
  Amperes rtc_refill{1e-6};

  Nanos backup_byte_time{22'500};
  Nanos flash_word_time{30'000};
  Nanos flash_erase_time{40'000'000};
  std::uint32_t flash_endurance = 10'000;  ///< Erases per page; past it, programming fails.

  Volts v_initial;    ///< Of the main store at time zero.
  Power watch_power;  ///< Besides `sleep_power`, while firmware waits for the voltage to rise.
  /// The mean over an event or a sensor read, part of which is spent waiting. Zero stands for `cpu_power`.
  Power work_power;

  Ohms esr;             ///< In series with the main store.
  Tolerance tolerance;  ///< Each device draws its true capacitance from this, and is never told.
  Charger charger;      ///< It acts on a cell or a current. A power is what reaches the store.
  /// `leakage` is that current at any voltage, as it always is beside a cell or a current. Otherwise it is
  /// the power that it has at the mean rail voltage, as in Eq. (4).
  bool leaks_at_any_voltage = false;
  Transceiver radio;

  [[nodiscard]] constexpr Nanos airtime_of(std::size_t bytes) const {
    return radio.physical ? packet_airtime * packet_bits(bytes) / packet_bits(core::kPacketBytes)
                          : packet_airtime;
  }
  /// The medium looks ahead by the shortest thing that a radio does, so only `board` pays for a shorter one.
  [[nodiscard]] constexpr Nanos shortest_sensing() const {
    return radio.physical ? kLevelDelay : packet_airtime;
  }
  /// What a packet and a wake-up frame draw at the provisioned power.
  [[nodiscard]] constexpr Power tx_draw() const {
    return radio.physical ? draw_at(tx_power, radio.power) : tx_power;
  }
  [[nodiscard]] constexpr Power wur_tx_draw() const {
    return radio.physical ? draw_at(wur_tx_power, radio.power) : wur_tx_power;
  }

  [[nodiscard]] constexpr Power mean_work_power() const {
    return work_power > Power{} ? work_power : cpu_power;
  }

  friend bool operator==(const Hardware&, const Hardware&) = default;
};

}  // namespace magpie::node
