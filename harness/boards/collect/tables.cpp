#include "collect/tables.h"

#include <fmt/core.h>

#include <array>
#include <fstream>
#include <utility>

#include "text/input_error.h"
#include "text/input_files.h"

namespace magpie::collect {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

/// An empty file has lost nothing either.
bool can_grow(const fs::path& table, const std::string& header) {
  std::string first;
  return !std::getline(std::ifstream(table), first) || first + '\n' == header;
}

std::array<std::pair<const char*, const std::string&>, 2> by_file(const Tables::Rows& rows) {
  return {{{kReceivedFile, rows.received}, {kReadingsFile, rows.readings}}};
}

}  // namespace

void require_replaceable(const fs::path& output) {
  std::error_code ignored;
  if (fs::is_directory(output, ignored))
    throw text::InputError({output}, "this is a folder, where a file is to be written");
  text::refuse_if_input(output, "write somewhere else");
}

Tables::Tables(const fs::path& folder, Rows headers, Earlier earlier)
    : headers_(std::move(headers)), earlier_(earlier) {
  for (fs::path level = folder; level.has_relative_path() && !is_there(level); level = level.parent_path())
    made_.push_back(level);
  std::vector<fs::path> missing;
  try {
    folder_.emplace(folder, std::span<const std::string_view>{}, false);
    for (const auto& [name, header] : by_file(headers_)) {
      require_replaceable(folder / name);
      if (!is_there(folder / name)) {
        missing.push_back(folder / name);
      } else if (earlier == Earlier::refuse ||
                 (earlier == Earlier::keep && !can_grow(folder / name, header))) {
        throw text::InputError({folder}, fmt::format("it already holds results ({})", name),
                               "choose another --out, or add --force to replace them");
      }
    }
  } catch (const text::InputError&) {
    withdraw();
    throw;
  }
  if (earlier == Earlier::replace && missing.size() < by_file(headers_).size()) return;
  // With nothing to lose, the tables are there from the start for whoever follows them.
  made_.insert(made_.begin(), missing.begin(), missing.end());
  begin();
}

void Tables::begin() {
  if (readings_) return;
  for (const auto& [name, header] : by_file(headers_)) {
    const fs::path table = folder_->path() / name;
    if (earlier_ == Earlier::replace) fs::remove(table);
    if (!fs::exists(table) || fs::is_empty(table)) run::LineFile(table).append(header);
  }
  received_.emplace(folder_->path() / kReceivedFile);
  readings_.emplace(folder_->path() / kReadingsFile);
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
