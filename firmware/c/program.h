// Firmware written against magpie.h, as it lies in memory.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#define MAGPIE_PORT
#include "c/magpie.h"

namespace magpie::c {

/// The variables that are kept in one kind of storage, laid end to end.
class KeptVariables {
 public:
  static constexpr std::size_t kMost = 32;

  /// In the order of their names, so that no compiler option changes what a cut write leaves.
  KeptVariables(std::span<const magpie_declaration> declarations, std::uint32_t kind);

  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  void load(const std::uint8_t* image) const;

  struct Change {
    std::size_t begin = 0, end = 0;
  };
  /// Brings `image` up to date. Returns the stretch from the first variable that differed to the last.
  Change store(std::uint8_t* image) const;

 private:
  std::array<const magpie_declaration*, kMost> variables_{};
  std::size_t count_ = 0;
  std::size_t bytes_ = 0;
};

struct Program {
  void (*handle)(const magpie_event*) = nullptr;
  magpie_config* device = nullptr;
  std::span<const magpie_declaration> declarations;
  KeptVariables in_backup{declarations, MAGPIE_BACKUP_};
  KeptVariables in_flash{declarations, MAGPIE_FLASH_};
};

}  // namespace magpie::c
