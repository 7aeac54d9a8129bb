#include "collect/tables.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "text/input_error.h"

namespace magpie::collect {
namespace {

namespace fs = std::filesystem;

constexpr const char* kReceivedFile = "received.csv";
constexpr const char* kReadingsFile = "readings.csv";
constexpr std::array kTableFiles{kReceivedFile, kReadingsFile};

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

}  // namespace

void require_apart(const fs::path& output, std::span<const fs::path> inputs) {
  struct stat written {};
  if (stat(output.c_str(), &written) != 0) return;
  if (S_ISDIR(written.st_mode))
    throw text::InputError({output}, "this is a folder, where a file is to be written");
  for (const fs::path& input : inputs) {
    struct stat given {};
    if ((input == "-" ? fstat(STDIN_FILENO, &given) : stat(input.c_str(), &given)) != 0) continue;
    if (given.st_dev != written.st_dev || given.st_ino != written.st_ino) continue;
    throw text::InputError({output}, "this is an input, and also a file to be written",
                           "write somewhere else");
  }
}

Tables::Tables(const fs::path& folder, Rows headers, Earlier earlier, std::span<const fs::path> inputs)
    : headers_(std::move(headers)) {
  for (fs::path level = folder; level.has_relative_path() && !is_there(level); level = level.parent_path())
    made_.push_back(level);
  try {
    folder_.emplace(folder, std::span<const std::string_view>{}, false);
    bool holds_tables = false;
    for (const char* name : kTableFiles) {
      require_apart(folder / name, inputs);
      if (!is_there(folder / name)) continue;
      holds_tables = true;
      if (earlier == Earlier::replace) continue;
      throw text::InputError({folder}, fmt::format("it already holds results ({})", name),
                             "choose another --out, or add --force to replace them");
    }
    if (holds_tables) return;
  } catch (const text::InputError&) {
    withdraw();
    throw;
  }
  // With nothing to lose, the tables are there from the start for whoever follows them.
  for (const char* name : kTableFiles) made_.insert(made_.begin(), folder / name);
  begin();
}

void Tables::begin() {
  if (readings_) return;
  for (const char* name : kTableFiles) fs::remove(folder_->path() / name);
  received_.emplace(folder_->path() / kReceivedFile).append(headers_.received);
  readings_.emplace(folder_->path() / kReadingsFile).append(headers_.readings);
}

void Tables::append(const Rows& rows) {
  begin();
  received_->append(rows.received);
  readings_->append(rows.readings);
}

void Tables::withdraw() {
  std::error_code ignored;
  for (const fs::path& path : std::exchange(made_, {})) fs::remove(path, ignored);
}

}  // namespace magpie::collect
