#include "cluster/checkpoint.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <charconv>

#include "text/input_error.h"

namespace magpie::cluster {
namespace {

constexpr std::string_view kCheckpointTitle = "magpie checkpoint ";
constexpr std::string_view kCheckpointFormat = "1";

std::string checksum(std::string_view body) {
  return fmt::format("{:016x}", XXH3_64bits(body.data(), body.size()));
}

/// Takes the first line off `rest` if it starts with `key`, and gives what follows the key.
bool take_line(std::string_view& rest, std::string_view key, std::string& value) {
  const std::size_t end = rest.find('\n');
  if (!rest.starts_with(key) || end == std::string_view::npos) return false;
  value = rest.substr(key.size(), end - key.size());
  rest.remove_prefix(end + 1);
  return true;
}

}  // namespace

std::string to_text(const Checkpoint& checkpoint) {
  std::string body = fmt::format("build {}\nreached_ns {}\ndigest {}\n", checkpoint.build,
                                 checkpoint.reached.time_since_epoch().count(), checkpoint.digest);
  for (const std::string& fault : checkpoint.given_faults) body += "given_fault " + fault + "\n";
  for (const std::string& fault : checkpoint.faults) body += "fault " + fault + "\n";
  for (const auto& [name, size] : checkpoint.file_sizes) body += fmt::format("file {} {}\n", size, name);
  body += fmt::format("manifest {}\n{}{}", checkpoint.manifest.size(), checkpoint.manifest, checkpoint.state);
  return fmt::format("{}{}\nchecksum {}\n{}", kCheckpointTitle, kCheckpointFormat, checksum(body), body);
}

Checkpoint parse_checkpoint(std::string_view contents, const std::filesystem::path& file) {
  const auto require = [&](bool holds, const std::string& cause) {
    if (!holds)
      throw text::InputError({file.string()}, cause, "start again with --force, or choose another --out");
  };
  const std::string torn = "the checkpoint is torn or damaged: ";
  std::string value;
  require(take_line(contents, kCheckpointTitle, value), torn + "it lacks its first line");
  require(value == kCheckpointFormat, "the checkpoint is damaged, or in the format of a later magpie");
  require(take_line(contents, "checksum ", value) && value == checksum(contents),
          torn + "it does not match its checksum");

  Checkpoint checkpoint;
  std::int64_t reached = -1;
  const bool whole = take_line(contents, "build ", checkpoint.build) &&
                     take_line(contents, "reached_ns ", value) &&
                     take_line(contents, "digest ", checkpoint.digest);
  std::from_chars(value.data(), value.data() + value.size(), reached);
  checkpoint.reached = TrueTime{Nanos{reached}};
  while (take_line(contents, "given_fault ", value)) checkpoint.given_faults.push_back(value);
  while (take_line(contents, "fault ", value)) checkpoint.faults.push_back(value);
  while (take_line(contents, "file ", value)) {
    std::from_chars(value.data(), value.data() + value.size(),
                    checkpoint.file_sizes[value.substr(value.find(' ') + 1)]);
  }
  require(whole && reached >= 0 && take_line(contents, "manifest ", value), torn + "a line is missing");
  std::size_t manifest_size = 0;
  std::from_chars(value.data(), value.data() + value.size(), manifest_size);
  checkpoint.manifest = contents.substr(0, manifest_size);
  checkpoint.state = contents.substr(checkpoint.manifest.size());
  return checkpoint;
}

}  // namespace magpie::cluster
