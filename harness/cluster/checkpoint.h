// What `--resume` needs of a run that did not end: the state that was last saved, and how far the run then
// got. Without a state the manifest alone leads back there. The digest proves that either did.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "node/units.h"

namespace magpie::cluster {

inline constexpr std::string_view kCheckpointFile = "resume.checkpoint";

struct Checkpoint {
  std::string build;
  TrueTime reached;
  std::string digest;  ///< At that time; empty at time zero.
  /// Each in YAML, on one line: as the run was given them, and as `magpie ctl` has left them.
  std::vector<std::string> given_faults, faults;
  std::string manifest;                              ///< Resolved, without its faults.
  std::string state;                                 ///< An archived run::SavedRun, or nothing.
  std::map<std::string, std::uintmax_t> file_sizes;  ///< When the state was saved.

  friend bool operator==(const Checkpoint&, const Checkpoint&) = default;
};

std::string to_text(const Checkpoint& checkpoint);
/// Throws text::InputError, naming `file`, if the text is torn, changed or of a later format.
Checkpoint parse_checkpoint(std::string_view contents, const std::filesystem::path& file);

}  // namespace magpie::cluster
