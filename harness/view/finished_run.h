// Finds what `magpie view` is to play again.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "node/units.h"

namespace magpie::view {

struct FinishedRun {
  std::filesystem::path manifest;
  /// Results say how far the run got, and with which digest. A manifest alone does not.
  std::optional<TrueTime> end;
  std::string digest;
  std::vector<std::string> notes;  ///< For the user.
};

/// `given` is the results of a run, those of a campaign (for its first failure), or a manifest.
/// Throws text::InputError if it is none of these.
FinishedRun find_finished_run(const std::filesystem::path& given);

}  // namespace magpie::view
