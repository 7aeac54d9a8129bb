// The names that 0.1.0 gave the flash record.
#pragma once

#include "core/flash_record.h"

namespace magpie::core {

using Journal = FlashRecord;
inline constexpr std::size_t kTopologyFirstPage = kFamilyFirstPage;

}  // namespace magpie::core
