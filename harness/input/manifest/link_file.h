// A table of measured links: source, destination, and a level, a delivery ratio or both. A K7 trace is one.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "manifest/device_names.h"

namespace magpie::manifest {

struct LinkFile {
  struct Row {
    std::size_t from, to;  ///< Places in `names`.
    Nanos at{};  ///< From the file's earliest time. Zero throughout unless some link is measured again.
    std::optional<double> level_dbm;
    double delivery = 1;
  };
  /// Of every channel: in ascending order if they are numbers, and otherwise as they first appear.
  std::vector<DeviceName> names;
  std::vector<Row> rows;            ///< Of the chosen channel, in order of time. At least one.
  std::optional<Nanos> first_date;  ///< From 1970, if the links change and their times are dates.
  std::vector<std::string> warnings;
};

/// `keys` is the manifest's map of `file` and `channel`.
LinkFile read_link_file(const std::filesystem::path& file, const text::Value& keys);

}  // namespace magpie::manifest
