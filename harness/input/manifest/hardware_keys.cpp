#include "manifest/sections.h"

namespace magpie::manifest {

Fields hardware_fields(node::Hardware& hardware) {
  constexpr text::Range kRail{"100mV", "20V"};
  constexpr text::Range kLoad{"0W", "10W"};
  constexpr text::Range kTrickle{"0A", "100mA"};
  constexpr text::Range kStep{"1us", "10s"};
  constexpr text::Range kDelay{"0s", "10s"};
  return {
      field("capacitance", hardware.capacitance, {"1nF", "100F"}),
      field("v_off", hardware.v_off, kRail),
      field("v_boot", hardware.v_boot, kRail),
      field("v_max", hardware.v_max, kRail),
      field("v_initial", hardware.v_initial, {"0V", "20V"}),
      field("leakage", hardware.leakage, kTrickle),
      field("efficiency", hardware.efficiency, text::Dimension::fraction, {"0.01", "1"}),
      field("sleep_power", hardware.sleep_power, kLoad),
      field("watch_power", hardware.watch_power, kLoad),
      field("cpu_power", hardware.cpu_power, kLoad),
      field("work_power", hardware.work_power, kLoad),
      field("boot_time", hardware.boot_time, kStep),
      field("event_time", hardware.event_time, kStep),
      field("sensor_time", hardware.sensor_time, kDelay),
      field("flicker_power", hardware.flicker_power, kLoad),
      field("wur_listen_power", hardware.wur_listen_power, kLoad),
      field("wur_tx_power", hardware.wur_tx_power, kLoad),
      field("wur_airtime", hardware.wur_airtime, kStep),
      field("wur_response", hardware.wur_response, kStep),
      field("wur_jitter", hardware.wur_jitter, kDelay),
      field("tx_power", hardware.tx_power, kLoad),
      field("rx_power", hardware.rx_power, kLoad),
      field("packet_airtime", hardware.packet_airtime, kStep),
      field("tick", hardware.tick, {"1ms", "10s"}),
      field("guard", hardware.guard, kStep),
      field("clock_resolution", hardware.clock_resolution, {"1us", "1s"}),
      field("rtc_capacitance", hardware.rtc_capacitance, {"1nF", "1F"}),
      field("rtc_headroom", hardware.rtc_headroom, {"1mV", "20V"}),
      field("rtc_current", hardware.rtc_current, {"1nA", "100mA"}),
      field("rtc_leakage", hardware.rtc_leakage, kTrickle),
      field("rtc_refill", hardware.rtc_refill, kTrickle),
      field("backup_byte_time", hardware.backup_byte_time, {"1ns", "10ms"}),
      field("flash_word_time", hardware.flash_word_time, {"1ns", "10ms"}),
      field("flash_erase_time", hardware.flash_erase_time, kStep),
      field("flash_endurance", hardware.flash_endurance, 1, 1'000'000'000),
  };
}

}  // namespace magpie::manifest
