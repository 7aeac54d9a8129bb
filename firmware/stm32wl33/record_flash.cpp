#include "stm32wl33/record_flash.h"

#include <algorithm>
#include <cstring>

#include "stm32wl33/diagnostics.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/stopwatch.h"

namespace magpie::stm32wl33::record_flash {
namespace {

constexpr std::uint32_t kProgramWord = 0x33;
constexpr std::uint32_t kErasePage = 0x11;
constexpr std::uint32_t kWordLimitUs = 1000;
constexpr std::uint32_t kEraseLimitUs = 100'000;

bool execute(std::uint32_t command, std::uint32_t offset, std::uint32_t limit_us) {
  namespace flags = FLASH_CTRL::IRQRAW;
  constexpr std::uint32_t kErrors = flags::CMDBUSYERR_RIS(1) | flags::ILLCMD_RIS(1);
  constexpr std::uint32_t kWordBytes = core::kFlashWordBytes;

  // Whatever it is asked, the port never writes over its own code.
  bool done = offset < core::kFlashBytes;
  if (done) {
    write(flags::kRegister, flags::CMDDONE_RIS(1) | flags::CMDSTART_RIS(1) | kErrors);
    write(FLASH_CTRL::ADDRESS::kRegister, (kRecordsStart - kFlashStart + offset) / kWordBytes);
    write(FLASH_CTRL::COMMAND::kRegister, command);
    done = wait_for(flags::CMDDONE_RIS, limit_us) && (read(flags::kRegister) & kErrors) == 0;
  }
  return done;
}

std::uint32_t stored_word(std::uint32_t offset) { return read(Register{kRecordsStart + offset}); }

bool counted(bool sound) {
  if (!sound) ++magpie_diagnostics.flash_failures;
  return sound;
}

}  // namespace

std::span<const std::uint8_t> contents() {
  return {at_address<const std::uint8_t>(kRecordsStart), core::kFlashBytes};
}

bool program(std::uint32_t offset, std::span<const std::uint8_t> bytes) {
  bool sound = offset % core::kFlashWordBytes == 0;
  for (std::uint32_t done = 0; sound && done < bytes.size(); done += core::kFlashWordBytes) {
    std::uint32_t word = UINT32_MAX;
    std::memcpy(&word, &bytes[done], std::min<std::size_t>(sizeof(word), bytes.size() - done));
    write(FLASH_CTRL::DATA0::kRegister, word);
    sound = execute(kProgramWord, offset + done, kWordLimitUs) && stored_word(offset + done) == word;
  }
  return counted(sound);
}

bool erase_page(std::uint32_t offset) {
  const auto page = static_cast<std::uint32_t>(offset - offset % core::kFlashPageBytes);
  bool sound = execute(kErasePage, offset, kEraseLimitUs);
  for (std::uint32_t at = 0; sound && at < core::kFlashPageBytes; at += core::kFlashWordBytes)
    sound = stored_word(page + at) == UINT32_MAX;
  return counted(sound);
}

}  // namespace magpie::stm32wl33::record_flash
