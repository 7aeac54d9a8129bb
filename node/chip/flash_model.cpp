#include "chip/flash_model.h"

#include <algorithm>
#include <cstring>

namespace magpie::chip {
namespace {

enum FlashCommand : std::uint8_t { erase_page = 0x11, write_word = 0x33, write_burst = 0xCC };

}  // namespace

FlashModel::FlashModel(Bus& bus, Cortex& cortex)
    : bus_(&bus), cortex_(&cortex), busy_(bus, [this] { finish(); }) {
  bus.ones_clear(FLASH_CTRL::IRQRAW::kRegister);
  bus.on_write(FLASH_CTRL::IRQMASK::kRegister, [] {});
  bus.derive(FLASH_CTRL::IRQSTAT::kRegister,
             [this] { bus_->put(FLASH_CTRL::IRQSTAT::kRegister, requests()); });
  bus.on_write(FLASH_CTRL::IRQSTAT::kRegister, [this] {
    const Register raw = FLASH_CTRL::IRQRAW::kRegister;
    bus_->put(raw, bus_->get(raw) & ~bus_->get(FLASH_CTRL::IRQSTAT::kRegister));
  });
  bus.derive(FLASH_CTRL::SIZE::kRegister, [this] { bus_->put(FLASH_CTRL::SIZE::RAM_SIZE, 1); });
  bus.on_write(FLASH_CTRL::COMMAND::kRegister, [this] { execute(); });
  bus.on_reset("FLASH_CTRL", [this] {
    if (busy()) apply();
    busy_.cancel();
  });
}

void FlashModel::execute() {
  if (busy()) {
    bus_->put(FLASH_CTRL::IRQRAW::CMDBUSYERR_RIS, 1);
    return;
  }
  const std::uint32_t command = bus_->get(FLASH_CTRL::COMMAND::COMMAND);
  require(command == erase_page || command == write_word || command == write_burst,
          "FLASH_CTRL COMMAND has a command that is not modelled: only page erase and writes are");
  const std::uint32_t words = command == write_burst ? 4 : 1;
  size_ = command == erase_page ? core::kFlashPageBytes : words * core::kFlashWordBytes;
  address_ = kFlashStart + bus_->get(FLASH_CTRL::ADDRESS::kRegister) * 4 % kChipFlashBytes / size_ * size_;
  require(!bus_->port_only || address_ - kRecordsStart < core::kFlashBytes,
          "only the flash record's pages may be written");
  if (is_protected((address_ - kFlashStart) / core::kFlashPageBytes)) {
    // Assumed: ST's driver looks for the error only once the command is done.
    bus_->put(FLASH_CTRL::IRQRAW::ILLCMD_RIS, 1);
    bus_->put(FLASH_CTRL::IRQRAW::CMDDONE_RIS, 1);
    return;
  }
  for (std::size_t word = 0; word < words; ++word) {
    const std::uint32_t value =
        bus_->get(Register{FLASH_CTRL::DATA0::kRegister.address + 4 * static_cast<std::uint32_t>(word)});
    std::memcpy(&data_[4 * word], &value, 4);
  }
  start_ = bus_->now();
  length_ = std::max(Nanos{1}, command == erase_page ? erase_time : word_time * words);
  bus_->put(FLASH_CTRL::IRQRAW::CMDSTART_RIS, 1);
  bus_->notices.emplace_back(notice::WriteBegan{length_});
  busy_.start(length_);
}

bool FlashModel::is_protected(std::uint32_t page) const {
  namespace segment = FLASH_CTRL::PAGEPROT0;
  const auto covers = [page](std::uint32_t bits) {
    return page - segment::SEGOFFSET0.of(bits) < segment::SEGSIZE0.of(bits);
  };
  const std::uint32_t first = bus_->get(segment::kRegister), second = bus_->get(segment::kRegister + 1);
  return covers(first) || covers(first >> 16U) || covers(second) || covers(second >> 16U);
}

void FlashModel::finish() {
  apply();
  bus_->put(FLASH_CTRL::IRQRAW::CMDDONE_RIS, 1);
}

void FlashModel::apply() {
  using Kind = core::StorageCommand::Kind;
  const std::span<std::uint8_t> cells = cortex_->memory(address_, size_);
  const auto done = static_cast<std::size_t>((bus_->now() - start_) * size_ / length_);
  std::uint32_t& wear = erases[(address_ - kFlashStart) / core::kFlashPageBytes];
  notice::Stored stored{.kind = Kind::program_flash, .place = address_, .torn = done < size_};
  if (size_ == core::kFlashPageBytes) {
    stored.kind = Kind::erase_flash;
    stored.bytes.assign(done, 0xFF);
    ++wear;
    ++pages_erased;
  } else if (wear <= endurance && std::ranges::count(cells, 0xFF) == size_) {
    stored.bytes.assign(data_.begin(), data_.begin() + static_cast<std::ptrdiff_t>(done));
    words_programmed += static_cast<int>(done / core::kFlashWordBytes);
  }
  std::ranges::copy(stored.bytes, cells.begin());
  bus_->notices.emplace_back(std::move(stored));
}

}  // namespace magpie::chip
