// The little of HDF5 that traces need. Every failure throws text::InputError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace magpie::trace {

/// Owns one of the library's identifiers.
class Hdf5Handle {
 public:
  explicit Hdf5Handle(std::int64_t id) : id_(id) {}
  Hdf5Handle(const Hdf5Handle&) = delete;
  Hdf5Handle& operator=(const Hdf5Handle&) = delete;
  ~Hdf5Handle();

  [[nodiscard]] std::int64_t id() const { return id_; }
  [[nodiscard]] bool valid() const { return id_ >= 0; }

 private:
  std::int64_t id_;
};

class Hdf5File {
 public:
  explicit Hdf5File(const std::filesystem::path& file);

  [[nodiscard]] bool has(const std::string& path) const;
  /// Sorted by name; none if `path` is not a group.
  [[nodiscard]] std::vector<std::string> members(const std::string& path) const;
  [[nodiscard]] std::optional<double> number_attribute(const std::string& path, const char* name) const;
  [[nodiscard]] std::optional<std::string> text_attribute(const std::string& path, const char* name) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::int64_t id() const { return handle_.id(); }
  [[noreturn]] void fail(const std::string& cause, const std::string& suggestion) const;

 private:
  std::string name_;
  Hdf5Handle handle_;
};

/// A one-dimensional dataset of numbers, to be read from front to back.
class Hdf5Series {
 public:
  Hdf5Series(const Hdf5File& file, std::string path);

  [[nodiscard]] std::uint64_t size() const { return size_; }
  [[nodiscard]] bool holds_integers() const { return holds_integers_; }
  void read(std::uint64_t first, std::span<double> out) const;
  void read(std::uint64_t first, std::span<std::int64_t> out) const;

 private:
  void read_as(std::int64_t type, std::uint64_t first, std::uint64_t count, void* out) const;

  const Hdf5File& file_;
  std::string path_;
  Hdf5Handle handle_;
  std::uint64_t size_ = 0;
  bool holds_integers_ = false;
};

}  // namespace magpie::trace
