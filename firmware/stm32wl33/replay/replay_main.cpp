// Stands in for the board port in a replay image, around the very objects that the board's image links.
//
// It stops at a WFI three times for each event: to be given it, just before the core's work, and just after.
#include "core/assert.h"
#include "stm32wl33/memory_map.h"
#include "stm32wl33/mmio.h"
#include "stm32wl33/replay/mailbox.h"
#include "stm32wl33/role.h"
#include "stm32wl33/startup.h"

namespace magpie::stm32wl33 {

extern "C" {
[[gnu::section(".noinit")]] alignas(Mailbox) std::array<std::uint8_t, sizeof(Mailbox)> magpie_mailbox;
}

namespace {

core::Event unflatten(const Mailbox& mailbox) {
  const FlatEvent& flat = mailbox.event;
  core::Event event{.kind = flat.kind,
                    .now = flat.now,
                    .stamp = flat.stamp,
                    .voltage = flat.voltage,
                    .frame = flat.frame,
                    .sensor = flat.sensor,
                    .clock_failed = flat.clock_failed,
                    .flash_failed = flat.flash_failed,
                    .level = flat.level,
                    .long_packet = {flat.long_packet.data(), flat.long_size},
                    .entropy = flat.entropy,
                    .sensor_alarm = flat.sensor_alarm,
                    .further = flat.further};
  if (flat.kind == core::EventKind::boot) {
    event.backup = mailbox.backup;
    event.flash = {at_address<const std::uint8_t>(kRecordsStart), core::kFlashBytes};
  }
  return event;
}

}  // namespace

void start_image() {
  initialise_ram();
  Mailbox& mailbox = *at_address<Mailbox>(address_of(&magpie_mailbox));
  // The host resets the processor before each boot.
  core::Firmware* firmware = nullptr;
  for (;;) {
    wait_for_interrupt();
    const core::Event event = unflatten(mailbox);

    wait_for_interrupt();
    if (firmware == nullptr) firmware = &construct_firmware(mailbox.config);
    core::Commands commands;
    firmware->handle(event, commands);
    wait_for_interrupt();

    std::uint32_t words = 0;
    flatten_outputs(commands, firmware->status(), [&](const char* /*name*/, std::uint32_t word) {
      if (words < mailbox.output.size()) mailbox.output[words++] = word;
    });
    mailbox.output_words = words;
  }
}

void on_processor_fault() {
  for (;;) wait_for_interrupt();
}

}  // namespace magpie::stm32wl33

void magpie::core::assertion_failed(const char* /*file*/, int /*line*/) { stm32wl33::on_processor_fault(); }
