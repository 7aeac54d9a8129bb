#include "models/charger.h"

#include <algorithm>
#include <cmath>

namespace magpie::node {
namespace {

Intake passing(Power gathered, double share) {
  return {gathered, {static_cast<std::int64_t>(static_cast<double>(gathered.nanowatts) * share)}};
}

Intake boosted(const Charger& charger, const Generator& generator, Volts output) {
  // A boost converter cannot hold its input above its output.
  const Volts input{std::min(charger.tracking * generator.open_circuit().value, output.value)};
  const Power gathered = power_of(input, generator.current_at(input));
  if (input < charger.least_input || gathered == Power{}) return {};
  const double efficiency = charger.efficiency - charger.voltage_loss.value / input.value -
                            charger.fixed_loss.watts() / gathered.watts();
  return efficiency > 0 ? passing(gathered, efficiency) : Intake{};
}

Intake cold_started(const Charger& charger, const Generator& generator, Volts store) {
  const Power clamped = power_of(charger.cold_clamp, generator.current_at(charger.cold_clamp));
  if (generator.open_circuit() < charger.cold_voltage || clamped < charger.cold_power) return {};
  if (!charger.starts_apart) return passing(clamped, charger.cold_efficiency);
  // The charge leaves the converter at `cold_exit`, and falls to the store's voltage.
  const Intake apart = boosted(charger, generator, charger.cold_exit);
  return {apart.gathered, passing(apart.delivered, store.value / charger.cold_exit.value).delivered};
}

}  // namespace

Volts intake_settles_at(const Charger& charger, const Generator& generator) {
  const Volts tracked{charger.tracking * generator.open_circuit().value};
  const bool runs =
      charger.kind == Charger::Kind::boost && boosted(charger, generator, tracked).gathered > Power{};
  return runs ? std::max(tracked, charger.cold_exit) : Volts{HUGE_VAL};
}

Intake intake_of(const Charger& charger, const Generator& generator, Volts store) {
  if (charger.kind == Charger::Kind::diode) {
    const Volts across{store.value + charger.drop.value};
    const Amperes current = generator.current_at(across);
    return {power_of(across, current), power_of(store, current)};
  }
  if (store < charger.cold_exit) return cold_started(charger, generator, store);
  // The efficiency is a net figure, so the quiescent current counts only while the converter idles.
  const Intake running = boosted(charger, generator, store);
  return running.gathered > Power{} ? running : Intake{{}, Power{} - power_of(store, charger.quiescent)};
}

}  // namespace magpie::node
