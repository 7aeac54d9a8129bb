#pragma once

#include <gmock/gmock.h>

#include <string>

#include "support/scratch_folder.h"
#include "text/yaml.h"
#include "trace/recording.h"

namespace magpie::trace {

/// `keys` are YAML, such as "unit: mW, period: 1s". Charging times gather 100 uJ unless they say otherwise.
inline Recording read_with(const std::filesystem::path& file, const std::string& keys) {
  text::Value given = text::parse_yaml("{" + keys + "}", "keys");
  return read_recording(
      read_source(given.put("file", file.string()), "", Power{100'000} * std::chrono::seconds{1}));
}

inline Recording read_lines(std::string_view content, const std::string& keys) {
  test::ScratchFolder folder;
  return read_with(folder.write("trace.csv", content), keys);
}

/// Matches a recording's warnings, each by a phrase in it.
template <typename... Phrases>
auto warns(Phrases... phrases) {
  return testing::Field(&Recording::warnings, testing::ElementsAre(testing::HasSubstr(phrases)...));
}

/// As "end in ms:power in uW", which is easy to compare and to read in a failure.
inline std::string replayed(const Recording& recording) {
  std::string result;
  for (const node::PowerTrace::Sample& sample : recording.power.samples) {
    result += (result.empty() ? "" : " ") + text::Decimal{sample.end.count(), -6}.to_string() + ":" +
              text::Decimal{sample.power.nanowatts, -3}.to_string();
  }
  return result;
}

}  // namespace magpie::trace
