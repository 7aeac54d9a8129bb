#include "manifest/profiles.h"

namespace magpie::manifest {
namespace {

/// The prototype column of Table V.
Profile prototype_profile() {
  Profile profile{.name = "prototype"};
  profile.hardware.capacitance = {1000e-6};
  profile.hardware.tick = std::chrono::milliseconds{100};
  profile.hardware.wur_response = std::chrono::milliseconds{133};
  return profile;
}

/// The STM32WL33 and AM1805 as firmware/stm32wl33 drives them, at 3 V. docs/firmware.md gives each value's
/// source.
Profile silicon_profile() {
  using std::chrono::microseconds;
  using std::chrono::milliseconds;
  Profile profile{.name = "silicon", .is_the_chip = true};
  node::Hardware& hardware = profile.hardware;
  hardware.capacitance = {6.8e-3};
  hardware.leakage = {5e-6};
  hardware.sleep_power = {4'800};
  hardware.watch_power = {12'600};
  hardware.cpu_power = {7'500'000};
  hardware.work_power = {4'100'000};
  hardware.boot_time = milliseconds{20};
  hardware.event_time = milliseconds{5};
  hardware.wur_tx_power = {46'000'000};
  hardware.wur_airtime = milliseconds{136};
  hardware.wur_response = milliseconds{5};
  hardware.wur_jitter = milliseconds{2};
  hardware.tx_power = {75'000'000};
  hardware.rx_power = {20'000'000};
  hardware.packet_airtime = microseconds{8960};
  hardware.tick = milliseconds{450};
  hardware.guard = milliseconds{100};
  hardware.clock_resolution = milliseconds{10};
  hardware.flash_word_time = microseconds{40};
  return profile;
}

/// The reference board. docs/parts.md says why it has these parts.
Profile board_profile() {
  Profile profile = silicon_profile();
  profile.name = "board";
  profile.hardware.leaks_at_any_voltage = true;
  profile.hardware.radio.physical = true;
  profile.cell = "am-1522";
  profile.charger = "aem10941";
  profile.store = "bestcap-22mf";
  profile.refuses_past_ratings = true;
  return profile;
}

}  // namespace

const std::vector<Profile>& profiles() {
  static const std::vector<Profile> table = {
      {.name = "paper"}, prototype_profile(), silicon_profile(), board_profile()};
  return table;
}

}  // namespace magpie::manifest
