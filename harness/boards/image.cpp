#include "board/image.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "board/intel_hex.h"
#include "stm32wl33/memory_map.h"
#include "text/line_reader.h"
#include "text/strings.h"

namespace magpie::board {
namespace {

using stm32wl33::kFlashStart;
using stm32wl33::Provisioning;

constexpr std::size_t kRecordOffset = stm32wl33::kProvisioningStart - kFlashStart;
constexpr std::size_t kMostFlashBytes = stm32wl33::kRecordsStart - kFlashStart;
/// Room for an ELF file with debugging information.
constexpr std::size_t kMostFileBytes = std::size_t{16} << 20U;

[[noreturn]] void refuse_image(const std::string& name) {
  throw text::InputError({name}, "this is not a Magpie image",
                         "use one of the files that ./dev firmware writes");
}

std::string read_bytes(const std::filesystem::path& file) {
  text::require_readable(file);
  if (!std::filesystem::is_regular_file(file) || std::filesystem::file_size(file) > kMostFileBytes) {
    refuse_image(file.string());
  }
  std::string bytes(std::filesystem::file_size(file), '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw text::InputError({file.string()}, "this file cannot be read");
  }
  return bytes;
}

bool holds_record(std::string_view flash) {
  return flash.size() >= kRecordOffset + sizeof(Provisioning) &&
         flash.substr(kRecordOffset).starts_with({Provisioning::kMagic.data(), Provisioning::kMagic.size()});
}

/// In any encoding, a byte-order mark and blank lines are all that can come before the first record.
bool starts_like_hex(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::size_t first = bytes.find_first_not_of("\xEF\xBB\xBF\xFF\xFE\0 \t\r\n"sv);
  return first != std::string_view::npos && bytes[first] == ':';
}

}  // namespace

Image::Image(const std::filesystem::path& file) : name_(file.string()), file_bytes_(read_bytes(file)) {
  if (Elf::starts_like_one(file_bytes_)) {
    elf_.emplace(file_bytes_, name_);
    load_segments();
  } else if (!holds_record(file_bytes_) && starts_like_hex(file_bytes_)) {
    flash_ = from_intel_hex(text::decode_text(file_bytes_, name_, kMostFileBytes), name_);
  } else {
    flash_.assign(file_bytes_.begin(), file_bytes_.end());
  }
  if (flash_.size() > kMostFlashBytes ||
      !holds_record({reinterpret_cast<const char*>(flash_.data()), flash_.size()})) {
    refuse_image(name_);
  }
  if (const unsigned version = provisioning().version; version != Provisioning::kVersion) {
    throw text::InputError({name_}, fmt::format("its provisioning record has format {}", version),
                           "use the magpie that was built with it");
  }
}

void Image::load_segments() {
  for (const Elf::Segment& segment : elf().segments) {
    const std::size_t offset = segment.load_address - kFlashStart;
    if (offset + segment.size > kMostFlashBytes) refuse_image(name_);
    flash_.resize(std::max(flash_.size(), offset + segment.size), 0xFF);
    std::memcpy(&flash_[offset], &file_bytes_[segment.file_offset], segment.size);
  }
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
    std::memcpy(&bytes[segment.file_offset], &flash_[segment.load_address - kFlashStart], segment.size);
  }
  return bytes;
}

}  // namespace magpie::board
