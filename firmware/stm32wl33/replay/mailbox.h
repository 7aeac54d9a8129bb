// How the host hands events to a replay image, and gets back what the core did with them.
//
// Event and Commands hold pointers, whose size differs between the two, so both pass in flat forms.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "core/config.h"
#include "core/hash.h"
#include "core/port.h"

namespace magpie::stm32wl33 {

/// An Event without its storage, or the flicker that only Flync senses.
struct FlatEvent {
  core::LocalTime now, stamp;
  core::Millivolts voltage;
  std::uint16_t sensor = 0;
  core::Frame frame;
  core::EventKind kind = core::EventKind::boot;
  bool clock_failed = false;
  bool flash_failed = false;
  core::Dbm level = core::kNoLevel;
  std::uint8_t long_size = 0;
  std::array<std::uint8_t, core::kLongPacketBytes> long_packet{};
  std::uint32_t entropy = 0;
  bool sensor_alarm = false;
  core::FurtherValues further;
};

/// At the symbol `magpie_mailbox`. The flash that a boot sees is the image's own flash record.
struct Mailbox {
  core::Config config;
  FlatEvent event;
  std::array<std::uint8_t, core::kBackupBytes> backup{};
  std::uint32_t output_words = 0;
  std::array<std::uint32_t, 512> output{};
};

/// Everything that an event drew from the firmware, as calls of `put(name, word)`. Only the bytes sent and
/// stored, which come last, vary in number.
template <typename Put>
void flatten_outputs(const core::Commands& commands, const core::Status& status, Put put) {
  const auto put_time = [&](const char* name, core::Duration time) {
    put(name, static_cast<std::uint32_t>(time.us));
    put(name, static_cast<std::uint32_t>(time.us >> 32U));
  };
  const auto put_optional = [&](const char* name, const auto& field) {
    put(name, field ? std::uint32_t{field->value} : UINT32_MAX);
  };
  const auto put_bytes = [&](const char* name, std::span<const std::uint8_t> bytes, std::size_t room) {
    for (std::size_t first = 0; first < room; first += 4) {
      std::uint32_t word = 0;
      for (std::size_t at = first; at < std::min(first + 4, bytes.size()); ++at)
        word = word << 8U | bytes[at];
      put(name, word);
    }
  };

  put_time("alarm", commands.alarm.since_zero);
  put_optional("watch_above", commands.watch_above);
  put_optional("watch_below", commands.watch_below);
  put_optional("listen", commands.listen);
  const core::RadioCommand& radio = commands.radio;
  put("radio.kind", static_cast<std::uint32_t>(radio.kind));
  put("radio.pattern", radio.pattern.value);
  put_time("radio.window", radio.window);
  put("radio.frame.size", static_cast<std::uint32_t>(radio.bytes().size()));
  put("radio.channel", radio.channel);
  put("radio.power", static_cast<std::uint32_t>(radio.power.value_or(core::kNoLevel).value));
  put("sample_sensor", commands.sample_sensor);
  put("sense_flicker", commands.sense_flicker);

  const core::Reception reception = commands.reception.value_or(core::Reception{});
  put("reception", commands.reception.has_value());
  put("reception.source", reception.source.value);
  put("reception.epoch", reception.epoch.value);
  put("reception.slot", reception.slot);
  put("reception.count", reception.count);
  for (const core::Reading& reading : reception.readings) {
    put("reception.readings", reading.sequence);
    put("reception.readings", reading.value);
    put("reception.readings", reading.age.units);
    put("reception.readings", reading.further.values[0] | std::uint32_t{reading.further.values[1]} << 16U);
    put("reception.readings", reading.further.values[2] | std::uint32_t{reading.further.count} << 16U);
  }

  put_time("computation", commands.computation);
  // As one word, since they vary in number.
  auto deliveries = static_cast<std::uint32_t>(commands.deliveries.size());
  for (const auto& [source, reading] : commands.deliveries) {
    for (const std::uint32_t word :
         {std::uint32_t{source.value}, reading.sequence, std::uint32_t{reading.value}, reading.age.units})
      deliveries = core::scramble(deliveries ^ word);
  }
  put("deliveries", deliveries);

  const core::Notes& notes = commands.notes;
  std::uint32_t note_bits = 0;
  for (const bool note : {notes.slot_data, notes.aligned, notes.realigned, notes.time_taken,
                          notes.edge_expired, notes.reading_dropped}) {
    note_bits = note_bits << 1U | (note ? 1U : 0U);
  }
  put("notes", note_bits);
  put("drop.count", commands.drop.count);
  put("drop.cause", static_cast<std::uint32_t>(commands.drop.cause));

  put("status.root", status.root.value);
  put("status.parent", status.parent.value);
  for (const core::NodeId child : status.children) put("status.children", child.value);
  put("status.parent_edge", static_cast<std::uint32_t>(status.parent_edge));
  put("status.issuer", status.issuer.value);
  put("status.epoch", status.epoch.value);
  put("status.slot", status.slot);
  put_time("status.cycle", status.cycle);
  put("status.time_valid", status.time_valid);
  put("status.keeps_time", status.keeps_time);
  put("status.unsaved", status.unsaved);
  put("status.queued", status.queued);
  put_time("status.charge_time", status.charge_time);

  for (const core::StorageCommand& command : commands.storage) {
    put("storage.kind", static_cast<std::uint32_t>(command.kind));
    put("storage.offset", command.offset);
    put("storage.size", static_cast<std::uint32_t>(command.bytes.size()));
  }
  put_bytes("radio.frame", radio.bytes(), radio.bytes().size());
  for (const core::StorageCommand& command : commands.storage) {
    put_bytes("stored bytes", command.bytes, command.bytes.size());
  }
}

}  // namespace magpie::stm32wl33
