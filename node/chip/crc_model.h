// The CRC unit. It is done before the processor's next instruction.
#pragma once

#include "chip/bus.h"

namespace magpie::chip {

class CrcModel {
 public:
  explicit CrcModel(Bus& bus);

  void archive(auto& archive) { archive(remainder_); }

 private:
  void take_data();
  void publish();
  [[nodiscard]] unsigned width() const;

  Bus* bus_;
  std::uint32_t remainder_ = UINT32_MAX;
};

}  // namespace magpie::chip
