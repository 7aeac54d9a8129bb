// Files that fail loudly, and a results folder that is never overwritten by accident.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <string_view>

namespace magpie::run {

/// Holds a file or folder against other runs for as long as it lives.
class FileLock {
 public:
  /// Throws text::InputError if another has it.
  explicit FileLock(const std::filesystem::path& path);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

 private:
  int file_;
};

class OutputDirectory {
 public:
  /// Creates it if need be. Throws text::InputError if that fails, if another run is using it, or if it
  /// holds any of `results` and `force` is off. With `force`, removes those and nothing else. It throws
  /// too, before it removes any, if one of them is an input of the command.
  OutputDirectory(std::filesystem::path path, std::span<const std::string_view> results, bool force);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  FileLock lock_;
};

/// Grows by whole lines: a write that fails throws std::system_error, and leaves no part of a line.
class LineFile {
 public:
  /// Appends to what is there.
  explicit LineFile(std::filesystem::path path);
  ~LineFile();
  LineFile(const LineFile&) = delete;
  LineFile& operator=(const LineFile&) = delete;

  void append(std::string_view lines);

 private:
  std::filesystem::path path_;
  int file_;
};

/// Readers see the old contents or the new, never a part. Throws std::system_error.
void replace_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace magpie::run
