#include "chip/radio_buffers.h"

#include <fmt/core.h>

#include "stm32wl33/memory_map.h"

namespace magpie::chip {

RadioBuffers::RadioBuffers(Bus& bus, Cortex& cortex, bool sending)
    : bus_(bus),
      cortex_(cortex),
      sending_(sending),
      size_(bus.get(STATIC::DATABUFFER_SIZE::DATABUFFER_SIZE)),
      threshold_(bus.get(sending ? DYNAMIC_REG::DATABUFFER_THR::TX_ALMOST_EMPTY_THR
                                 : DYNAMIC_REG::DATABUFFER_THR::RX_ALMOST_FULL_THR)) {
  require(size_ > 0, "STATIC DATABUFFER_SIZE must not be zero");
}

std::uint8_t& RadioBuffers::operator[](std::size_t index) const {
  const bool second = index / size_ % 2 != 0;
  const std::uint32_t address =
      bus_.get(second ? STATIC::DATABUFFER1_PTR::kRegister : STATIC::DATABUFFER0_PTR::kRegister);
  if (address < kRamStart || address % 4 != 0) {
    throw Violation(
        fmt::format("STATIC {} must point at a word of RAM, but it is {:#x}{}",
                    second ? "DATABUFFER_SIZE is less than the frame, so DATABUFFER1_PTR" : "DATABUFFER0_PTR",
                    address, address % 4 != 0 ? ", which is no multiple of 4" : ""));
  }
  return cortex_.memory(address + static_cast<std::uint32_t>(index % size_), 1).front();
}

std::size_t RadioBuffers::next_mark(std::size_t done) const {
  const std::size_t within = done % size_;
  return done - within + (threshold_ > within && threshold_ < size_ ? threshold_ : size_);
}

std::uint32_t RadioBuffers::note_use(std::size_t done) {
  namespace info = STATUS::DATABUFFER_INFO;
  namespace flags = STATUS::RFSEQ_IRQ_STATUS;
  const auto used = static_cast<std::uint32_t>(done / size_);
  bus_.put(info::kRegister, info::CURRENT_DATABUFFER_COUNT(static_cast<std::uint32_t>(done % size_)) |
                                info::NB_DATABUFFER_USED(used) | info::CURRENT_DATABUFFER(used % 2));
  if (done == 0) return 0;
  const std::size_t within = (done - 1) % size_ + 1;
  const Field almost = sending_ ? flags::TX_ALMOST_EMPTY_0_F : flags::RX_ALMOST_FULL_0_F;
  // Each flag of the second buffer lies above that of the first.
  return ((within == size_ ? flags::DATABUFFER0_USED_F(1) : 0) | (within == threshold_ ? almost(1) : 0))
         << (done - 1) / size_ % 2;
}

}  // namespace magpie::chip
