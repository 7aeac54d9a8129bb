#include "manifest/part_limits.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/part_keys.h"

namespace magpie::manifest {
namespace {

using text::Dimension;
using text::Value;

constexpr Volts kLeastSupply{1.7};
constexpr Volts kMostSupply{3.6};
constexpr double kMostDbm = 20;
/// The level that the profile's `tx_power` pays for.
constexpr double kProfileDbm = 14;
/// Below this a nanosecond of a radio's load would leap over whole bands of the store.
constexpr Farads kLeastRealStore{1e-6};

class ChipLimits {
 public:
  ChipLimits(const Profile& profile, Manifest& manifest) : profile_(profile), manifest_(manifest) {}

  void check(const Value& map) {
    for (const Value& entry : map.children) {
      if (map.key == "hardware") check_supply(entry);
      if ((map.key == "path_loss" || map.key == "radio") && entry.key == "tx_power") check_level(entry);
      if (entry.key != "settings" && entry.key != "parts" && entry.key != "expect") check(entry);
    }
  }

 private:
  void complain(const Value& value, const std::string& cause, const std::string& remedy, bool impossible) {
    if (impossible && profile_.refuses_past_ratings) value.fail(cause, remedy);
    if (std::ranges::find(said_, cause) != said_.end()) return;
    said_.push_back(cause);
    manifest_.warnings.push_back(
        text::located(value.where, fmt::format("{}: {}; {}", value.path, cause, remedy)));
  }

  void check_supply(const Value& entry) {
    if (entry.key != "v_max" && entry.key != "v_off") return;
    const Volts level{text::parse_quantity(entry.string(), Dimension::voltage).to_double()};
    if (level >= kLeastSupply && level <= kMostSupply) return;
    complain(entry, fmt::format("the chip runs from 1.7 V to 3.6 V, and cannot take {:g} V", level.value),
             "keep v_off and v_max within that", true);
  }

  void check_level(const Value& entry) {
    const double dbm = text::parse_quantity(entry.string(), Dimension::level).to_double();
    if (dbm > kMostDbm) {
      complain(entry, fmt::format("the chip sends at most +20 dBm, and cannot send {:+g} dBm", dbm),
               "lower it", true);
      return;
    }
    const bool paid_for = std::ranges::any_of(manifest_.devices, [&](const Device& device) {
      return device.hardware.tx_power > profile_.hardware.tx_power;
    });
    if (dbm <= kProfileDbm || paid_for || profile_.hardware.radio.physical) return;
    complain(entry, fmt::format("the chip sends {:+g} dBm here, and draws only what +14 dBm costs", dbm),
             "raise hardware.tx_power, to about 240mW for +20 dBm", false);
  }

  const Profile& profile_;
  Manifest& manifest_;
  std::vector<std::string> said_;
};

void check_store(const Device& device, const Manifest& manifest, const Value& where) {
  const node::Hardware& hardware = device.hardware;
  const auto refuse = [&](const std::string& cause, std::string remedy) {
    throw text::InputError(where.where, fmt::format("device {}: {}", device.config.id.value, cause),
                           std::move(remedy));
  };
  const bool is_real =
      hardware.leaks_at_any_voltage || hardware.esr > Ohms{} || node::has_generator(device.harvest);
  if (is_real && hardware.capacitance < kLeastRealStore)
    refuse("a store with a resistance, a cell or a current must have 1 uF or more", "raise capacitance");
  const Fitting::Store& store = device.fitting.store;
  if (store.part.empty()) return;
  const std::optional<Volts> rating =
      read_store(manifest.parts.at({catalogue::Kind::store, store.part}), store).rating;
  if (!rating || hardware.v_max <= *rating) return;
  refuse(fmt::format("the store {} is rated for {:g} V, and v_max is {:g} V", store.part, rating->value,
                     hardware.v_max.value),
         "lower v_max, or wire more in series");
}

}  // namespace

void check_chip_limits(const Profile& profile, const Value& root, Manifest& manifest) {
  if (profile.is_the_chip) ChipLimits(profile, manifest).check(root);
}

void check_store_limits(const Value& root, const Manifest& manifest) {
  const Value* hardware = root.find("hardware");
  for (const Device& device : manifest.devices)
    check_store(device, manifest, hardware == nullptr ? root : *hardware);
}

}  // namespace magpie::manifest
