// What a reading's value says about it.
#pragma once

#include <cstdint>

#include "manifest/manifest.h"

namespace magpie::checker {

enum class Values : std::uint8_t {
  random,    ///< It is what the sensor read, and nearly tells the reading from all others.
  recorded,  ///< It is what the sensor read, and other readings have it too.
  computed,  ///< Nothing.
};

inline Values values_of(const manifest::Manifest& manifest, const manifest::Device& device) {
  if (manifest.computed_values) return Values::computed;
  return device.signal.values.steps ? Values::recorded : Values::random;
}

}  // namespace magpie::checker
