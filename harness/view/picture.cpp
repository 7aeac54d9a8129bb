#include "view/picture.h"

#include <fmt/core.h>

#include <fstream>

#include "text/value.h"

namespace magpie::view {
namespace {

constexpr std::uintmax_t kMostPictureBytes = 32U << 20U;

std::string_view type_of(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) return "image/png";
  if (bytes.starts_with("\xFF\xD8\xFF")) return "image/jpeg";
  if (bytes.starts_with("GIF8")) return "image/gif";
  if (bytes.starts_with("RIFF") && bytes.find("WEBP") == 8) return "image/webp";
  return bytes.substr(0, 4096).find("<svg") != std::string_view::npos ? "image/svg+xml" : "";
}

}  // namespace

Picture read_picture(const std::filesystem::path& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error) throw text::InputError({file.string()}, "cannot read it: " + error.message());
  if (size > kMostPictureBytes)
    throw text::InputError({file.string()}, fmt::format("it is larger than {} MiB", kMostPictureBytes >> 20U),
                           "scale it down");
  std::string bytes(size, '\0');
  if (!std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes)))
    throw text::InputError({file.string()}, "cannot read it");
  const std::string_view type = type_of(bytes);
  if (type.empty())
    throw text::InputError({file.string()}, "it is no picture that a browser shows",
                           "save it as PNG, JPEG, GIF, WebP or SVG");
  return {type, std::move(bytes)};
}

}  // namespace magpie::view
