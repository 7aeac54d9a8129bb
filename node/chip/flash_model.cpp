#include "chip/flash_model.h"

#include <algorithm>
#include <cstring>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {

FlashModel::FlashModel(Bus& bus, Cortex& cortex) : bus_(bus), cortex_(cortex), busy_(bus) {
  bus.ones_clear(FLASH_CTRL::IRQRAW::kRegister);
  bus.on_reset("FLASH_CTRL", [this] { busy_.cancel(); });
  bus.on_write(FLASH_CTRL::COMMAND::kRegister, [this] { execute(); });
}

void FlashModel::execute() {
  require(!busy_.running(), "a flash command must end before the next");
  const std::uint32_t address = kFlashStart + bus_.get(FLASH_CTRL::ADDRESS::kRegister) * 4;
  require(address >= kRecordsStart, "only the flash record's pages may be written");
  const std::uint32_t command = bus_.get(FLASH_CTRL::COMMAND::COMMAND);
  require(command == 0x11 || command == 0x33, "only page erase and word write are modelled");

  const bool erase = command == 0x11;
  const std::uint32_t size = erase ? core::kFlashPageBytes : core::kFlashWordBytes;
  const std::span<std::uint8_t> cells = cortex_.memory(address / size * size, size);
  require(erase || std::ranges::count(cells, 0xFF) == size,
          "a flash word must be erased before it is written");
  bus_.put(FLASH_CTRL::IRQRAW::CMDSTART_RIS, 1);
  busy_.start(std::chrono::microseconds{erase ? 40'000 : 40}, [this, erase, cells] {
    const std::uint32_t word = bus_.get(FLASH_CTRL::DATA0::DATA0);
    if (erase) {
      std::ranges::fill(cells, 0xFF);
    } else {
      std::memcpy(cells.data(), &word, cells.size());
    }
    ++(erase ? pages_erased : words_programmed);
    bus_.put(FLASH_CTRL::IRQRAW::CMDDONE_RIS, 1);
  });
}

}  // namespace magpie::chip
