// The flash controller.
#pragma once

#include <array>

#include "chip/bus.h"
#include "chip/cortex.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {

class FlashModel {
 public:
  FlashModel(Bus& bus, Cortex& cortex);

  [[nodiscard]] bool busy() const { return busy_.running(); }
  /// The end of a command that was given just now, or else now.
  [[nodiscard]] Nanos stall_until() const {
    return busy() && start_ == bus_->now() ? busy_.due() : bus_->now();
  }
  [[nodiscard]] bool interrupt_asserted() const { return requests() != 0; }

  Nanos word_time = std::chrono::microseconds{40}, erase_time = std::chrono::milliseconds{40};
  /// Erases of a page. Past it, a write leaves its word as it was, and no flag says so.
  std::uint32_t endurance = 10'000;

  int words_programmed = 0;
  int pages_erased = 0;
  std::array<std::uint32_t, kChipFlashBytes / core::kFlashPageBytes> erases{};

  void archive(auto& archive) {
    archive(words_programmed, pages_erased, erases, address_, size_, data_, start_, length_);
  }

 private:
  void execute();
  void finish();
  [[nodiscard]] bool is_protected(std::uint32_t page) const;
  /// Changes as many bytes as there was time for.
  void apply();
  [[nodiscard]] std::uint32_t requests() const {
    return bus_->get(FLASH_CTRL::IRQRAW::kRegister) & ~bus_->get(FLASH_CTRL::IRQMASK::kRegister);
  }

  Bus* bus_;
  Cortex* cortex_;
  Timer busy_;
  // The command that is running.
  std::uint32_t address_ = 0, size_ = 0;
  std::array<std::uint8_t, 16> data_{};
  Nanos start_{}, length_{};
};

}  // namespace magpie::chip
