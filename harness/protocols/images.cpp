#include "protocols/images.h"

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

}  // namespace

void install_images(const manifest::Manifest& manifest, std::span<node::DeviceSpec> devices) {
  for (node::DeviceSpec& spec : devices) {
    const manifest::Device& device = manifest.devices[spec.config.id.value];
    if (!device.image) continue;
    const auto& file = device.image->file;
    flashed::Program program{
        .name = file->path.filename().string(),
        .flash = flash_of(device),
        .record = manifest::record_for(manifest, device),
        .presses = device.image->presses,
        .wiring = {device.image, &device.image->wiring},
        .function_at = [file](std::uint32_t address) { return file->image.function_at(address); },
        .devices = manifest.devices.size()};
    if (manifest.is_sink(spec.config.id)) program.host = reception_in;
    program.power_is_exact = manifest::images_send_as_told(manifest);
    spec.firmware = {};
    spec.machine = std::move(program);
  }
}

}  // namespace magpie::protocols
