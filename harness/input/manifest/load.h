// Manifests from and to YAML. Anything wrong with one throws text::InputError.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manifest/manifest.h"
#include "text/value.h"

namespace magpie::manifest {

struct LoadOptions {
  std::vector<std::string> overrides;  ///< Each "key.path=value", applied in order.
  std::vector<std::string> protocols;  ///< What `protocol.name` may be. Empty allows any name.
  /// For a worker: libraries must lie under one of these, and have the hash that the manifest gives.
  std::optional<std::vector<std::filesystem::path>> library_folders;
  /// Optional: each library is read only once into this, so a later change to its file has no effect.
  std::shared_ptr<Libraries> libraries_read;
};

Manifest load_file(const std::filesystem::path& file, const LoadOptions& options = {});
/// Paths in the text are relative to `folder`. `name` is what messages call the text.
Manifest load_text(std::string_view yaml, const std::filesystem::path& folder = ".",
                   const LoadOptions& options = {}, const std::string& name = "manifest");
/// From YAML that is already parsed, such as a part of a campaign.
Manifest load_value(text::Value root, const std::filesystem::path& folder, const LoadOptions& options = {});

/// With every default spelled out: loaded from any folder, it gives the same emulation.
/// A trace or library that has changed since is refused by name.
std::string to_yaml(const Manifest& manifest);

}  // namespace magpie::manifest
