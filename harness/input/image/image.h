// A firmware image, in any of the three forms that programmers take.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "image/elf.h"
#include "stm32wl33/provisioning.h"
#include "text/input_error.h"

namespace magpie::board {

/// Anything wrong with a file throws text::InputError.
class Image {
 public:
  /// One of Magpie's: ELF, Intel HEX or raw binary, told apart by content.
  explicit Image(const std::filesystem::path& file);
  /// Anyone's, so long as the chip could start it.
  static Image of_any_firmware(const std::filesystem::path& file);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// From the start of the chip's flash.
  [[nodiscard]] std::span<const std::uint8_t> flash() const { return flash_; }
  [[nodiscard]] const std::vector<std::uint8_t>& flash_bytes() const { return flash_; }
  /// Only an image read from an ELF file has it.
  [[nodiscard]] const Elf& elf() const;
  /// Empty unless it was read from an ELF file with symbols.
  [[nodiscard]] std::span<const Elf::Function> functions() const;
  /// The name of the function that holds this address. Empty unless an ELF file's symbols give it.
  [[nodiscard]] std::string function_at(std::uint32_t address) const;

  [[nodiscard]] bool has_provisioning() const;
  [[nodiscard]] stm32wl33::Provisioning provisioning() const;
  /// Also brings its checksum up to date.
  void set_provisioning(stm32wl33::Provisioning record);
  /// Within `flash()`.
  void overwrite(std::size_t offset, std::span<const std::byte> bytes);

  /// The contents of a file of this name: its extension chooses .elf, .hex or .bin.
  [[nodiscard]] std::string contents_for(const std::filesystem::path& file) const;

 private:
  Image(const std::filesystem::path& file, bool any_firmware);
  void check_record() const;
  void check_vectors() const;

  std::string name_;
  std::string file_bytes_;
  std::optional<Elf> elf_;
  std::vector<std::uint8_t> flash_;
};

/// Puts these settings in a record, but not their ID and N. Throws text::InputError if the record's image
/// has no way to follow them.
void put_settings(stm32wl33::Provisioning& record, const core::Config& config, const text::Location& where);

}  // namespace magpie::board
