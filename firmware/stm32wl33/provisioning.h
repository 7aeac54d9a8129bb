// The record in an image that says which device it is. Host tools rewrite it without a compiler.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "core/config.h"
#include "stm32wl33/crc16.h"

namespace magpie::stm32wl33 {

enum class Role : std::uint8_t { reporter = 1, sink = 2 };

/// Stored format 1, little-endian. The fields before `config` mean the same in every build.
struct Provisioning {
  static constexpr std::array<char, 4> kMagic{'M', 'G', 'P', 'I'};
  static constexpr std::uint8_t kVersion = 1;

  std::array<char, 4> magic = kMagic;
  std::uint16_t crc = 0;  ///< Of everything after it.
  std::uint8_t version = kVersion;
  Role role = Role::reporter;
  std::uint16_t id = 0;
  std::uint16_t reporters = 0;  ///< Zero until the image is provisioned.
  std::uint32_t carrier_hz = 0;
  /// Tells this build's core::Config from that of any other: a hash of the header that defines it.
  std::uint32_t config_layout = MAGPIE_CONFIG_LAYOUT;
  std::uint32_t reserved = 0;
  /// A core::Config, whose ID and N give way to those above.
  std::array<std::uint8_t, 232> config{};

  [[nodiscard]] std::uint16_t checksum() const {
    const std::span bytes{reinterpret_cast<const std::uint8_t*>(this), sizeof(*this)};
    return crc16(bytes.subspan(offsetof(Provisioning, version)));
  }
  [[nodiscard]] bool complete() const { return reporters != 0 && crc == checksum(); }
};

static_assert(sizeof(Provisioning) == 256 && std::has_unique_object_representations_v<Provisioning>);
static_assert(sizeof(core::Config) <= sizeof(Provisioning::config));
static_assert(std::is_trivially_copyable_v<core::Config>);

}  // namespace magpie::stm32wl33
