#include "board/library_settings.h"

#include <fmt/core.h>

#include <cstring>
#include <map>

#include "c/program.h"
#include "library/file.h"

namespace magpie::board {
namespace {

/// A declaration is laid out alike on the host and on the chip, up to its pointer.
constexpr std::size_t kDeclaredBytes = offsetof(magpie_declaration, variable);

struct DeclaredSetting {
  std::size_t offset;
  std::string unit;
  std::int64_t least, most;
};

std::map<std::string, DeclaredSetting> settings_in(std::span<const std::uint8_t> flash) {
  std::map<std::string, DeclaredSetting> settings;
  for (std::size_t at = 0; at + kDeclaredBytes <= flash.size(); at += alignof(magpie_declaration)) {
    magpie_declaration declared{};
    if (std::memcmp(&flash[at], "MGPDECL", sizeof(declared.mark)) != 0) continue;
    std::memcpy(&declared, &flash[at], kDeclaredBytes);
    if (declared.kind != MAGPIE_SETTING_) continue;
    settings[{declared.name, strnlen(declared.name, sizeof(declared.name))}] = {
        at, {declared.unit, strnlen(declared.unit, sizeof(declared.unit))}, declared.least, declared.most};
  }
  return settings;
}

}  // namespace

bool declares_settings(const Image& image) { return !settings_in(image.flash()).empty(); }

void put_library_settings(Image& image, const manifest::OwnFirmware& firmware) {
  const std::map<std::string, DeclaredSetting> declared = settings_in(image.flash());
  const std::vector<library::Setting>& wanted = firmware.library->settings;
  const auto is_declared = [&](const library::Setting& setting) {
    const auto found = declared.find(setting.name);
    return found != declared.end() && found->second.unit == setting.unit &&
           found->second.least == setting.least && found->second.most == setting.most;
  };
  if (declared.size() != wanted.size() || !std::all_of(wanted.begin(), wanted.end(), is_declared)) {
    throw text::InputError(
        {image.name()},
        fmt::format("its settings are not those of {}, which this device runs in the manifest",
                    firmware.library->path.filename().string()),
        "build both from the same source, with make board");
  }
  for (const library::Setting& setting : wanted) {
    image.overwrite(declared.at(setting.name).offset + offsetof(magpie_declaration, value),
                    std::as_bytes(std::span(&firmware.settings.at(setting.declaration), 1)));
  }
}

}  // namespace magpie::board
