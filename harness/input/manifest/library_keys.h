// The keys `library`, `program` and `settings`: of `protocol`, of a sink, and of an item of `nodes`.
#pragma once

#include <filesystem>
#include <map>
#include <string>

#include "manifest/load.h"
#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::manifest {

/// Reads each library's file, and runs none of its code.
class LibraryReader {
 public:
  LibraryReader(Manifest& manifest, std::filesystem::path folder, const LoadOptions& options)
      : manifest_(manifest), folder_(std::move(folder)), options_(options) {}

  /// After the section's other keys. `defaults` take the place of those that only built-in protocols read.
  void read_protocol(const text::Value& protocol, const ProtocolSettings& defaults);
  /// `entry` must last until `finish`.
  void read_device(const text::Value& entry, NodeId id);
  /// Gives every device its firmware.
  void finish();

 private:
  struct Given {
    const text::Value* library = nullptr;
    const text::Value* settings = nullptr;
  };

  [[nodiscard]] std::filesystem::path locate(const text::Value& file, const text::Value* hash) const;
  /// Null unless the manifest lies among results that have a copy, and the file itself has changed.
  std::shared_ptr<const library::File> open_copy(const text::Value& file, const std::string& hash);
  std::shared_ptr<const library::File> open(const text::Value& library);
  OwnFirmware resolve(const Given& given);

  Manifest& manifest_;
  std::filesystem::path folder_;
  const LoadOptions& options_;
  std::map<NodeId, Given> devices_;
};

/// The section `protocol`, which has been written as for a built-in protocol.
text::Value with_library(text::Value protocol, const Manifest& manifest);
/// Adds to a device's entry how its firmware differs from the protocol's.
void write_own_firmware(const Manifest& manifest, const Device& device, text::Value& entry);
/// For `magpie check`: each library's size and settings.
std::string library_report(const Manifest& manifest);

}  // namespace magpie::manifest
