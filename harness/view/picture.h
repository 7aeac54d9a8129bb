// The user's own picture of a floor.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace magpie::view {

struct Picture {
  std::string_view type;  ///< As HTTP names it.
  std::string bytes;
};

/// Throws text::InputError unless it is a PNG, JPEG, GIF, WebP or SVG file of a sensible size.
Picture read_picture(const std::filesystem::path& file);

}  // namespace magpie::view
