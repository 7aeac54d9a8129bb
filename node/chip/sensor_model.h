// Sensors on I2C or SPI, each a map of registers. A transfer's first byte names one, and the rest go on from
// there.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "chip/wiring.h"

namespace magpie::chip {

class SensorModel {
 public:
  explicit SensorModel(Sensor place = {}) : place_(place) {}

  [[nodiscard]] const Sensor& place() const { return place_; }
  void set(std::uint8_t first, std::span<const std::uint8_t> bytes);

  void start_transfer() { pointer_expected_ = true; }
  void write(std::uint8_t byte);
  std::uint8_t read() { return registers_[pointer_++]; }
  /// On SPI, where the first byte's top bit asks for a read.
  std::uint8_t exchange(std::uint8_t byte);

  void archive(auto& archive) { archive(place_, registers_, pointer_, pointer_expected_, reading_); }

 private:
  Sensor place_;
  std::array<std::uint8_t, 256> registers_{};
  std::uint8_t pointer_ = 0;
  bool pointer_expected_ = true, reading_ = false;
};

using SensorModels = std::vector<SensorModel>;

}  // namespace magpie::chip
