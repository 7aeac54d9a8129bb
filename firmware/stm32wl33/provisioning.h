// The record in an image that says which device it is. Host tools rewrite it without a compiler.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "core/config.h"
#include "stm32wl33/config_fields.h"
#include "stm32wl33/crc16.h"

namespace magpie::stm32wl33 {

enum class Role : std::uint8_t { reporter = 1, sink = 2 };

/// Stored formats 1 and 2, little-endian. The fields before `config` mean the same in every build.
struct Provisioning {
  static constexpr std::array<char, 4> kMagic{'M', 'G', 'P', 'I'};
  static constexpr std::uint8_t kVersion = 2;
  /// The `config_layout` of release 0.1.0, whose Config lay in memory as format 2 encodes its first fields.
  static constexpr std::uint32_t kReleasedLayout = 0x43A63844;
  static constexpr std::uint32_t kReleasedConfigBytes = 116;

  std::array<char, 4> magic = kMagic;
  std::uint16_t crc = 0;  ///< Of everything after it.
  std::uint8_t version = kVersion;
  Role role = Role::reporter;
  std::uint16_t id = 0;
  std::uint16_t reporters = 0;  ///< Zero until the image is provisioned.
  std::uint32_t carrier_hz = 0;
  /// How many bytes of `config` the image reads. In format 1, a hash of the header that defined them.
  std::uint32_t config_layout = kConfigBytes;
  /// The image's length when it was first provisioned, by which a cut copy is known. Zero in format 1.
  std::uint32_t reserved = 0;
  /// See config_fields.h. Its ID and N give way to those above.
  std::array<std::uint8_t, 232> config{};

  [[nodiscard]] std::uint16_t checksum() const {
    const std::span bytes{reinterpret_cast<const std::uint8_t*>(this), sizeof(*this)};
    return crc16(bytes.subspan(offsetof(Provisioning, version)));
  }
  [[nodiscard]] bool complete() const { return reporters != 0 && crc == checksum(); }

  /// Zero if the settings are of a build that this one does not know.
  [[nodiscard]] std::uint32_t config_bytes() const {
    if (version == 1) return config_layout == kReleasedLayout ? kReleasedConfigBytes : 0;
    return config_layout <= kConfigBytes ? config_layout : 0;
  }
  [[nodiscard]] core::Config settings() const {
    core::Config settings = decode_config(std::span{config}.first(config_bytes()));
    settings.id = {id};
    settings.reporters = reporters;
    return settings;
  }
};

static_assert(sizeof(Provisioning) == 256 && std::has_unique_object_representations_v<Provisioning>);
static_assert(kConfigBytes <= sizeof(Provisioning::config));

}  // namespace magpie::stm32wl33
