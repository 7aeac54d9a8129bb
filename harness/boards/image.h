// A firmware image, in any of the three forms that programmers take.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "board/elf.h"
#include "stm32wl33/provisioning.h"

namespace magpie::board {

/// Anything wrong with a file throws text::InputError.
class Image {
 public:
  /// ELF, Intel HEX or raw binary, told apart by content.
  explicit Image(const std::filesystem::path& file);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// From the start of the chip's flash.
  [[nodiscard]] std::span<const std::uint8_t> flash() const { return flash_; }
  /// Only an image read from an ELF file has it.
  [[nodiscard]] const Elf& elf() const;

  [[nodiscard]] stm32wl33::Provisioning provisioning() const;
  /// Also brings its checksum up to date.
  void set_provisioning(stm32wl33::Provisioning record);

  /// The contents of a file of this name: its extension chooses .elf, .hex or .bin.
  [[nodiscard]] std::string contents_for(const std::filesystem::path& file) const;

 private:
  void load_segments();

  std::string name_;
  std::string file_bytes_;
  std::optional<Elf> elf_;
  std::vector<std::uint8_t> flash_;
};

}  // namespace magpie::board
