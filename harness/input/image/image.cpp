#include "image/image.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>

#include "image/flash_bytes.h"
#include "image/intel_hex.h"
#include "stm32wl33/memory_map.h"
#include "text/line_reader.h"
#include "text/strings.h"

namespace magpie::board {
namespace {

using stm32wl33::kFlashStart;
using stm32wl33::Provisioning;

constexpr std::size_t kRecordOffset = stm32wl33::kProvisioningStart - kFlashStart;
constexpr std::size_t kVectors = 48;
/// Room for an ELF file with debugging information.
constexpr std::size_t kMostFileBytes = std::size_t{16} << 20U;

[[noreturn]] void refuse_image(const std::string& name) {
  throw text::InputError({name}, "this is not a Magpie image",
                         "use one of the files that ./dev firmware writes");
}

std::string read_bytes(const std::filesystem::path& file) {
  text::require_readable(file);
  if (!std::filesystem::is_regular_file(file))
    throw text::InputError({file.string()}, "this is no plain file");
  if (std::filesystem::file_size(file) > kMostFileBytes) {
    throw text::InputError({file.string()},
                           "it does not fit: no image for this chip takes over 16 MiB, even as ELF");
  }
  std::string bytes(std::filesystem::file_size(file), '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw text::InputError({file.string()}, "this file cannot be read");
  }
  return bytes;
}

std::span<const std::uint8_t> as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

bool holds_record(std::span<const std::uint8_t> flash) {
  return flash.size() >= kRecordOffset + sizeof(Provisioning) &&
         std::memcmp(&flash[kRecordOffset], Provisioning::kMagic.data(), Provisioning::kMagic.size()) == 0;
}

/// Some linker scripts give a section of RAM bytes in the file, which no programmer can use.
bool lies_in_ram(const Elf::Segment& segment) {
  return segment.load_address - stm32wl33::kRamStart < stm32wl33::kChipRamBytes;
}

/// In any encoding, a byte-order mark and blank lines are all that can come before the first record.
bool starts_like_hex(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::size_t first = bytes.find_first_not_of("\xEF\xBB\xBF\xFF\xFE\0 \t\r\n"sv);
  return first != std::string_view::npos && bytes[first] == ':';
}

}  // namespace

Image::Image(const std::filesystem::path& file) : Image(file, false) {}

Image Image::of_any_firmware(const std::filesystem::path& file) { return {file, true}; }

Image::Image(const std::filesystem::path& file, bool any_firmware)
    : name_(file.string()), file_bytes_(read_bytes(file)) {
  const std::span<const std::uint8_t> bytes = as_bytes(file_bytes_);
  if (Elf::starts_like_one(file_bytes_)) {
    for (const Elf::Segment& segment : elf_.emplace(file_bytes_, name_).segments) {
      if (!lies_in_ram(segment))
        place_in_flash(flash_, segment.load_address, bytes.subspan(segment.file_offset, segment.size),
                       {name_});
    }
  } else if (!holds_record(bytes) && starts_like_hex(file_bytes_)) {
    flash_ = from_intel_hex(text::decode_text(file_bytes_, name_, kMostFileBytes), name_);
  } else {
    place_in_flash(flash_, kFlashStart, bytes, {name_});
  }
  if (has_provisioning()) check_record();
  if (any_firmware) {
    check_vectors();
  } else if (!has_provisioning() || flash_.size() > stm32wl33::kFlashBudget) {
    refuse_image(name_);
  }
}

void Image::check_record() const {
  const Provisioning record = provisioning();
  if (record.version == 0 || record.version > Provisioning::kVersion) {
    throw text::InputError({name_},
                           fmt::format("its provisioning record has format {}", unsigned{record.version}),
                           "use the magpie that was built with it");
  }
  if (record.complete() && record.reserved > flash_.size()) {
    throw text::InputError(
        {name_}, fmt::format("it is cut short: {} of its {} bytes are here", flash_.size(), record.reserved));
  }
}

void Image::check_vectors() const {
  const auto refuse = [&](const std::string& cause) {
    throw text::InputError({name_}, cause, "give a whole .elf, .hex or .bin, linked for flash at 0x10040000");
  };
  std::array<std::uint32_t, kVectors> vectors{};
  if (flash_.size() < 8) refuse("it is empty or cut short: there is no vector table");
  std::memcpy(vectors.data(), flash_.data(), std::min(flash_.size(), sizeof(vectors)) / 4 * 4);
  const auto is_code = [](std::uint32_t vector) {
    return vector % 2 == 1 && vector - kFlashStart < stm32wl33::kChipFlashBytes;
  };
  if (vectors[0] - stm32wl33::kRamStart - 1 >= stm32wl33::kChipRamBytes)
    refuse(fmt::format("this is no image for the STM32WL33: its stack, at {:#x}, is not in the chip's RAM",
                       vectors[0]));
  if (!is_code(vectors[1]))
    refuse(fmt::format("this is no image for the STM32WL33: its entry, {:#x}, is no Thumb address in flash",
                       vectors[1]));
  // A short table is followed by code, which must not be taken for vectors.
  for (const std::uint32_t vector : std::span{vectors}.subspan(1)) {
    if (vector != 0 && !is_code(vector)) break;
    if (vector != 0 && vector - kFlashStart >= flash_.size())
      refuse(fmt::format("it is cut short: a handler at {:#x} lies past its end", vector - 1));
  }
}

bool Image::has_provisioning() const { return holds_record(flash_); }

std::span<const Elf::Function> Image::functions() const {
  return elf_ ? std::span{elf_->functions} : std::span<const Elf::Function>{};
}

std::string Image::function_at(std::uint32_t address) const {
  const std::span<const Elf::Function> all = functions();
  const auto later = std::ranges::upper_bound(all, address, {}, &Elf::Function::start);
  return later != all.begin() && address < std::prev(later)->end ? std::prev(later)->name : "";
}

const Elf& Image::elf() const {
  if (!elf_)
    throw text::InputError({name_}, "an ELF file cannot be made from this", "start from the .elf image");
  return *elf_;
}

Provisioning Image::provisioning() const {
  Provisioning record;
  std::memcpy(static_cast<void*>(&record), &flash_[kRecordOffset], sizeof(record));
  return record;
}

void Image::set_provisioning(Provisioning record) {
  record.crc = record.checksum();
  std::memcpy(&flash_[kRecordOffset], &record, sizeof(record));
}

void Image::overwrite(std::size_t offset, std::span<const std::byte> bytes) {
  std::memcpy(&flash_.at(offset), bytes.data(), bytes.size());
}

std::string Image::contents_for(const std::filesystem::path& file) const {
  const std::string extension = text::lower(file.extension().string());
  if (extension == ".bin") return {flash_.begin(), flash_.end()};
  if (extension == ".hex") return to_intel_hex(flash_);
  if (extension != ".elf") {
    throw text::InputError({file.string()}, "the name does not say which form to write",
                           "end it in .hex, .bin or .elf");
  }
  std::string bytes = file_bytes_;
  for (const Elf::Segment& segment : elf().segments) {
    if (lies_in_ram(segment)) continue;
    std::memcpy(&bytes[segment.file_offset], &flash_[segment.load_address - kFlashStart], segment.size);
  }
  return bytes;
}

void put_settings(Provisioning& record, const core::Config& config, const text::Location& where) {
  if (record.config_bytes() == 0) {
    throw text::InputError(where, "it was built from another version of the core, whose settings differ",
                           "build it again with ./dev firmware, or give only --id and --reporters");
  }
  // What an older image cannot be told must be at its default. The spending limits serve only extensions.
  core::Config asked = config;
  asked.spending = {};
  // Its padded packets are the same on the air as long ones of 32 bytes.
  asked.radio.long_packets = false;
  if (record.config_bytes() < stm32wl33::kBytesWithRadioSetup &&
      asked.radio.power_dbm != core::RadioSetup{}.power_dbm) {
    throw text::InputError(where, "it is from an earlier release, which sends only at +14 dBm",
                           "build it again with ./dev firmware");
  }
  if (asked.radio.power_dbm < core::kLeastPower.value || asked.radio.power_dbm > core::kMostPower.value)
    throw text::InputError(where, "the chip sends at -30 to +20 dBm", "keep tx_power within that");
  // One of release 0.2.0 goes on as it did under `all`, with neither relays nor a duty cycle of its own.
  if (record.config_bytes() < stm32wl33::kBytesWithRadioSetup) {
    asked.extensions.relays = false;
    asked.site = {.added = asked.site.added};
  }
  decltype(record.config) wanted{};
  decltype(record.config) understood{};
  stm32wl33::encode_config(asked, wanted);
  stm32wl33::encode_config(stm32wl33::decode_config(std::span{wanted}.first(record.config_bytes())),
                           understood);
  if (wanted != understood) {
    throw text::InputError(
        where, "it is from an earlier release, which lacks reporting.every or one of these extensions",
        "build it again with ./dev firmware");
  }
  record.config = {};
  stm32wl33::encode_config(config, std::span{record.config}.first(record.config_bytes()));
}

}  // namespace magpie::board
