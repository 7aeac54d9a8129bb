// MANIFEST and --set, for every command that takes them.
#pragma once

#include <filesystem>

#include "cli/command.h"
#include "manifest/load.h"

namespace magpie::cli {

struct ManifestArguments {
  std::filesystem::path file;
  manifest::LoadOptions options;

  void declare(Command& command);
  /// Also prints its warnings. For a sanitized library it starts the program afresh, so call it first.
  [[nodiscard]] manifest::Manifest load() const;
};

}  // namespace magpie::cli
