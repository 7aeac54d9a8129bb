#include "chip/crc_model.h"

#include <algorithm>
#include <array>
#include <bit>

namespace magpie::chip {
namespace {

/// Reverses each group of `unit` bits among the lowest `bits`.
std::uint32_t reversed(std::uint32_t value, unsigned bits, unsigned unit) {
  std::uint32_t result = 0;
  for (unsigned bit = 0; bit < bits; ++bit)
    result |= (value >> bit & 1U) << (bit / unit * unit + unit - 1 - bit % unit);
  return result;
}

}  // namespace

CrcModel::CrcModel(Bus& bus) : bus_(&bus) {
  bus.gate("CRC", RCC::AHBENR::CRCEN);
  bus.on_reset_if_used("CRC", [this] { remainder_ = UINT32_MAX; });
  bus.on_write(CRC::DR::kRegister, [this] { take_data(); });
  bus.on_write(CRC::INIT::kRegister, [this] {
    remainder_ = bus_->get(CRC::INIT::kRegister);
    publish();
  });
  bus.on_write(CRC::CR::kRegister, [this] {
    if (bus_->is_set(CRC::CR::RESET)) remainder_ = bus_->get(CRC::INIT::kRegister);
    bus_->put(CRC::CR::RESET, 0);
    publish();
  });
}

unsigned CrcModel::width() const { return std::array{32U, 16U, 8U, 7U}[bus_->get(CRC::CR::POLYSIZE)]; }

void CrcModel::take_data() {
  // It takes as many bits as were written.
  const std::uint32_t lanes = bus_->lanes();
  const auto bits = static_cast<unsigned>(std::popcount(lanes));
  std::uint32_t data = (bus_->get(CRC::DR::kRegister) & lanes) >> std::countr_zero(lanes);
  if (const std::uint32_t choice = bus_->get(CRC::CR::REV_IN))
    data = reversed(data, bits, std::min(4U << choice, bits));
  const unsigned top = width() - 1;
  const std::uint32_t polynomial = bus_->get(CRC::POL::kRegister);
  for (unsigned bit = bits; bit-- > 0;)
    remainder_ = remainder_ << 1U ^ (((remainder_ >> top ^ data >> bit) & 1U) != 0 ? polynomial : 0);
  publish();
}

void CrcModel::publish() {
  const std::uint32_t result = remainder_ & UINT32_MAX >> (32 - width());
  bus_->put(CRC::DR::kRegister, bus_->is_set(CRC::CR::REV_OUT) ? reversed(result, width(), width()) : result);
}

}  // namespace magpie::chip
