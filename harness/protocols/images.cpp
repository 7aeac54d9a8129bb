#include "protocols/images.h"

#include <map>

#include "board/library_settings.h"
#include "board/sink_log.h"
#include "manifest/image_keys.h"

namespace magpie::protocols {
namespace {

std::optional<core::Reception> reception_in(std::string_view line) {
  const std::optional<board::LogEntry> entry = board::parse_log_line(line);
  return entry ? entry->reception : std::nullopt;
}

std::shared_ptr<const std::vector<std::uint8_t>> flash_of(const manifest::Device& device) {
  const auto& file = device.image->file;
  if (!device.firmware.library || !board::declares_settings(file->image))
    return {file, &file->image.flash_bytes()};
  board::Image image = file->image;
  board::put_library_settings(image, device.firmware);
  return std::make_shared<const std::vector<std::uint8_t>>(image.flash_bytes());
}

std::shared_ptr<const chip::Wiring> wiring_of(const manifest::Manifest& manifest,
                                              const manifest::Device& device) {
  chip::Wiring wiring = device.image->wiring;
  // Only between positions does the sender's level decide who hears it.
  wiring.fixed_level = manifest.medium.topology == manifest::MediumSettings::Topology::positions;
  return std::make_shared<const chip::Wiring>(std::move(wiring));
}

}  // namespace

void install_images(const manifest::Manifest& manifest, std::span<node::DeviceSpec> devices) {
  std::map<const manifest::OwnImage*, std::shared_ptr<const chip::Wiring>> wirings;
  for (node::DeviceSpec& spec : devices) {
    const manifest::Device& device = manifest.devices[spec.config.id.value];
    if (!device.image) continue;
    auto& wiring = wirings[device.image.get()];
    if (!wiring) wiring = wiring_of(manifest, device);
    const auto& file = device.image->file;
    flashed::Program program{
        .name = file->path.filename().string(),
        .flash = flash_of(device),
        .record = manifest::record_for(manifest, device),
        .presses = device.image->presses,
        .wiring = wiring,
        .function_at = [file](std::uint32_t address) { return file->image.function_at(address); },
        .devices = manifest.devices.size()};
    if (manifest.is_sink(spec.config.id)) program.host = reception_in;
    spec.firmware = {};
    spec.machine = std::move(program);
  }
}

}  // namespace magpie::protocols
