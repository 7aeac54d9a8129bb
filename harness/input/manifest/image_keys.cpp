#include "manifest/image_keys.h"

#include <fmt/core.h>

#include <algorithm>

#include "library/file.h"
#include "manifest/fields.h"
#include "manifest/profiles.h"
#include "manifest/protocol_setup.h"
#include "manifest/wiring_keys.h"

namespace magpie::manifest {
namespace {

constexpr std::size_t kMostPresses = 1000;

std::vector<flashed::Press> read_presses(const text::Value& list) {
  if (list.items().size() > kMostPresses)
    list.fail(fmt::format("there are more than {} presses", kMostPresses));
  std::vector<flashed::Press> presses;
  for (const text::Value& item : list.items()) {
    item.allow_keys({"pin", "at"});
    presses.push_back(
        {read_pin(item.require("pin", "PA11")), item.require("at", "2s").time({"0s", kLongestTime})});
  }
  std::ranges::stable_sort(presses, {}, &flashed::Press::at);
  return presses;
}

}  // namespace

bool Device::runs_other_firmware() const { return firmware.library || (image && !image->is_provisioned()); }

std::filesystem::path ImageReader::locate(const text::Value& file) const {
  const std::filesystem::path named = file.string();
  std::vector<std::filesystem::path> places{folder_ / named};
  // A path on the command line may well have been completed by the shell.
  if (file.revision > 0) places.push_back(named);
  for (const auto& folder : options_.library_folders.value_or(std::vector<std::filesystem::path>{}))
    places.push_back(folder / named.filename());
  for (const std::filesystem::path& place : places) {
    std::error_code ignored;
    if (std::filesystem::exists(place, ignored)) return std::filesystem::canonical(place);
  }
  file.fail(fmt::format("there is no file {}", places.front().string()),
            options_.library_folders ? "copy it into this worker's --library-dir" : "");
}

std::shared_ptr<const OwnImage> ImageReader::open(const text::Value& image) {
  const bool is_map = image.kind == text::Value::Kind::map;
  if (is_map) image.allow_keys({"file", "hash", "presses", "board", "pins", "uart", "sensors", "trace"});
  const text::Value& named = is_map ? image.require("file", "reporter.elf") : image;
  const std::filesystem::path path = locate(named);
  std::shared_ptr<const ImageFile>& file = manifest_.images[path];
  if (!file) {
    board::Image read = board::Image::of_any_firmware(path);
    std::string hash = library::sha256_of({read.flash().begin(), read.flash().end()});
    file = std::make_shared<const ImageFile>(ImageFile{path, std::move(read), std::move(hash)});
  }
  // An override that names another file is meant to change it.
  const text::Value* hash = image.kind == text::Value::Kind::map ? image.find("hash") : nullptr;
  if (hash != nullptr && hash->revision >= named.revision && hash->string() != file->hash) {
    hash->fail(fmt::format("{} is not the image that this manifest was resolved with: its hash is {}",
                           path.string(), file->hash),
               "restore the file, or remove 'hash' to use it as it is now");
  }
  OwnImage own{.file = file, .wiring = read_wiring(image, file->image.has_provisioning())};
  for (const text::Value& given : image.children) {
    if (given.key == "presses") {
      own.presses = read_presses(given);
    } else if (given.key != "file" && given.key != "hash") {
      own.wiring_keys.push_back(given);
    }
  }
  return std::make_shared<const OwnImage>(std::move(own));
}

void ImageReader::read_device(const text::Value& entry, NodeId id) {
  if (const text::Value* image = entry.find("image")) given_[id] = image;
}

void ImageReader::open_all() {
  std::map<const text::Value*, std::shared_ptr<const OwnImage>> opened;
  for (const auto& [id, image] : given_) {
    std::shared_ptr<const OwnImage>& own = opened[image];
    if (!own) own = open(*image);
    manifest_.devices[id.value].image = own;
  }
}

void ImageReader::check_records() const {
  for (const auto& [id, image] : given_) record_for(manifest_, manifest_.devices[id.value], image->where);
}

void check_runs_on_the_chip(const Manifest& manifest, const node::Hardware& hardware,
                            const text::Location& where) {
  if (!setup_of(manifest).runs_on_the_chip())
    throw text::InputError(where,
                           fmt::format("the images run magpie, not {}", text::quote(manifest.protocol)));
  // Times on the air and the clock's step are the port's, and no Config can change them.
  const node::Hardware& chip = std::ranges::find(profiles(), "silicon", &Profile::name)->hardware;
  if (hardware.wur_airtime != chip.wur_airtime || hardware.packet_airtime != chip.packet_airtime ||
      hardware.clock_resolution != chip.clock_resolution) {
    throw text::InputError(where, "wur_airtime, packet_airtime and clock_resolution are not the chip's",
                           "use hardware: {profile: silicon}, and leave those three alone");
  }
}

std::optional<stm32wl33::Provisioning> record_for(const Manifest& manifest, const Device& device,
                                                  const text::Location& where) {
  if (!device.image->is_provisioned()) return {};
  const ImageFile& file = *device.image->file;
  const NodeId id = device.config.id;
  stm32wl33::Provisioning record = file.image.provisioning();
  if (const bool sink = manifest.is_sink(id); sink != (record.role == stm32wl33::Role::sink)) {
    throw text::InputError(
        where, fmt::format("device {} is a {}, but {} is a {}'s image", id.value, sink ? "sink" : "reporter",
                           file.path.string(), sink ? "reporter" : "sink"));
  }
  if (record.version == 1 && id.value > manifest.reporters)
    throw text::InputError(where, file.path.string() + " is from release 0.1.0, which has only one sink");
  check_runs_on_the_chip(manifest, device.hardware, where);
  core::Config config = device.config;
  // An image of an earlier release sends as it was built to, and the medium and the checker see that it does.
  if (record.config_bytes() < stm32wl33::kBytesWithRadioSetup || !images_send_as_told(manifest))
    config.radio = {};
  board::put_settings(record, config, {file.path.string()});
  record.id = id.value;
  record.reporters = device.config.reporters;
  record.carrier_hz = manifest.medium.carrier_khz * 1000;
  record.crc = record.checksum();
  return record;
}

void write_image(const Device& device, text::Value& entry) {
  if (!device.image) return;
  const ImageFile& file = *device.image->file;
  text::Value image = text::Value::map().put("file", file.path.string()).put("hash", file.hash);
  text::Value presses = text::Value::list();
  for (const flashed::Press& press : device.image->presses)
    presses.children.push_back(
        text::Value::map().put("pin", chip::pin_name(press.pin)).put("at", text::format_time(press.at)));
  if (!presses.children.empty()) image.put("presses", std::move(presses));
  for (const text::Value& given : device.image->wiring_keys) image.put(given.key, given);
  entry.put("image", std::move(image));
}

std::string image_report(const Manifest& manifest) {
  std::string report;
  for (const auto& entry : manifest.images) {
    const ImageFile& file = *entry.second;
    const auto count = std::ranges::count_if(manifest.devices, [&](const Device& device) {
      return device.image && device.image->file.get() == &file;
    });
    report += fmt::format(
        "\n{}, on {} device{}\n  {}\n  {}\n", file.path.string(), count, count == 1 ? "" : "s", file.hash,
        file.image.has_provisioning() ? "It is provisioned from this manifest."
                                      : "It has no provisioning record, and runs as it is.");
  }
  return report;
}

}  // namespace magpie::manifest
