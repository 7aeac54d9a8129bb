// The key `image`: of a sink, and of an item of `nodes`.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "flashed/program.h"
#include "image/image.h"
#include "manifest/load.h"

namespace magpie::manifest {

struct ImageFile {
  std::filesystem::path path;  ///< Canonical.
  board::Image image;
  std::string hash;  ///< "sha256:", then that of its bytes in flash.
};

struct OwnImage {
  std::shared_ptr<const ImageFile> file;
  std::vector<flashed::Press> presses;
  chip::Wiring wiring;
  std::vector<text::Value> wiring_keys;  ///< As they were given.

  /// Whether it has Magpie's port, and so takes its settings from the manifest.
  [[nodiscard]] bool is_provisioned() const { return file->image.has_provisioning(); }
};

class ImageReader {
 public:
  ImageReader(Manifest& manifest, std::filesystem::path folder, const LoadOptions& options)
      : manifest_(manifest), folder_(std::move(folder)), options_(options) {}

  /// `entry` must last as long as this does.
  void read_device(const text::Value& entry, NodeId id);
  void open_all();
  /// Once every device has its Config.
  void check_records() const;

 private:
  [[nodiscard]] std::filesystem::path locate(const text::Value& file) const;
  std::shared_ptr<const OwnImage> open(const text::Value& image);

  Manifest& manifest_;
  std::filesystem::path folder_;
  const LoadOptions& options_;
  std::map<NodeId, const text::Value*> given_;
};

/// Throws text::InputError unless the port can follow this manifest on this hardware.
void check_runs_on_the_chip(const Manifest& manifest, const node::Hardware& hardware,
                            const text::Location& where);
/// The record that a device's image is given, if it has one. Throws text::InputError.
std::optional<stm32wl33::Provisioning> record_for(const Manifest& manifest, const Device& device,
                                                  const text::Location& where = {});
void write_image(const Device& device, text::Value& entry);
/// For `magpie check`.
std::string image_report(const Manifest& manifest);

/// Otherwise images keep to +14 dBm, which stands for the manifest's power as it does in `hardware`.
inline bool images_send_as_told(const Manifest& manifest) {
  return manifest.medium.physical || manifest.region != nullptr;
}

}  // namespace magpie::manifest
