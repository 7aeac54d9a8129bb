#include "chip/dma_model.h"

#include <algorithm>
#include <cstring>

namespace magpie::chip {
namespace {

namespace dma_control = DMA::CCR1;

/// The registers of channel 1 stand for those of each.
Register of_channel(Register reg, unsigned channel) { return reg + std::size_t{5} * channel; }

bool is_peripheral(std::uint32_t address) { return address >> 28U == 4; }

}  // namespace

DmaModel::DmaModel(Bus& bus, Cortex& cortex, const OscillatorModel& oscillators)
    : bus_(&bus), cortex_(&cortex), oscillators_(&oscillators), transfer_(bus, [this] {
        if (const auto channel = most_urgent()) transfer(*channel);
        publish();
      }) {
  for (const char* block : {"DMA", "DMAMUX"}) bus.gate(block, RCC::AHBENR::DMAEN);
  bus.on_request = [this] {
    if (enabled_ != 0) publish();
  };
  bus.watch(RCC::AHBENR::kRegister, RCC::AHBENR::DMAEN(1), [this] { publish(); });
  bus.on_reset_if_used("DMA", [this] { publish(); });
  bus.on_write(DMA::IFCR::kRegister, [this] {
    // A channel's first flag stands for all three of its others.
    constexpr std::uint32_t kFirstFlags = 0x11111111;
    const std::uint32_t cleared = bus_->get(DMA::IFCR::kRegister);
    const std::uint32_t flags =
        bus_->get(DMA::ISR::kRegister) & ~(cleared | (cleared & kFirstFlags) * 0xF | kFirstFlags);
    bus_->put(DMA::ISR::kRegister, flags | ((flags >> 1U | flags >> 2U | flags >> 3U) & kFirstFlags));
    bus_->put(DMA::IFCR::kRegister, 0);
    publish();
  });
  for (unsigned channel = 0; channel < kChannels; ++channel) {
    const Register control = of_channel(dma_control::kRegister, channel);
    const Register count = of_channel(DMA::CNDTR1::kRegister, channel);
    bus.on_write(control, [=, this] {
      if (dma_control::EN.of(bus_->get(control) & ~bus_->previous()) != 0) {
        channels_[channel].total = bus_->get(count);
        rewind(channel);
      }
      publish();
    });
    bus.read_only(count, 0xFFFF0000);
    bus.on_write(count, [=, this] {
      if (dma_control::EN.of(bus_->get(control)) != 0) bus_->put(count, bus_->previous());
    });
    bus.watch(DMAMUX::C0CR::kRegister + channel, UINT32_MAX, [this] { publish(); });
  }
}

void DmaModel::rewind(unsigned channel) {
  Channel& own = channels_[channel];
  own.peripheral = bus_->get(of_channel(DMA::CPAR1::kRegister, channel));
  own.memory = bus_->get(of_channel(DMA::CMAR1::kRegister, channel));
  bus_->put(of_channel(DMA::CNDTR1::kRegister, channel), own.total);
}

Request DmaModel::request_of(unsigned channel) const {
  return static_cast<Request>(DMAMUX::C0CR::DMAREQ_ID.of(bus_->get(DMAMUX::C0CR::kRegister + channel)));
}

std::optional<unsigned> DmaModel::most_urgent() const {
  std::optional<unsigned> best;
  std::uint32_t best_priority = 0;
  for (unsigned channel = 0; enabled_ >> channel != 0; ++channel) {
    const std::uint32_t control = bus_->get(of_channel(dma_control::kRegister, channel));
    const bool asks = dma_control::MEM2MEM.of(control) != 0 || bus_->requested(request_of(channel));
    if ((enabled_ >> channel & 1U) == 0 || !asks || (best && dma_control::PL.of(control) <= best_priority))
      continue;
    best = channel;
    best_priority = dma_control::PL.of(control);
  }
  return best;
}

std::optional<std::uint32_t> DmaModel::load(std::uint32_t address, std::uint32_t size) {
  const std::uint32_t bits = UINT32_MAX >> (32 - 8 * size), shift = address % 4 * 8;
  if (is_peripheral(address)) return bus_->read(address & ~3U, bits << shift).value >> shift & bits;
  const std::span<const std::uint8_t> bytes = cortex_->view(address, size);
  if (bytes.empty()) return {};
  std::uint32_t value = 0;
  std::memcpy(&value, bytes.data(), size);
  return value;
}

bool DmaModel::store(std::uint32_t address, std::uint32_t size, std::uint32_t value) {
  const std::uint32_t shift = address % 4 * 8;
  if (is_peripheral(address)) {
    bus_->write(address & ~3U, value << shift, UINT32_MAX >> (32 - 8 * size) << shift);
    return true;
  }
  if (address - kRamStart >= kChipRamBytes) return false;
  std::memcpy(cortex_->memory(address, size).data(), &value, size);
  return true;
}

void DmaModel::transfer(unsigned channel) {
  const Register settings = of_channel(dma_control::kRegister, channel);
  const std::uint32_t control = bus_->get(settings);
  if (request_of(channel) >= Request::tim2_channel) bus_->set_request(request_of(channel), false);

  struct End {
    std::uint32_t address, size;
  };
  const auto take = [control](std::uint32_t& address, Field size_field, Field increments) {
    const std::uint32_t size = 1U << std::min(size_field.of(control), 2U);
    const End end{address & ~(size - 1), size};
    address += size * increments.of(control);
    return end;
  };
  Channel& own = channels_[channel];
  End from = take(own.peripheral, dma_control::PSIZE, dma_control::PINC);
  End to = take(own.memory, dma_control::MSIZE, dma_control::MINC);
  if (dma_control::DIR.of(control) != 0) std::swap(from, to);
  const std::optional<std::uint32_t> value = load(from.address, from.size);
  if (!value || !store(to.address, to.size, *value)) {
    flag(channel, DMA::ISR::TE1F1);
    bus_->put(settings, control & ~dma_control::EN(1));
    return;
  }

  const Register count = of_channel(DMA::CNDTR1::kRegister, channel);
  const std::uint32_t left = bus_->get(count) - 1;
  bus_->put(count, left);
  if (left == own.total / 2) flag(channel, DMA::ISR::HTIF1);
  if (left != 0) return;
  flag(channel, DMA::ISR::TCIF1);
  if (dma_control::CIRC.of(control) != 0) rewind(channel);
}

void DmaModel::flag(unsigned channel, Field of_first_channel) {
  const std::uint32_t flags = (of_first_channel(1) | DMA::ISR::GIF1(1)) << 4 * channel;
  bus_->put(DMA::ISR::kRegister, bus_->get(DMA::ISR::kRegister) | flags);
}

void DmaModel::publish() {
  // Each enable bit has its flag's place.
  constexpr std::uint32_t kSources = dma_control::TCIE(1) | dma_control::HTIE(1) | dma_control::TEIE(1);
  bool asserted = false;
  enabled_ = 0;
  for (unsigned channel = 0; channel < kChannels; ++channel) {
    const std::uint32_t control = bus_->get(of_channel(dma_control::kRegister, channel));
    asserted |= (bus_->get(DMA::ISR::kRegister) >> 4 * channel & control & kSources) != 0;
    if (bus_->get(of_channel(DMA::CNDTR1::kRegister, channel)) != 0)
      enabled_ |= dma_control::EN.of(control) << channel;
  }
  if (!bus_->is_set(RCC::AHBENR::DMAEN)) enabled_ = 0;
  bus_->set_line(Line::dma, asserted);
  bus_->set_active(Consumer::dma, enabled_ != 0);
  if (!most_urgent()) {
    transfer_.cancel();
  } else if (!transfer_.running()) {
    transfer_.start(cycles_time(kCyclesPerTransfer, oscillators_->clock_mhz()));
  }
}

}  // namespace magpie::chip
